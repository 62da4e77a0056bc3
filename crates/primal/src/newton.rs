//! The default solver: Newton's method along an interior path.
//!
//! Only the cells where sand is expected to move have their slopes bounded. If a
//! cell next to them ends up too steep, the set grows and the solve starts again.

use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::Error;
use sandflux_stepping::{Extent, Scales};

use crate::elements::Patch;
use crate::film::{self, Relaxation};
use crate::interior::{BLOCKED, Interior, Iterate, Progress};
use crate::problem::{Outcome, Problem};
use crate::settings::Settings;

/// The relative gap at which the path ends, and the slope's greatest excess over
/// its bound, in units of the tolerance.
const FINAL_GAP: f64 = 1e-3;
const EXCESS: f64 = 100.0;
/// The first inertia on a film, and the most.
const INERTIA: [f64; 2] = [1e-4, 1.0];
/// The most iterations from one start, and with one set of anchors.
const PATIENCE: u64 = 500;
const ANCHORED_PATIENCE: u64 = 30;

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
    let mut inset = if scales.warm { 0.1 } else { 1.0 };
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
        let mut film = Film::new(problem, self.film_tolerance);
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
                && progress.defect < 10.0 * self.settings.tolerance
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
            match interior.advance(&mut iterate, unit * floor.max(0.3 * last)) {
                Ok(length) if length > 1e-8 => {
                    film.adapt(&mut interior, &mut iterate, progress, length)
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
        for (&cell, own) in
            patch.cells.iter().zip(iterate.fluxes()).filter(|&(_, own)| norm(own) > least)
        {
            flux[cell] = own;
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

/// Steers the relaxation of the film, which starts when a step is first blocked.
struct Film {
    relaxation: Relaxation,
    tolerance: f64,
    /// The rounding to use once it starts; zero if there is no film.
    rounding: f64,
    /// The miss below which the anchors are fixed.
    aim: f64,
    /// The iterate at which they were fixed.
    checkpoint: Option<Iterate>,
    /// Iterations since they were fixed or freed.
    age: u64,
}

impl Film {
    fn new(problem: &Problem<'_>, tolerance: f64) -> Self {
        let ground = problem.ground;
        let rounding = (tolerance * ground.repose * ground.mean_width()).min(0.1 * ground.epsilon);
        let rounding = if ground.layer() > 0.0 { rounding } else { 0.0 };
        Self {
            relaxation: Relaxation::default(),
            tolerance,
            rounding,
            aim: 0.6 * tolerance,
            checkpoint: None,
            age: 0,
        }
    }

    fn is_drifting(&self) -> bool {
        self.relaxation.inertia > 0.0 && !self.relaxation.anchored
    }

    /// Fixes the anchors once the bounds are nearly exact, so that the gap can close.
    fn try_anchors(&mut self, iterate: &Iterate, progress: Progress, gap: f64) {
        if self.is_drifting() && progress.miss < self.aim + 3.0 * gap && gap < 1e-3 && self.age > 0
        {
            (self.relaxation.anchored, self.checkpoint, self.age) =
                (true, Some(iterate.clone()), 0);
        }
    }

    fn adapt(
        &mut self,
        interior: &mut Interior,
        iterate: &mut Iterate,
        progress: Progress,
        length: f64,
    ) {
        if self.rounding == 0.0 {
            return;
        }
        self.age += 1;
        interior.adapt_dampers();
        let inertia = &mut self.relaxation.inertia;
        let strayed = progress.miss > self.tolerance + 2.0 * progress.defect;
        if let Some(checkpoint) =
            self.checkpoint.take_if(|_| strayed || length < 0.02 || self.age > ANCHORED_PATIENCE)
        {
            *inertia *= if strayed { 1.0 } else { 2.0 };
            self.aim = (0.7 * self.aim).max(0.3 * self.tolerance);
            (*iterate, self.relaxation.anchored, self.age) = (checkpoint, false, 0);
        } else if self.checkpoint.is_none() && length < BLOCKED {
            *inertia = if *inertia == 0.0 { INERTIA[0] } else { (1.2 * *inertia).min(INERTIA[1]) };
            self.relaxation.rounding = self.rounding;
        } else if self.checkpoint.is_none() && length > 0.9 {
            *inertia *= 0.8;
        }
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
