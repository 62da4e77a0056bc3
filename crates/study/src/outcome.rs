//! What a study found.

use std::collections::BTreeMap;

use sandflux_case::Error;
use sandflux_model::Exact;
use sandflux_timeloop::{Kind, Run, Store, Summary};

use crate::{Extrapolation, Measure};

/// A parameter that a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// The size of the cells.
    H,
    /// The time step.
    Tau,
    /// The exponent of the flux law.
    R,
    /// The width of M_ε.
    Epsilon,
}

impl Parameter {
    pub(crate) const ALL: [Self; 4] = [Self::H, Self::Tau, Self::R, Self::Epsilon];

    /// Its key in a case.
    pub fn name(self) -> &'static str {
        ["h", "tau", "r", "epsilon"][self as usize]
    }

    /// Its symbol in the paper.
    pub fn symbol(self) -> &'static str {
        ["h", "τ", "r", "ε"][self as usize]
    }

    /// The distance of a value from its limit, in which orders are taken: r − 1 for r.
    pub fn abscissa(self, value: f64) -> f64 {
        value - self.limit()
    }

    pub(crate) fn limit(self) -> f64 {
        if self == Self::R { 1.0 } else { 0.0 }
    }
}

/// The results of a study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// Its title, or the name of its file.
    pub title: String,
    /// Its text.
    pub input: String,
    /// Where its published values come from.
    pub published_in: Option<String>,
    /// Its sweeps.
    pub sweeps: Vec<SweepResult>,
}

impl Outcome {
    /// Every row, with its sweep and its series.
    pub fn rows(&self) -> impl Iterator<Item = (&SweepResult, &Series, &Row)> {
        let series = self.sweeps.iter().flat_map(|w| w.series.iter().map(move |s| (w, s)));
        series.flat_map(|(sweep, series)| series.rows.iter().map(move |row| (sweep, series, row)))
    }

    /// A message for each row without a result, and for each expectation missed.
    pub fn faults(&self) -> Vec<String> {
        let failed = self.rows().filter_map(|(sweep, series, row)| {
            Some(format!("{}: {}", sweep.label(series, row), row.failure.as_ref()?))
        });
        let missed = self.sweeps.iter().flat_map(|sweep| {
            let missed = sweep.checks.iter().filter(|check| !check.passed);
            missed.map(|check| format!("sweep \"{}\": {}", sweep.name, check.description))
        });
        failed.chain(missed).collect()
    }
}

/// The results of one sweep.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SweepResult {
    /// Its name, unique in the study.
    pub name: String,
    /// Its title.
    pub title: String,
    /// The name of its case.
    pub case: String,
    /// What varies along each series; `None` if each has one run.
    pub parameter: Option<Parameter>,
    /// What the errors are taken against, in words.
    pub against: String,
    /// The measures that its tables and plots show.
    pub measures: Vec<Measure>,
    /// One series for each scheme and each combination of crossed values.
    pub series: Vec<Series>,
    /// Its expectations.
    pub checks: Vec<Check>,
}

impl SweepResult {
    /// Names a row in a message.
    pub(crate) fn label(&self, series: &Series, row: &Row) -> String {
        let value = self.parameter.zip(row.value);
        let value = value.map(|(parameter, value)| format!(", {} = {value}", parameter.name()));
        format!("sweep \"{}\", {}{}", self.name, series.label, value.unwrap_or_default())
    }
}

/// Runs that differ only in the varied parameter, and in those tied to it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Series {
    /// Its name, unique in the sweep.
    pub label: String,
    /// Its scheme.
    pub scheme: String,
    /// Its runs, coarsest first.
    pub rows: Vec<Row>,
    /// The least-squares order of each measure.
    pub fitted: BTreeMap<Measure, f64>,
    /// Where there is no exact solution, the limits of the totals that converge monotonically.
    pub extrapolations: Vec<Extrapolation>,
}

/// One run of a series. Errors are fractions, not per cent.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Row {
    /// The value of the varied parameter.
    pub value: Option<f64>,
    /// The size of the cells, if the case gives it.
    pub h: Option<f64>,
    /// The time step, if the case gives it.
    pub tau: Option<f64>,
    /// The width of M_ε, if the case gives it.
    pub epsilon: Option<f64>,
    /// The exponent of the flux law.
    pub r: f64,
    /// The times of its frames: zero, those in `keep`, and the end.
    pub times: Vec<f64>,
    /// Its totals, if it was solved.
    pub summary: Option<Summary>,
    /// Why it, or its reference, has no result.
    pub failure: Option<String>,
    /// Its errors.
    pub errors: BTreeMap<Measure, f64>,
    /// The orders from the row before to this one.
    pub orders: BTreeMap<Measure, f64>,
    /// The errors that others have published.
    pub published: BTreeMap<Measure, f64>,
    pub(crate) key: String,
    pub(crate) reference: Option<String>,
    pub(crate) exact: Option<Exact>,
    pub(crate) store: Option<Store>,
    /// Whether the failure is only that a run has yet to be computed.
    pub(crate) missing: bool,
}

impl Row {
    /// "ok", "failed", or "missing" if it or its reference has yet to be computed.
    pub fn status(&self) -> &'static str {
        match &self.failure {
            None => "ok",
            Some(_) if self.missing => "missing",
            Some(_) => "failed",
        }
    }

    /// Its mesh, history and frames.
    ///
    /// # Errors
    /// If it has no sound result in the store.
    pub fn load(&self) -> Result<Run, Error> {
        self.fetch(&self.key).map_err(|lack| Error::Io(lack.to_string()))
    }

    /// The exact solution that its errors are taken against.
    pub fn exact(&self) -> Option<&Exact> {
        self.exact.as_ref()
    }

    /// A stored run, or why there is none.
    pub(crate) fn fetch(&self, key: &str) -> Result<Run, Lack> {
        let store = self.store.as_ref().ok_or(Lack::Absent)?;
        match store.read(key, Kind::Result) {
            Some(Ok(record)) => Ok(record.run),
            Some(Err(cause)) => Err(Lack::Damaged(cause)),
            None => Err(store.failure(key).map_or(Lack::Absent, Lack::Failed)),
        }
    }

    /// Records why it has no errors.
    pub(crate) fn fail(&mut self, prefix: &str, lack: &Lack) {
        self.failure = Some(format!("{prefix}{lack}"));
        self.missing = matches!(lack, Lack::Absent);
    }
}

/// Why a store has no result for a run.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Lack {
    #[error("not computed yet; run the study to compute what is missing")]
    Absent,
    #[error("its stored result is damaged ({0}); run the study again")]
    Damaged(String),
    #[error("{0}")]
    Failed(String),
}

/// An expectation, held against one series.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What was found, and what was expected.
    pub description: String,
    /// Whether the two agree.
    pub passed: bool,
}
