//! The default solver: a primal-dual interior-point method on an active set.
//!
//! Only the cells where sand is expected to move have their slopes bounded. If a
//! cell next to them ends up too steep, the set grows and the solve starts again.

use sandflux_nonlinearity::vector::{dot, norm};
use sandflux_scheme::{Cancel, Error};
use sandflux_stepping::{ActiveSet, Scales};

use crate::elements::ActiveMesh;
use crate::film::Proximal;
use crate::interior::{Interior, Iterate, Progress};
use crate::problem::{Outcome, StepProblem};
use crate::proximal::{Control, widest_epsilon};
use crate::settings::{Settings, Tolerances};
use crate::tuning::Tuning;

/// A step this short has met the boundary of the cones for good.
const LEAST_LENGTH: f64 = 1e-8;
/// No restart is shifted further into the cones than this many typical fluxes.
const GREATEST_SHIFT: f64 = 100.0;

/// How one pass along the central path ends.
enum End {
    Solved(Outcome),
    /// These cells outside the active set are too steep.
    TooSteep(Vec<usize>),
    Stalled,
}

pub(crate) fn solve(
    problem: &StepProblem<'_>,
    scales: Scales,
    settings: &Settings,
    film_tolerance: f64,
    tuning: &Tuning,
) -> Result<(Outcome, u64), Error> {
    let ground = problem.ground;
    let mut active =
        if tuning.active_set { problem.predict(scales) } else { ActiveSet::full(ground) };
    let mut reach = scales.advance.max(2.0 * ground.mean_width());
    let mut shift = if scales.warm { tuning.warm_shift } else { tuning.cold_shift };
    let tolerances = Tolerances::new(settings.tolerance);
    let mut path = CentralPath {
        problem,
        scales,
        tolerances,
        film_tolerance,
        tuning,
        iterations: 0,
        gap: 1.0,
    };
    while path.iterations < settings.max_iterations
        && shift < GREATEST_SHIFT
        && !settings.cancel.is_cancelled()
    {
        let budget = tuning.restart_after.min(settings.max_iterations - path.iterations);
        match path.follow(&active, shift, budget, &settings.cancel) {
            End::Solved(outcome) => return Ok((outcome, path.iterations)),
            End::TooSteep(cells) => {
                problem.grow(&mut active, cells, reach);
                reach *= 2.0;
            }
            End::Stalled => shift *= tuning.restart_factor,
        }
    }
    let CentralPath { iterations, gap, .. } = path;
    let reason = format!(
        "Newton's method stopped at a gap of {gap:.1e} after {iterations} iterations; {}",
        ground.advice()
    );
    Err(Error::NotConverged { iterations, reason })
}

struct CentralPath<'a> {
    problem: &'a StepProblem<'a>,
    scales: Scales,
    tolerances: Tolerances,
    film_tolerance: f64,
    tuning: &'a Tuning,
    iterations: u64,
    /// The last relative gap.
    gap: f64,
}

impl CentralPath<'_> {
    /// Iterates at most `budget` times, from the last step's flux shifted into the cones.
    fn follow(&mut self, active: &ActiveSet, shift: f64, budget: u64, cancel: &Cancel) -> End {
        let Self { problem, scales, tolerances, tuning, .. } = *self;
        let ground = problem.ground;
        let patch = ActiveMesh::new(ground, problem.elements, active.cells());
        if patch.cells.is_empty() {
            return End::Solved(problem.at_rest());
        }
        let mut rim = Rim::new(problem, active, &patch);
        let widest = widest_epsilon(ground, scales);
        let mut interior = Interior::new(problem, scales, patch);
        let mut iterate = interior.start(problem, scales, shift);
        let (mut film, has_film) =
            (Control::new(ground, widest, tuning, self.film_tolerance), ground.layer() > 0.0);
        for _ in (0..budget).take_while(|_| !cancel.is_cancelled()) {
            let progress = interior.linearize(problem, &iterate, film.proximal);
            let Progress { gap, defect, bound_error, .. } = progress;
            tracing::trace!(self.iterations, gap, defect, bound_error, "newton");
            self.gap = gap;
            if gap < tuning.growth_gap {
                let cells = rim.too_steep(problem, &interior.patch, &iterate, tolerances.defect);
                if !cells.is_empty() {
                    return End::TooSteep(cells);
                }
            }
            if self.has_converged(progress)
                && film.proximal.widened == 0.0
                && let Some(outcome) = self.accept(&interior.patch, &iterate, film.proximal)
            {
                return End::Solved(outcome);
            }
            film.try_to_freeze(&iterate, progress);
            // Aiming well under the tolerance would only make the matrix worse conditioned.
            let floor = film.gap_floor(progress).max(0.3 * tolerances.gap);
            self.iterations += 1;
            let length = match interior.advance(&mut iterate, floor, tuning) {
                Ok(length) if length > LEAST_LENGTH => length,
                _ => break,
            };
            if has_film {
                interior.adapt_local_weights(tuning);
                film.adapt(&mut iterate, progress, length);
            }
        }
        End::Stalled
    }

    fn has_converged(&self, progress: Progress) -> bool {
        progress.gap <= self.tolerances.gap
            && progress.lagged_defect < self.tolerances.defect
            && progress.bound_error <= self.film_tolerance + 2.0 * self.tolerances.defect
    }

    /// The outcome of an iterate's flux, if the surface that it leaves keeps its bounds.
    fn accept(&self, patch: &ActiveMesh, iterate: &Iterate, proximal: Proximal) -> Option<Outcome> {
        let (problem, least) = (self.problem, self.tolerances.cutoff(self.scales));
        let mut flux = vec![[0.0; 2]; problem.state.flux.len()];
        for (&cell, own) in patch.cells.iter().zip(iterate.fluxes()) {
            // Even a flux under the cutoff shapes the surface on a very small or thin cell.
            let [a, b, c] = problem.elements.cells[cell].gradients.map(|g| dot(g, g));
            let felt = problem.ground.repose / (a.max(b).max(c) * problem.step.tau);
            if norm(own) > least.min(self.tolerances.cutoff_slope * felt) {
                flux[cell] = own;
            }
        }
        let outcome = if problem.ground.law.diffusion > 0.0 || problem.ground.steady {
            let mut thickness = vec![0.0; problem.load.len()];
            for (&node, &own) in patch.nodes.iter().zip(&iterate.thickness) {
                thickness[node] = own;
            }
            problem.settle(flux, thickness)?
        } else {
            problem.transport(flux)
        };
        let allowed = if proximal.weight > 0.0 { self.film_tolerance } else { 0.0 };
        let keeps_bound = |&cell: &usize| {
            let (slope, bound, gain) = problem.law(cell, &outcome, least);
            slope - bound * gain
                <= self.tolerances.excess * bound + allowed * problem.error_scale(cell)
        };
        patch.cells.iter().all(keeps_bound).then_some(outcome)
    }
}

/// The cells outside the active set whose slope the patch can change.
struct Rim {
    /// Each cell, and its steepness before the step if that was above 1.
    cells: Vec<(usize, f64)>,
    thickness: Vec<f64>,
}

impl Rim {
    fn new(problem: &StepProblem<'_>, active: &ActiveSet, patch: &ActiveMesh) -> Self {
        let mut moves = vec![false; problem.load.len()];
        patch.nodes.iter().for_each(|&node| moves[node] = true);
        let elements = problem.elements.cells.iter().enumerate();
        let touching = elements.filter(|&(cell, element)| {
            !active.contains(cell) && element.present().any(|node| moves[node])
        });
        let cells = touching
            .map(|(cell, _)| (cell, problem.steepness(cell, &problem.state.thickness).max(1.0)));
        Self { cells: cells.collect(), thickness: problem.at_rest().thickness }
    }

    fn too_steep(
        &mut self,
        problem: &StepProblem<'_>,
        patch: &ActiveMesh,
        iterate: &Iterate,
        margin: f64,
    ) -> Vec<usize> {
        for (&node, &thickness) in patch.nodes.iter().zip(&iterate.thickness) {
            self.thickness[node] = thickness;
        }
        let over = self
            .cells
            .iter()
            .filter(|&&(cell, before)| problem.steepness(cell, &self.thickness) > before + margin);
        over.map(|&(cell, _)| cell).collect()
    }
}
