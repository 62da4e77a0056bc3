//! The default solver: Newton's method along an interior path.
//!
//! Only the cells where sand is expected to move have their slopes bounded. If a
//! cell next to them ends up too steep, the set grows and the solve starts again.

use sandflux_nonlinearity::vector::{dot, norm};
use sandflux_scheme::Error;
use sandflux_stepping::{Extent, Scales};

use crate::elements::Patch;
use crate::film::{self, Relaxation};
use crate::interior::{Interior, Iterate};
use crate::problem::{Outcome, Problem};
use crate::settings::Settings;
use crate::steering::{Steering, is_mild};

/// The relative gap at which the path ends, and the slope's greatest excess over
/// its bound, in units of the tolerance.
const FINAL_GAP: f64 = 1e-3;
const EXCESS: f64 = 100.0;
/// The relative gap below which the moving cells are known.
const CLOSING: f64 = 1e-5;
/// The most iterations from one start.
const PATIENCE: u64 = 500;

/// A flux below this is the interior path's leak, and is taken as zero.
pub(crate) fn negligible(scales: Scales, settings: Settings) -> f64 {
    (1e-2 * settings.tolerance * scales.flux).max(f64::MIN_POSITIVE)
}

enum End {
    Solved(Outcome),
    /// These cells outside the patch are too steep.
    Overflowed(Vec<usize>),
    Stuck,
}

pub(crate) fn solve(
    problem: &Problem<'_>,
    scales: Scales,
    settings: Settings,
    film_tolerance: f64,
) -> Result<(Outcome, u64), Error> {
    let ground = problem.ground;
    let mut extent = problem.predict(scales);
    let mut reach = scales.advance.max(2.0 * ground.mean_width());
    let mut path = Path { problem, scales, settings, film_tolerance, iterations: 0, gap: 1.0 };
    let mut inset = match (scales.warm, is_mild(ground)) {
        (false, _) => 1.0,
        (true, false) => 0.1,
        (true, true) => 0.06,
    };
    while path.iterations < settings.max_iterations && inset < 100.0 {
        match path.follow(&extent, inset) {
            End::Solved(outcome) => return Ok((outcome, path.iterations)),
            End::Overflowed(cells) => {
                problem.grow(&mut extent, cells, reach);
                reach *= 2.0;
            }
            End::Stuck => inset *= 4.0,
        }
    }
    let Path { iterations, gap, .. } = path;
    let reason = format!(
        "Newton's method stopped at a gap of {gap:.1e} after {iterations} iterations; {}",
        ground.advice()
    );
    Err(Error::NotConverged { iterations, reason })
}

struct Path<'a> {
    problem: &'a Problem<'a>,
    scales: Scales,
    settings: Settings,
    film_tolerance: f64,
    iterations: u64,
    /// The last gap, relative to the typical flux times k0.
    gap: f64,
}

impl Path<'_> {
    fn follow(&mut self, extent: &Extent, inset: f64) -> End {
        let (problem, ground) = (self.problem, self.problem.ground);
        let mut interior =
            Interior::new(problem, Patch::new(ground, problem.elements, extent.cells()));
        if interior.patch.cells.is_empty() {
            return End::Solved(problem.at_rest());
        }
        let mut fringe = Fringe::new(problem, extent, &interior.patch);
        let mut iterate = interior.start(problem, self.scales, inset);
        let mut film = Steering::new(problem, self.film_tolerance);
        let (unit, last) = (self.scales.flux * ground.repose, FINAL_GAP * self.settings.tolerance);
        for _ in 0..PATIENCE.min(self.settings.max_iterations - self.iterations) {
            let progress = interior.linearize(problem, &iterate, film.relaxation);
            self.gap = progress.gap / unit;
            tracing::trace!(self.iterations, self.gap, progress.defect, progress.miss, "newton");
            if self.gap < 1e-2 {
                let cells = fringe.too_steep(
                    problem,
                    &interior.patch,
                    &iterate,
                    10.0 * self.settings.tolerance,
                );
                if !cells.is_empty() {
                    return End::Overflowed(cells);
                }
            }
            if self.gap <= last
                && progress.remainder < 10.0 * self.settings.tolerance
                && progress.miss <= self.film_tolerance + 20.0 * self.settings.tolerance
                && let Some(outcome) = self.accept(&interior.patch, &iterate, film.relaxation)
            {
                return End::Solved(outcome);
            }
            film.try_anchors(&iterate, progress, self.gap);
            // While the anchors move, the gap must stay as wide as the defect that they leave.
            let floor = if film.is_drifting() {
                (3.0 * progress.mean_defect).min(2.0 * self.gap).min(1e-3)
            } else {
                0.0
            };
            self.iterations += 1;
            match interior.advance(&mut iterate, unit * floor.max(0.3 * last), self.gap < CLOSING) {
                Ok(length) if length > 1e-8 => {
                    film.adapt(&mut interior, &mut iterate, progress, self.gap, length)
                }
                _ => break,
            }
        }
        End::Stuck
    }

    /// The outcome of an iterate's flux, if the surface that it leaves keeps its bounds.
    fn accept(&self, patch: &Patch, iterate: &Iterate, relaxation: Relaxation) -> Option<Outcome> {
        let (problem, least) = (self.problem, negligible(self.scales, self.settings));
        let mut flux = vec![[0.0; 2]; problem.state.flux.len()];
        for (&cell, own) in patch.cells.iter().zip(iterate.fluxes()) {
            // Even a leak shapes the surface on a very small or thin cell.
            let [a, b, c] = problem.elements.cells[cell].gradients.map(|g| dot(g, g));
            let felt = problem.ground.repose / (a.max(b).max(c) * problem.step.tau);
            if norm(own) > least.min(5.0 * self.settings.tolerance * felt) {
                flux[cell] = own;
            }
        }
        let outcome = problem.transport(flux);
        let give = if relaxation.inertia > 0.0 { self.film_tolerance } else { 0.0 };
        let keeps_bound = |&cell: &usize| {
            let (slope, bound, gain) = problem.law(cell, &outcome, least);
            slope - bound * gain
                <= EXCESS * self.settings.tolerance * bound
                    + give * film::unit(problem.ground, cell)
        };
        patch.cells.iter().all(keeps_bound).then_some(outcome)
    }
}

/// The cells outside the extent whose slope the patch can change.
struct Fringe {
    /// Each cell, and its steepness before the step if that was above 1.
    cells: Vec<(usize, f64)>,
    thickness: Vec<f64>,
}

impl Fringe {
    fn new(problem: &Problem<'_>, extent: &Extent, patch: &Patch) -> Self {
        let mut moves = vec![false; problem.load.len()];
        patch.nodes.iter().for_each(|&node| moves[node] = true);
        let elements = problem.elements.cells.iter().enumerate();
        let touching = elements.filter(|&(cell, element)| {
            !extent.contains(cell) && element.present().any(|node| moves[node])
        });
        let cells = touching
            .map(|(cell, _)| (cell, problem.steepness(cell, &problem.state.thickness).max(1.0)));
        Self { cells: cells.collect(), thickness: problem.at_rest().thickness }
    }

    fn too_steep(
        &mut self,
        problem: &Problem<'_>,
        patch: &Patch,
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
