//! A study as its file has it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ron::value::RawValue;
use serde::Deserialize;

use crate::{Measure, Parameter};

/// A case or scheme is a string or a struct, so it is read raw and then by its opening.
pub(crate) type Raw = Box<RawValue>;

#[derive(Debug, Clone, Deserialize)]
#[serde(rename = "Study", deny_unknown_fields)]
pub(crate) struct StudySpec {
    #[serde(default, rename = "format")]
    _format: Option<u32>,
    pub title: Option<String>,
    pub case: Option<Raw>,
    #[serde(default)]
    pub cases: BTreeMap<String, Raw>,
    #[serde(default)]
    pub schemes: Vec<Raw>,
    #[serde(default)]
    pub plugins: Vec<PathBuf>,
    #[serde(default)]
    pub references: BTreeMap<String, Changes>,
    pub published_in: Option<String>,
    pub sweeps: Vec<Sweep>,
    #[serde(default)]
    pub figures: Vec<Raw>,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sweep {
    pub name: Option<String>,
    pub title: Option<String>,
    pub case: Option<String>,
    #[serde(default)]
    pub schemes: Vec<Raw>,
    pub vary: Option<Vary>,
    #[serde(default)]
    pub tie: PerParameter<Tie>,
    #[serde(default)]
    pub cross: PerParameter<Vec<f64>>,
    #[serde(default)]
    pub set: Changes,
    pub against: Option<Against>,
    #[serde(default)]
    pub measures: Vec<Measure>,
    #[serde(default)]
    pub expect: Vec<Expectation>,
    #[serde(default)]
    pub published: Vec<Published>,
    #[serde(default)]
    pub keep: Vec<f64>,
}

/// The parameter along which orders are taken.
#[derive(Debug, Clone, Deserialize)]
pub(crate) enum Vary {
    H(Vec<f64>),
    Tau(Vec<f64>),
    R(Vec<f64>),
    Epsilon(Vec<f64>),
}

impl Vary {
    pub fn parts(&self) -> (Parameter, &[f64]) {
        match self {
            Self::H(values) => (Parameter::H, values),
            Self::Tau(values) => (Parameter::Tau, values),
            Self::R(values) => (Parameter::R, values),
            Self::Epsilon(values) => (Parameter::Epsilon, values),
        }
    }
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PerParameter<T> {
    h: Option<T>,
    tau: Option<T>,
    r: Option<T>,
    epsilon: Option<T>,
}

impl<T> Default for PerParameter<T> {
    fn default() -> Self {
        Self { h: None, tau: None, r: None, epsilon: None }
    }
}

impl<T> PerParameter<T> {
    pub fn iter(&self) -> impl Iterator<Item = (Parameter, &T)> {
        let given = Parameter::ALL.into_iter().zip([&self.h, &self.tau, &self.r, &self.epsilon]);
        given.filter_map(|(parameter, value)| Some((parameter, value.as_ref()?)))
    }
}

/// How a parameter follows the varied one, x. For r, both stand for r − 1.
#[derive(Debug, Clone, Deserialize)]
pub(crate) enum Tie {
    /// factor · x.
    Times(f64),
    /// factor · x^exponent.
    Power { factor: f64, exponent: f64 },
    /// One value for each of x.
    Values(Vec<f64>),
}

/// What to change in a case.
#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Changes {
    pub label: Option<String>,
    pub scheme: Option<String>,
    pub solver: Option<String>,
    pub options: Option<Raw>,
    pub h: Option<f64>,
    pub tau: Option<f64>,
    pub r: Option<f64>,
    pub epsilon: Option<f64>,
    pub t_end: Option<f64>,
}

/// What errors are taken against.
#[derive(Debug, Clone, PartialEq, Deserialize)]
pub(crate) enum Against {
    /// The exact solution with ε = 0 and r = 1.
    Exact,
    /// The exact solution at each run's own ε.
    ExactAtEpsilon,
    /// The last run of each series.
    Finest,
    /// Each run, changed as this entry of `references` says.
    Reference(String),
    Nothing,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Expectation {
    /// Bounds on the fitted order.
    Order { measure: Measure, min: Option<f64>, max: Option<f64>, scheme: Option<String> },
    /// Bounds on the error at one value of the parameter, or at all of them.
    Error {
        measure: Measure,
        min: Option<f64>,
        max: Option<f64>,
        scheme: Option<String>,
        at: Option<f64>,
    },
}

/// An error that someone else has reported.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Published {
    pub measure: Measure,
    pub value: f64,
    pub scheme: Option<String>,
    pub at: Option<f64>,
}
