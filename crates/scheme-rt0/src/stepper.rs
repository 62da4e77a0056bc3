//! One time step: solves it, then writes the solution into the state.

use sandflux_scheme::{Error, Location, Setup, Solution, Step, StepReport};
use sandflux_spaces::{p1, rt0};
use sandflux_stepping::Ground;

use crate::corner::Linearization;
use crate::form::Form;
use crate::iterate::{Iterate, Solved};
use crate::local::Laws;
use crate::patch::Beyond;
use crate::problem::StepProblem;
use crate::settings::{Method, Settings};
use crate::state::State;
use crate::system::System;
use crate::{newton, picard};

/// What the smoothing lets in by a one-way edge is dropped, unless that would lower a
/// very small cell by more than this many k0·h. It then counts as having entered.
const DROPPED_INFLOW: f64 = 1e-2;

pub(crate) struct Stepper {
    ground: Ground,
    form: Form,
    settings: Settings,
    pub state: State,
    /// The system of the patch and a spare for its parts, kept for their memory.
    systems: [System; 2],
}

impl Stepper {
    pub fn new(setup: &Setup, form: Form) -> Result<Self, Error> {
        let settings = Settings::new(setup, form)?;
        let form = form.suited_to(setup);
        let ground = form.ground(setup)?;
        let systems = [System::new(), System::new()];
        Ok(Self { state: State::new(&ground, &setup.initial), ground, form, settings, systems })
    }

    pub fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        self.ground.begin(step, |cell| self.state.thickness[cell]);
        let linearization = match self.settings.method {
            Method::Newton(_) => Linearization::Newton,
            Method::Picard { .. } => Linearization::Picard,
        };
        let problem = StepProblem::new(&self.ground, self.form, linearization, &self.state, step);
        let laws = Laws::of(&problem);
        let mut report = StepReport::default();
        if problem.scales.flux == 0.0 {
            report.epsilon = self.epsilon();
            self.state.flux.fill(0.0);
            return Ok(report);
        }
        let solved = match self.settings.method {
            Method::Newton(tuning) => {
                newton::solve(&problem, &self.settings, &tuning, &mut self.systems)?
            }
            Method::Picard { delta } => {
                picard::solve(&problem, &self.settings, delta, &mut self.systems[0])?
            }
        };
        report.iterations = solved.iterations;
        report.residual = solved.residuals.size();
        report.epsilon = solved.stage.epsilon;
        report.slope_excess =
            self.systems[0].slope_excess(laws, &solved.iterate, solved.stage, solved.residuals);
        self.commit(solved, step.tau, &mut report);
        report.epsilon = report.epsilon.max(self.epsilon());
        Ok(report)
    }

    /// The greatest ε under the sand.
    fn epsilon(&self) -> f64 {
        self.ground.epsilon_under(|cell| self.state.thickness[cell])
    }

    /// Stores the flux, less what only the smoothing let through, and the thickness
    /// that this flux leaves, so that the volume balances to rounding.
    fn commit(&mut self, solved: Solved, tau: f64, report: &mut StepReport) {
        let Solved { iterate: Iterate { mut flux, directions, .. }, cutoff, .. } = solved;
        let (system, state) = (&self.systems[0], &mut self.state);
        let patch = &system.patch;
        for (index, (edge, flux)) in patch.edges.iter().zip(&mut flux).enumerate() {
            let facet = edge.facet as usize;
            if flux.abs() <= cutoff.on(edge) {
                *flux = 0.0;
            }
            match edge.far {
                Beyond::Cell(_) => state.traces[facet] = system.trace(index),
                Beyond::Outside { rim: true, .. } => *flux = 0.0,
                Beyond::Outside { one_way, .. } => {
                    if one_way && -*flux <= DROPPED_INFLOW * edge.capacity {
                        *flux = flux.max(0.0);
                    }
                    report.spilled += tau * flux.max(0.0);
                    report.entered += tau * (-*flux).max(0.0);
                }
            }
            let near = patch.cells[edge.near.cell as usize].index as usize;
            state.flux[facet] = rt0::sign(&self.ground.mesh, near, facet) * *flux;
        }
        for (cell, directions) in patch.cells.iter().zip(directions) {
            let index = cell.index as usize;
            state.thickness[index] = cell.thickness(cell.outflows(&flux));
            state.directions[index] = directions;
            state.unstable[index] = 0.0;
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
