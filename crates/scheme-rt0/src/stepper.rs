//! One time step: solves it, then writes the solution into the state.

use sandflux_scheme::{Error, Location, Setup, Solution, Step, StepReport};
use sandflux_spaces::{p1, rt0};
use sandflux_stepping::Ground;

use crate::corner::Linearization;
use crate::law::Form;
use crate::problem::Problem;
use crate::quality::Quality;
use crate::region::{Beyond, Iterate, Leak};
use crate::settings::{Method, Settings};
use crate::state::State;
use crate::system::{Stage, System};
use crate::{newton, picard};

/// The upwind form's own ε, in units of k0·h.
const FILM: f64 = 1e-3;

/// What the smoothing lets in by a one-way edge is dropped, unless that would lower a
/// very small cell by more than this many k0·h. It then counts as having entered.
const SEEP: f64 = 1e-2;

/// A converged step. The system was last linearized at `iterate` and `stage`.
pub(crate) struct Solved {
    pub iterate: Iterate,
    pub stage: Stage,
    pub iterations: u64,
    pub quality: Quality,
    pub leak: Leak,
}

pub(crate) struct Stepper {
    ground: Ground,
    form: Form,
    settings: Settings,
    pub state: State,
    /// The system of the region and a spare for its parts, kept for their memory.
    systems: [System; 2],
}

impl Stepper {
    pub fn new(setup: &Setup, form: Form) -> Result<Self, Error> {
        let settings = Settings::new(setup, form)?;
        let mut ground = Ground::new(setup);
        match form {
            Form::Central => ground.require_epsilon()?,
            Form::Upwind => {
                ground.epsilon = setup.epsilon.unwrap_or(FILM * ground.repose * ground.mean_width())
            }
        }
        let linearization = if settings.method == Method::Newton {
            Linearization::Newton
        } else {
            Linearization::Picard
        };
        let systems = [(); 2].map(|()| System::new(&ground, form, linearization));
        Ok(Self { state: State::new(&ground, &setup.initial), ground, form, settings, systems })
    }

    pub fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let problem = Problem::new(&self.ground, self.form, &self.state, step);
        let mut report = StepReport::default();
        report.epsilon = self.ground.epsilon;
        if problem.scales.flux == 0.0 {
            self.state.flux.fill(0.0);
            return Ok(report);
        }
        let solved = match self.settings.method {
            Method::Newton => newton::solve(&problem, self.settings, &mut self.systems)?,
            Method::Picard { delta } => {
                picard::solve(&problem, self.settings, delta, &mut self.systems[0])?
            }
        };
        report.iterations = solved.iterations;
        report.residual = solved.quality.residual();
        report.epsilon = solved.stage.epsilon;
        report.slope_excess =
            self.systems[0].slope_excess(&solved.iterate, solved.stage, solved.quality);
        self.commit(solved, step.tau, &mut report);
        Ok(report)
    }

    /// Stores the flux, less what only the smoothing let through, and the thickness
    /// that this flux leaves, so that the volume balances to rounding.
    fn commit(&mut self, solved: Solved, tau: f64, report: &mut StepReport) {
        let Solved { iterate: Iterate { mut flux, directions, .. }, leak, .. } = solved;
        let (system, state) = (&self.systems[0], &mut self.state);
        let region = &system.region;
        for (index, (edge, flux)) in region.edges.iter().zip(&mut flux).enumerate() {
            let facet = edge.facet as usize;
            if flux.abs() <= leak.on(edge) {
                *flux = 0.0;
            }
            match edge.far {
                Beyond::Cell(_) => state.traces[facet] = system.trace(index),
                Beyond::Outside { rim: true, .. } => *flux = 0.0,
                Beyond::Outside { one_way, .. } => {
                    if one_way && -*flux <= SEEP * edge.capacity {
                        *flux = flux.max(0.0);
                    }
                    report.spilled += tau * flux.max(0.0);
                    report.entered += tau * (-*flux).max(0.0);
                }
            }
            let near = region.cells[edge.near.cell as usize].index as usize;
            state.flux[facet] = rt0::sign(&self.ground.mesh, near, facet) * *flux;
        }
        for (cell, directions) in region.cells.iter().zip(directions) {
            let index = cell.index as usize;
            state.thickness[index] = cell.thickness(cell.outflows(&flux));
            state.directions[index] = directions;
            state.unrest[index] = 0.0;
        }
    }

    pub fn solution(&self) -> Solution {
        let mesh = &*self.ground.mesh;
        let support =
            (0..mesh.cell_count()).map(|cell| p1::cell_mean(mesh, &self.ground.support, cell));
        let mut flux = vec![[0.0; 2]; mesh.cells().len()];
        for (cell, corners) in flux.chunks_exact_mut(mesh.corners()).enumerate() {
            if rt0::outflows(mesh, &self.state.flux, cell) != [0.0; 3] {
                corners.copy_from_slice(
                    &rt0::at_corners(mesh, &self.state.flux, cell)[..mesh.corners()],
                );
            }
        }
        Solution::new(Location::Cell, support.collect(), self.state.thickness.clone(), flux)
    }
}
