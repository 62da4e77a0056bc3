//! The scheme: backward Euler steps, and the state between them.

use std::marker::PhantomData;

use ndarray::Array1;
use sandflux_scheme::{Boundary, Error, Info, Location, Scheme, Setup, Solution, Step, StepReport};
use sandflux_spaces::LinearSystem;

use crate::discretization::Discretization;
use crate::equations::Equations;
use crate::newton::{self, Iterate, Scales, Solved};
use crate::pair::Pair;
use crate::settings::Settings;
use crate::{output, support};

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
    /// the boundary.
    ///
    /// # Errors
    /// [`Error::NotConverged`], which leaves the state as it was.
    pub fn advance(&mut self, predicted: &Array1<f64>, tau: f64) -> Result<StepReport, Error> {
        self.state.advance(predicted, tau)
    }
}

impl<P: Pair> Scheme for Mixed<P> {
    fn info() -> Info {
        let info = Info::new(P::NAME, P::SUMMARY)
            .with_dimensions(&[1, 2])
            .with_boundaries(&[Boundary::Open, Boundary::Outflow, Boundary::Wall])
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
        self.advance(&(source * step.tau + self.thickness()), step.tau)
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

/// The part of a scheme that is the same code for every pair.
struct State {
    discretization: Discretization,
    settings: Settings,
    system: LinearSystem,
    thickness: Array1<f64>,
    iterate: Iterate,
}

impl State {
    fn new(setup: &Setup, discretization: Discretization) -> Result<Self, Error> {
        let Discretization { flux, surface, .. } = &discretization;
        let initial = |cell, at| Location::Vertex.evaluate(&setup.mesh, &setup.initial, cell, at);
        Ok(Self {
            settings: Settings::new(setup)?,
            system: LinearSystem::new(flux.space()),
            thickness: support::project(surface.space(), 1, &initial)?,
            iterate: Iterate {
                flux: flux.space().zeros(),
                directions: flux.sample(|_, _| [0.0; 2]),
            },
            discretization,
        })
    }

    fn advance(&mut self, predicted: &Array1<f64>, tau: f64) -> Result<StepReport, Error> {
        let (discretization, scales) = (&self.discretization, self.scales(predicted, tau));
        let (equations, start) =
            (Equations::new(discretization, predicted, tau), self.iterate.clone());
        let Solved { iterate, iterations, residual, slope_excess } =
            newton::solve(&equations, &mut self.system, &self.settings, scales, start)?;
        // The thickness comes from the flux, so the volume balances to rounding.
        self.thickness = discretization.divergence(&iterate.flux)? * -tau + predicted;
        let [leaving, entering] = output::crossing(discretization, &iterate.flux);
        self.iterate = iterate;
        let mut report = StepReport::new(iterations, tau * leaving, tau * entering);
        (report.residual, report.slope_excess) = (residual, slope_excess);
        report.epsilon = discretization.epsilon;
        Ok(report)
    }

    /// The typical flux is a volume per time and per width of the domain. That volume is the
    /// step's sand; without any, it is the pile's, or one cell's if that is more.
    fn scales(&self, predicted: &Array1<f64>, tau: f64) -> Scales {
        let (Discretization { surface, repose, .. }, mesh) =
            (&self.discretization, self.discretization.mesh());
        let volume = |thickness: &Array1<f64>| {
            let depth = surface.interpolate(thickness);
            surface.integral(|node| depth[node].value.abs())
        };
        let cell = mesh.total_measure() / mesh.cell_count() as f64;
        let h = mesh.mean_width();
        let (poured, pile) = (volume(&(predicted - &self.thickness)), volume(predicted));
        let pile = pile.max(repose * h * cell);
        let moving = if poured > 1e-12 * pile { poured } else { pile };
        let breadth = if mesh.dim() == 1 { 1.0 } else { mesh.total_measure().sqrt() };
        let at_rest = self.iterate.flux.iter().all(|&value| value == 0.0);
        let first = if at_rest { pile.max(moving) } else { self.settings.warm_mu * moving };
        Scales {
            first_mu: first.max(self.settings.last_mu * moving) / (tau * breadth),
            last_mu: self.settings.last_mu * moving / (tau * breadth),
            least_transport: moving * h / tau,
            divergence: repose * h / tau,
        }
    }
}
