//! The trait that every scheme implements.

use std::fmt;
use std::panic::RefUnwindSafe;

use crate::{Error, Info, Point, Setup, Solution};

/// A discretization of the sandpile problem, with its solver and its state.
pub trait Scheme: Send {
    /// The scheme's name, abilities and options.
    fn info() -> Info
    where
        Self: Sized;

    /// The scheme in its initial state.
    ///
    /// # Errors
    /// [`Error::Invalid`] for options or a problem that it cannot take.
    fn new(setup: &Setup) -> Result<Self, Error>
    where
        Self: Sized;

    /// Advances the state by one time step.
    ///
    /// # Errors
    /// [`Error::NotConverged`] must leave the state as it was before the call.
    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error>;

    /// The present surface and flux.
    fn solution(&self) -> Solution;

    /// All that [`restore`](Scheme::restore) needs to go on from here.
    fn save(&self) -> Vec<f64>;

    /// Returns to a state saved under the same [`Setup`].
    ///
    /// # Errors
    /// [`Error::Invalid`] if the state does not fit.
    fn restore(&mut self, state: &[f64]) -> Result<(), Error>;
}

/// Gives the moments of the source at an instant, for [`Step::source_at`].
pub type SourceAt<'a> = dyn Fn(f64) -> Result<Vec<f64>, Error> + Sync + RefUnwindSafe + 'a;

/// Gives the point of a place that is nearest to another.
#[doc(hidden)]
pub type Nearest<'a> = dyn Fn(Point) -> Point + Sync + RefUnwindSafe + 'a;

/// Asks a step for the surface max(w, Z − k0·d), where d is the distance from some places. The
/// boundary cuts that pile off, and the step lasts as long as its volume takes at a unit rate.
#[doc(hidden)]
#[derive(Clone, Copy)]
pub struct Fill<'a> {
    /// The elevation Z.
    pub level: f64,
    /// For each place, the moments of a source that covers it, and its nearest points.
    pub places: &'a [(&'a [f64], &'a Nearest<'a>)],
}

/// One time step, from `time` to `time + tau`.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct Step<'a> {
    /// The time at its start.
    pub time: f64,
    /// Its length, τ.
    pub tau: f64,
    /// For each corner i of each cell σ, the moment ∫_σ fⁿ λᵢ of the source fⁿ
    /// averaged over the step. A cell's moments sum to its volume per time.
    pub source: &'a [f64],
    instant: Option<&'a SourceAt<'a>>,
    /// What to fill in place of pouring, for a scheme that declares it can.
    #[doc(hidden)]
    pub fill: Option<Fill<'a>>,
}

impl<'a> Step<'a> {
    /// A step of length `tau` from `time`.
    pub fn new(time: f64, tau: f64, source: &'a [f64]) -> Self {
        Self { time, tau, source, instant: None, fill: None }
    }

    /// Gives the source at each instant of the step. Without this it is constant over the step.
    #[must_use]
    pub fn with_source_at(self, instant: &'a SourceAt<'a>) -> Self {
        Self { instant: Some(instant), ..self }
    }

    /// The moments ∫_σ f(·, t) λᵢ at a time t within the step, laid out as
    /// [`source`](Self::source). At either end it is the limit from inside the step, so a source
    /// that switches there is seen as this step has it. A scheme that pours these instead of
    /// `source` must set [`StepReport::poured`].
    ///
    /// # Errors
    /// [`Error::Invalid`] if the time is outside the step, or the source is faulty then.
    pub fn source_at(&self, time: f64) -> Result<Vec<f64>, Error> {
        let (start, end) = (self.time, self.time + self.tau);
        let rounding = 1e-9 * self.tau + 4.0 * f64::EPSILON * end.abs();
        if !(start - rounding..=end + rounding).contains(&time) {
            return Err(Error::Invalid(format!(
                "the source was asked for at t = {time}, outside the step from {start} to {end}"
            )));
        }
        self.instant.map_or_else(|| Ok(self.source.to_vec()), |at| at(time.max(start).min(end)))
    }
}

impl fmt::Debug for Step<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Step");
        fields.field("time", &self.time).field("tau", &self.tau).field("source", &self.source);
        fields.finish_non_exhaustive()
    }
}

/// What a solved step did.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct StepReport {
    /// Nonlinear iterations, those of failed attempts included.
    pub iterations: u64,
    /// The volume that left over the boundary, summed from the boundary flux.
    pub spilled: f64,
    /// The volume that came in over the boundary, likewise.
    pub entered: f64,
    /// The relative residual of the step's equations, in the scheme's own measure.
    pub residual: f64,
    /// The greatest excess of the discrete slope over its bound M_ε; zero if there is none.
    pub slope_excess: f64,
    /// The ε that the step used.
    pub epsilon: f64,
    /// The volume that the step took from the source, if its rule in time, such as BDF2, makes
    /// that differ from τ·Σ [`Step::source`]. As a rate it must lie among the rates that the source
    /// has lately had, so under a steady source it cannot differ.
    pub poured: Option<f64>,
}

impl StepReport {
    /// A report of iterations and of the volumes that crossed the boundary.
    pub fn new(iterations: u64, spilled: f64, entered: f64) -> Self {
        Self { iterations, spilled, entered, ..Self::default() }
    }
}
