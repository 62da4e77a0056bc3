//! A study as its file has it.

use std::collections::BTreeMap;
use std::path::PathBuf;

use ron::value::RawValue;
use sandflux_case::input::Pointer;
use sandflux_model::{Formula, ReposeField};
use serde::Deserialize;

use crate::changes::Changes;
use crate::setting::Setting;
use crate::{Measure, TimeNorm};

/// A value whose type depends on how it is written, so it is read raw at first.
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
    #[serde(default)]
    pub snapshot: Allowance,
}

/// How far a value may move from its snapshot: by `tolerance` times itself, or by `floor`.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Allowance {
    pub tolerance: f64,
    pub floor: f64,
}

impl Default for Allowance {
    fn default() -> Self {
        Self { tolerance: 0.01, floor: 1e-12 }
    }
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
    pub tie: Ties,
    #[serde(default)]
    pub cross: Cross,
    #[serde(default)]
    pub set: Changes,
    pub against: Option<Against>,
    #[serde(default)]
    pub exact_flux: ExactFlux,
    #[serde(default)]
    pub measures: Vec<Measure>,
    #[serde(default)]
    pub expect: Vec<Expectation>,
    #[serde(default)]
    pub totals: Vec<KnownTotal>,
    #[serde(default)]
    pub published: Vec<Published>,
    #[serde(default)]
    pub keep: Vec<f64>,
    #[serde(default)]
    pub times: Vec<f64>,
}

/// The values of one parameter, and where they are listed.
pub(crate) type List = (Vec<Setting>, Pointer);

fn each<T: Clone>(values: &[T], setting: fn(T) -> Setting) -> Vec<Setting> {
    values.iter().cloned().map(setting).collect()
}

fn options(name: &str, values: &[Raw]) -> Vec<Setting> {
    values.iter().map(|value| Setting::option(name, value)).collect()
}

/// The parameter along which orders are taken.
#[derive(Debug, Clone, Deserialize)]
pub(crate) enum Vary {
    H(Vec<f64>),
    Tau(Vec<f64>),
    R(Vec<f64>),
    Epsilon(Vec<f64>),
    Mesh(Vec<PathBuf>),
    Option(String, Vec<Raw>),
    Repose(Vec<ReposeField>),
    Cells(Vec<usize>),
    Diffusion(Vec<f64>),
}

impl Sweep {
    /// What the sweep at `place` varies.
    pub fn varied(&self, place: &Pointer) -> Option<List> {
        let place = place.at("vary");
        let settings = match self.vary.as_ref()? {
            Vary::H(values) => each(values, Setting::H),
            Vary::Tau(values) => each(values, Setting::Tau),
            Vary::R(values) => each(values, Setting::R),
            Vary::Epsilon(values) => each(values, Setting::Epsilon),
            Vary::Mesh(paths) => each(paths, Setting::Mesh),
            Vary::Repose(values) => each(values, Setting::Repose),
            Vary::Cells(counts) => each(counts, Setting::Cells),
            Vary::Diffusion(values) => each(values, Setting::Diffusion),
            Vary::Option(name, values) => return Some((options(name, values), place.at(1))),
        };
        Some((settings, place.at(0)))
    }

    /// What the sweep at `place` crosses.
    pub fn crossed(&self, place: &Pointer) -> Vec<List> {
        let (cross, place) = (&self.cross, place.at("cross"));
        let lists = [
            ("mesh", cross.mesh.as_deref().map(|paths| each(paths, Setting::Mesh))),
            ("h", cross.h.as_deref().map(|values| each(values, Setting::H))),
            ("cells", cross.cells.as_deref().map(|counts| each(counts, Setting::Cells))),
            ("tau", cross.tau.as_deref().map(|values| each(values, Setting::Tau))),
            ("r", cross.r.as_deref().map(|values| each(values, Setting::R))),
            ("epsilon", cross.epsilon.as_deref().map(|values| each(values, Setting::Epsilon))),
            ("repose", cross.repose.as_deref().map(|values| each(values, Setting::Repose))),
            (
                "diffusion",
                cross.diffusion.as_deref().map(|values| each(values, Setting::Diffusion)),
            ),
        ];
        let lists = lists.into_iter().filter_map(|(key, list)| Some((list?, place.at(key))));
        let named = cross.options.iter();
        let named = named.map(|(name, list)| (options(name, list), place.at("options").at(name)));
        lists.chain(named).collect()
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Cross {
    mesh: Option<Vec<PathBuf>>,
    h: Option<Vec<f64>>,
    cells: Option<Vec<usize>>,
    tau: Option<Vec<f64>>,
    r: Option<Vec<f64>>,
    epsilon: Option<Vec<f64>>,
    repose: Option<Vec<ReposeField>>,
    diffusion: Option<Vec<f64>>,
    options: BTreeMap<String, Vec<Raw>>,
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Ties {
    h: Option<Tie>,
    tau: Option<Tie>,
    r: Option<Tie>,
    epsilon: Option<Tie>,
    diffusion: Option<Tie>,
}

/// Makes the setting of one parameter from a number.
type Setter = fn(f64) -> Setting;

impl Ties {
    pub fn iter(&self) -> impl Iterator<Item = (Setter, &Tie)> {
        let setters: [Setter; 5] =
            [Setting::H, Setting::Tau, Setting::R, Setting::Epsilon, Setting::Diffusion];
        let given =
            setters.into_iter().zip([&self.h, &self.tau, &self.r, &self.epsilon, &self.diffusion]);
        given.filter_map(|(setter, tie)| Some((setter, tie.as_ref()?)))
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

/// What errors are taken against.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Against {
    /// The exact solution with ε = 0, r = 1 and ν = 0.
    Exact,
    /// The exact solution for the paper's M_ε, at each run's own ε.
    ExactAtEpsilon,
    /// The sweep's own exact solution.
    Formula {
        surface: Formula,
        flux: Option<(Formula, Formula)>,
    },
    /// The last run of each series.
    Finest,
    /// Each run, changed as this entry of `references` says.
    Reference(String),
    Nothing,
}

/// Which exact flux a scheme's own is held against.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
pub(crate) enum ExactFlux {
    /// That at the end of the last step.
    #[default]
    AtEnd,
    /// The mean over that step.
    StepMean,
}

#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Expectation {
    /// Bounds on the fitted order.
    Order {
        measure: Measure,
        min: Option<f64>,
        max: Option<f64>,
        scheme: Option<String>,
        time: Option<f64>,
        norm: Option<TimeNorm>,
    },
    /// Bounds on the error at one value of the parameter, or at all of them.
    Error {
        measure: Measure,
        min: Option<f64>,
        max: Option<f64>,
        scheme: Option<String>,
        at: Option<Raw>,
        time: Option<f64>,
        norm: Option<TimeNorm>,
    },
}

/// A total of a run whose true value is known, though the solution may not be.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct KnownTotal {
    pub of: Total,
    pub is: f64,
    /// The relative error that is allowed.
    pub within: f64,
    pub scheme: Option<String>,
    pub at: Option<Raw>,
}

/// A total, by its name in `summary.json`.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Total {
    Kept,
    TransportCost,
}

/// An error that someone else has reported.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Published {
    pub measure: Measure,
    pub value: f64,
    pub scheme: Option<String>,
    pub at: Option<Raw>,
}
