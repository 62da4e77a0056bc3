//! The scheme: backward Euler steps.

use std::marker::PhantomData;

use ndarray::Array1;
use sandflux_scheme::{Boundary, Error, Feature, Info, Scheme, Setup, Solution, Step, StepReport};

use crate::discretization::Discretization;
use crate::newton::Iterate;
use crate::output;
use crate::pair::Pair;
use crate::settings::Settings;
use crate::state::State;

/// Scheme B on the spaces of a [`Pair`].
pub struct Mixed<P> {
    state: State,
    pair: PhantomData<fn() -> P>,
}

impl<P: Pair> Mixed<P> {
    /// The spaces and the support.
    pub fn discretization(&self) -> &Discretization {
        &self.state.discretization
    }

    /// The thickness d = W − w0, in Sʰ.
    pub fn thickness(&self) -> &Array1<f64> {
        &self.state.thickness
    }

    /// Solves d + τ·div Q = `predicted` with the law of the flux, and takes d and Q as the state.
    /// Every implicit rule in time is made of such solves. The report has τ times the flux over
    /// the boundary. A repose that varies is taken at the end of the step that the program has asked
    /// for.
    ///
    /// # Errors
    /// [`Error::NotConverged`], which leaves the state as it was.
    pub fn advance(&mut self, predicted: &Array1<f64>, tau: f64) -> Result<StepReport, Error> {
        self.advance_to(self.discretization().clock.time(), predicted, tau)
    }

    /// As [`advance`](Self::advance), with the repose of another time, as a stage of a Runge–Kutta
    /// rule needs.
    ///
    /// # Errors
    /// As [`advance`](Self::advance).
    pub fn advance_to(
        &mut self,
        time: f64,
        predicted: &Array1<f64>,
        tau: f64,
    ) -> Result<StepReport, Error> {
        self.state.advance(time, predicted, tau)
    }
}

impl<P: Pair> Scheme for Mixed<P> {
    fn info() -> Info {
        let info = Info::new(P::NAME, P::SUMMARY)
            .with_dimensions(&[1, 2])
            .with_boundaries(&[Boundary::Open, Boundary::Outflow, Boundary::Wall])
            .with_features(Feature::ALL)
            .with_pointwise_flux()
            .with_solver("newton");
        Settings::declare(info)
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self { state: State::new(setup, Discretization::new::<P>(setup)?)?, pair: PhantomData })
    }

    /// The paper's step, with g = dⁿ⁻¹ + τ·Pʰfⁿ.
    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let source = self.discretization().project_source(step.source)?;
        let predicted = source * step.tau + self.thickness();
        self.advance_to(step.time + step.tau, &predicted, step.tau)
    }

    fn solution(&self) -> Solution {
        output::solution(self.discretization(), self.thickness(), &self.state.iterate.flux)
    }

    fn save(&self) -> Vec<f64> {
        let State { thickness, iterate: Iterate { flux, directions }, .. } = &self.state;
        thickness.iter().chain(flux).chain(directions.iter().flatten()).copied().collect()
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let State { thickness, iterate: Iterate { flux, directions }, .. } = &mut self.state;
        if saved.len() != thickness.len() + flux.len() + 2 * directions.len() {
            return Err(Error::Invalid("the saved state does not fit the mesh".into()));
        }
        let slots = thickness.iter_mut().chain(flux).chain(directions.iter_mut().flatten());
        slots.zip(saved).for_each(|(slot, &value)| *slot = value);
        Ok(())
    }
}
