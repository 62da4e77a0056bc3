//! The default solver: a primal-dual Newton method with continuation in the smoothing μ,
//! on an active set that grows as it must.

use sandflux_scheme::Error;
use sandflux_stepping::ActiveSet;

use crate::continuation::Continuation;
use crate::elimination::eliminate;
use crate::iterate::{Iterate, Solved, Stage};
use crate::local::Laws;
use crate::patch::{ActiveMesh, Cutoff};
use crate::problem::StepProblem;
use crate::residuals::Residuals;
use crate::settings::{Settings, Tolerances};
use crate::system::System;
use crate::tuning::Tuning;

/// Solves a step with the first system. The second is room for local solves.
pub(crate) fn solve(
    problem: &StepProblem<'_>,
    settings: &Settings,
    tuning: &Tuning,
    [system, spare]: &mut [System; 2],
) -> Result<Solved, Error> {
    let tolerances = Tolerances::new(settings.tolerance);
    let mut newton = Newton::new(problem, tuning, system);
    let width = newton.system.patch.mean_width();
    let mut continuation = Continuation::new(problem, &tolerances, tuning, width);
    let (mut iterations, mut change, mut confirmations) = (0, f64::INFINITY, 0);
    let (mut residual, mut may_eliminate) = (f64::INFINITY, false);

    while iterations < settings.max_iterations && !settings.cancel.is_cancelled() {
        // One iteration: on the few unconverged cells if that helps, and otherwise on all.
        let stage = continuation.stage();
        iterations += 1;
        let local = may_eliminate && newton.eliminate(spare, stage, settings.tolerance);
        if !local {
            change = newton.step(stage);
        }
        let sure = continuation.is_surely_near(change);
        let residuals = if sure { Residuals::default() } else { newton.linearize(stage) };
        residual = if sure { residual } else { residuals.size() };
        let cells = newton.system.patch.cells.len();
        tracing::trace!(
            iterations,
            stage.mu,
            stage.epsilon,
            change,
            residual,
            local,
            cells,
            "newton"
        );

        let met = continuation.is_final() && residual <= settings.tolerance;
        confirmations = if met { confirmations + 1 } else { 0 };
        let solved =
            met && (change < tolerances.change || confirmations >= tolerances.confirmations);
        let cutoff = match problem.has_rest {
            true => Cutoff { flux: tolerances.cutoff * stage.mu, share: tolerances.cutoff_depth },
            false => Cutoff::NONE,
        };
        let rim =
            if solved { Some(cutoff) } else { newton.early_cutoff(cutoff, change, residuals) };

        may_eliminate = false;
        if rim.is_some_and(|cutoff| newton.grow_active_set(cutoff)) {
            continuation.restart();
        } else if solved {
            return Ok(Solved { iterate: newton.iterate, stage, iterations, residuals, cutoff });
        } else if local {
            continue;
        } else if continuation.is_near(change, residuals) {
            newton.keep_iterate();
            continuation.reduce();
        } else if continuation.has_stalled(change, residuals) {
            newton.return_to_kept();
            continuation.backtrack();
        } else {
            may_eliminate = continuation.is_final();
        }
    }
    let reason = format!(
        "Newton's method stopped at a residual of {residual:.1e} after {iterations} iterations; {}",
        problem.form.advice(problem.ground)
    );
    Err(Error::NotConverged { iterations, reason })
}

/// The active set, its equations, and the iterates on it.
struct Newton<'a> {
    problem: &'a StepProblem<'a>,
    tuning: &'a Tuning,
    active: ActiveSet,
    /// How far the active set grows next; it doubles each time.
    reach: f64,
    system: &'a mut System,
    iterate: Iterate,
    /// The stage at which the system is linearized about the iterate, if it is.
    linearized: Option<Stage>,
    /// The iterate that a backtrack returns to.
    kept: Iterate,
}

impl<'a> Newton<'a> {
    fn new(problem: &'a StepProblem<'a>, tuning: &'a Tuning, system: &'a mut System) -> Self {
        let active = if tuning.active_set {
            problem.predict(tuning.margin)
        } else {
            ActiveSet::full(problem.ground)
        };
        system.move_to(problem, ActiveMesh::new(problem, &active));
        let mut iterate = Iterate::start(problem, &system.patch);
        if !problem.scales.warm {
            iterate.add_sliding(problem, &system.patch, tuning.sliding * problem.scales.flux);
        }
        let reach = problem.scales.advance.max(2.0 * system.patch.mean_width());
        let kept = iterate.clone();
        Self { problem, tuning, active, reach, system, iterate, linearized: None, kept }
    }

    fn linearize(&mut self, stage: Stage) -> Residuals {
        self.linearized = Some(stage);
        self.system.linearize(Laws::of(self.problem), &self.iterate, stage)
    }

    /// Takes a Newton step, and returns the relative change of the flux.
    fn step(&mut self, stage: Stage) -> f64 {
        if self.linearized.take() != Some(stage) {
            self.system.linearize(Laws::of(self.problem), &self.iterate, stage);
        }
        self.system.advance(Laws::of(self.problem), &mut self.iterate, stage)
    }

    /// Solves for the unconverged cells alone, and says whether that changed the iterate.
    fn eliminate(&mut self, spare: &mut System, stage: Stage, tolerance: f64) -> bool {
        let Self { problem, tuning, system, iterate, .. } = self;
        eliminate(problem, tuning, system, spare, iterate, stage, tuning.local_error * tolerance)
    }

    fn keep_iterate(&mut self) {
        self.kept.clone_from(&self.iterate);
    }

    fn return_to_kept(&mut self) {
        self.iterate.clone_from(&self.kept);
        self.linearized = None;
    }

    /// The flux over the rim that proves the active set too small before the step is solved,
    /// if the iterate is good enough to tell.
    fn early_cutoff(&self, cutoff: Cutoff, change: f64, residuals: Residuals) -> Option<Cutoff> {
        let Tuning { growth_change, growth_defect, growth_flux, .. } = *self.tuning;
        let flux = cutoff.flux.max(growth_flux * self.problem.scales.flux);
        (change < growth_change && residuals.defect.worst < growth_defect)
            .then_some(Cutoff { flux, share: f64::MAX })
    }

    /// Grows the active set wherever more than `cutoff` crosses its rim, and says if any does.
    fn grow_active_set(&mut self, cutoff: Cutoff) -> bool {
        let problem = self.problem;
        let reached = self.system.patch.reached(problem, &self.iterate.flux, cutoff);
        if reached.is_empty() {
            return false;
        }
        tracing::trace!(cells = reached.len(), self.reach, "growing the active set");
        problem.grow(&mut self.active, reached, self.reach);
        self.reach *= 2.0;
        let patch = ActiveMesh::new(problem, &self.active);
        for iterate in [&mut self.iterate, &mut self.kept] {
            *iterate = iterate.extended(problem, &self.system.patch, &patch);
        }
        self.system.move_to(problem, patch);
        self.linearized = None;
        true
    }
}
