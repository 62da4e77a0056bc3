//! One run of a study, with its errors.

use std::collections::BTreeMap;

use sandflux_case::{Domain, Error};
use sandflux_engine::{Kind, Resolved, Run, Store, Summary};
use sandflux_model::Exact;

use crate::expand::Variant;
use crate::{Formulas, Measure, Parameter};

/// One run of a series. Errors are fractions, not per cent.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Row {
    /// The value of the varied parameter, if it is a number. For a mesh it is [`h`](Self::h).
    pub value: Option<f64>,
    /// That value in words, such as the name of a mesh file.
    pub setting: Option<String>,
    /// The number that orders are taken in, and that plots put on their x axis.
    pub size: Option<f64>,
    /// The size of the cells, if the case gives it. In a family of meshes it is the `h` at which
    /// a shape of the same area gets as many cells.
    pub h: Option<f64>,
    /// The mesh file, if the domain is one.
    pub mesh: Option<String>,
    /// The time step, if the case gives it.
    pub tau: Option<f64>,
    /// The width of M_ε, if the case gives it.
    pub epsilon: Option<f64>,
    /// The exponent of the flux law.
    pub r: f64,
    /// The slope of repose; NaN if it varies.
    pub repose: f64,
    /// The diffusion ν, if the case gives it.
    pub diffusion: Option<f64>,
    /// The final time that the case asks for; infinite for a steady state.
    pub t_end: f64,
    /// The scheme's options as RON; empty if there are none.
    pub options: String,
    /// The times of its frames: zero, those in `keep` and `times`, and the end.
    pub times: Vec<f64>,
    /// Its totals, if it was solved.
    pub summary: Option<Summary>,
    /// Those of the run that its errors are taken against.
    pub reference_summary: Option<Summary>,
    /// Why it, or its reference, has no result.
    pub failure: Option<String>,
    /// Its errors.
    pub errors: BTreeMap<Measure, f64>,
    /// The orders from the row before to this one.
    pub orders: BTreeMap<Measure, f64>,
    /// The errors that others have published.
    pub published: BTreeMap<Measure, f64>,
    pub(crate) key: String,
    pub(crate) truth: Option<Truth>,
    /// Whether its flux is held against the mean of the exact one over a step.
    pub(crate) step_mean: bool,
    pub(crate) store: Option<Store>,
    /// Σ τ ∫ |Q|ʳ.
    pub(crate) transport: f64,
    /// Whether the failure is only that a run has yet to be computed.
    missing: bool,
}

/// What a row's errors are taken against.
#[derive(Debug, Clone)]
pub(crate) enum Truth {
    Exact(Exact),
    Formulas(Formulas),
    /// The key of a run that is made for the purpose.
    Reference(String),
    /// The key of the last run of the series.
    Finest(String),
}

impl Row {
    /// A row without results.
    pub(crate) fn new(variant: &Variant, run: &Resolved) -> Result<Self, Error> {
        let Variant { case, setting, value, size } = variant;
        let mut times: Vec<f64> = case.keep.iter().copied().chain([0.0, case.t_end]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let in_family = setting.as_ref().is_some_and(|s| s.parameter() == Parameter::Mesh);
        Ok(Self {
            value: *value,
            setting: setting.as_ref().map(ToString::to_string),
            size: *size,
            h: if in_family { *value } else { case.h },
            mesh: match &case.domain {
                Domain::Mesh(path) => Some(path.display().to_string()),
                _ => None,
            },
            tau: case.tau,
            epsilon: case.epsilon,
            r: case.exponent(),
            repose: if case.repose.constant().is_some() { case.slope()? } else { f64::NAN },
            diffusion: case.diffusion,
            t_end: case.t_end,
            options: case.options_text(),
            times,
            key: run.summary.key.clone(),
            ..Self::default()
        })
    }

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

    /// The built-in exact solution that its errors are taken against.
    pub fn exact(&self) -> Option<&Exact> {
        if let Some(Truth::Exact(exact)) = &self.truth { Some(exact) } else { None }
    }

    /// The sweep's own exact solution.
    pub fn formulas(&self) -> Option<&Formulas> {
        if let Some(Truth::Formulas(formulas)) = &self.truth { Some(formulas) } else { None }
    }

    /// The key and the summary of the run, and of a reference that is no row of its own, each
    /// with the words that go before the row's name in a message.
    pub(crate) fn runs(&self) -> impl Iterator<Item = (&'static str, &String, &Summary)> {
        let reference = match &self.truth {
            Some(Truth::Reference(key)) => {
                self.reference_summary.as_ref().map(|s| ("reference of ", key, s))
            }
            _ => None,
        };
        self.summary.iter().map(|summary| ("", &self.key, summary)).chain(reference)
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
    pub(crate) fn fail(&mut self, lack: &Lack) {
        self.failure = Some(lack.to_string());
        self.missing = lack.is_absence();
    }
}

/// Why a row has no errors.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Lack {
    #[error("not computed yet; run the study to compute what is missing")]
    Absent,
    #[error("its stored result is damaged ({0}); run the study again")]
    Damaged(String),
    #[error("{0}")]
    Failed(String),
    #[error("its reference has no result: {0}")]
    OfReference(Box<Lack>),
}

impl Lack {
    fn is_absence(&self) -> bool {
        match self {
            Self::OfReference(lack) => lack.is_absence(),
            other => matches!(other, Self::Absent),
        }
    }
}
