//! One time step: solves it, then writes the solution into the state.

use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::{Error, Location, Setup, Solution, Step, StepReport};
use sandflux_stepping::{Ground, restore_parts};

use crate::alg2::Alg2;
use crate::elements::Elements;
use crate::newton;
use crate::problem::{State, StepProblem};
use crate::settings::{Method, Settings, Tolerances};
use crate::space::Nodes;

pub(crate) struct Stepper {
    ground: Ground,
    nodes: Nodes,
    elements: Elements,
    settings: Settings,
    state: State,
    alg2: Option<Alg2>,
}

impl Stepper {
    pub fn new(setup: &Setup, nodes: Nodes) -> Result<Self, Error> {
        let (settings, mut ground) = (Settings::new(setup)?, Ground::new(setup));
        ground.require_epsilon()?;
        let elements = Elements::new(&ground, nodes);
        if ground.layer() > 0.0 {
            // With a Péclet number of 2 on every triangle of a hill, the solver may fail.
            if setup.mesh.dim() == 2 {
                ground.share_epsilon(&setup.steps_in_support());
            }
            let least = |cell| elements.least_bound(cell);
            ground.set_least_reposes((0..elements.cells.len()).map(least).collect());
        }
        let thickness = (nodes.from_vertices)(&setup.mesh, &setup.initial);
        let unstable =
            (0..elements.cells.len()).map(|cell| unstable(&ground, &elements, &thickness, cell));
        let flux = vec![[0.0; 2]; elements.cells.len()];
        let split =
            if matches!(settings.method, Method::Alg2 { .. }) { flux.clone() } else { Vec::new() };
        let state = State { unstable: unstable.collect(), thickness, flux, split };
        Ok(Self { ground, elements, settings, state, alg2: None, nodes })
    }

    pub fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        self.ground.begin(step, |cell| self.elements.cells[cell].mean(&self.state.thickness));
        let problem = StepProblem::new(&self.ground, &self.elements, &self.state, step);
        let scales = problem.scales();
        let mut split = None;
        let (outcome, iterations) = match self.settings.method {
            _ if scales.flux == 0.0 => (problem.at_rest(), 0),
            Method::Newton { film_tolerance, tuning } => {
                newton::solve(&problem, scales, &self.settings, film_tolerance, &tuning)?
            }
            Method::Alg2 { rho, gradient_tolerance } => {
                let alg2 = self.alg2.get_or_insert_with(|| Alg2::new(&self.ground, &self.elements));
                let rho = rho.unwrap_or_else(|| Alg2::default_rho(&self.ground, scales));
                alg2.solve(
                    &problem,
                    &self.settings,
                    rho,
                    gradient_tolerance,
                    split.insert(self.state.split.clone()),
                )?
            }
        };
        let residuals =
            problem.judge(&outcome, Tolerances::new(self.settings.tolerance).cutoff(scales));
        let mut report = StepReport::new(iterations, outcome.spilled, outcome.entered);
        report.residual = residuals.defect.max(residuals.gap);
        report.slope_excess = residuals.slope_excess;
        report.epsilon =
            self.ground.epsilon_under(|cell| self.elements.cells[cell].mean(&outcome.thickness));
        (self.state.thickness, self.state.flux) = (outcome.thickness, outcome.flux);
        self.state.unstable.fill(0.0);
        if let Some(split) = split {
            self.state.split = split;
        }
        Ok(report)
    }

    pub fn solution(&self) -> Solution {
        let (mesh, state) = (&self.ground.mesh, &self.state);
        let flux = state.flux.iter().flat_map(|&flux| std::iter::repeat_n(flux, mesh.corners()));
        let multiplier = self.elements.cells.iter().zip(&state.flux).map(|(element, &flux)| {
            let slope = norm(element.slope(&state.thickness));
            if slope > 0.0 { norm(flux) / slope } else { 0.0 }
        });
        Solution::new(
            self.nodes.location,
            (self.nodes.from_vertices)(mesh, &self.ground.support),
            state.thickness.clone(),
            flux.collect(),
        )
        .with_field("lambda", Location::Cell, multiplier.collect())
    }

    pub fn save(&self) -> Vec<f64> {
        let State { thickness, flux, split, unstable } = &self.state;
        [thickness, flux.as_flattened(), split.as_flattened(), unstable].concat()
    }

    pub fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let State { thickness, flux, split, unstable } = &mut self.state;
        restore_parts(
            &mut [thickness, flux.as_flattened_mut(), split.as_flattened_mut(), unstable],
            saved,
        )
    }
}

/// The part of an initial pile's thickness on a cell that cannot stand: all of it
/// at an open boundary, and elsewhere the share by which the cell is too steep.
fn unstable(ground: &Ground, elements: &Elements, thickness: &[f64], cell: usize) -> f64 {
    let element = &elements.cells[cell];
    let mean = element.mean(thickness);
    let ratio =
        norm(element.slope(thickness)) / ground.bound(cell).regularized(mean, ground.epsilon);
    if element.present().any(|node| elements.fixed[node] && thickness[node] != 0.0) {
        mean.abs()
    } else if ratio > 1.0 + 1e-12 {
        mean.abs() * (1.0 - 1.0 / ratio)
    } else {
        0.0
    }
}
