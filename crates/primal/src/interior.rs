//! One iteration of a primal-dual interior-point method on a patch.
//!
//! Each cell has s = (M·t^(r−1), ∇W) and y = (t, Q) in the cone x₀ ≥ |(x₁, x₂)|.
//! The flux law says that they are orthogonal; the method keeps both inside the
//! cone and drives s·y to zero. M and t^(r−1) are linearized with the rest.

use rayon::prelude::*;
use sandflux_linalg::{Block, NotFinite};
use sandflux_nonlinearity::vector::{Vector, norm};
use sandflux_stepping::Scales;

use crate::cone::{Scaling, Triple, combine, dot, inverse_step};
use crate::elements::{Element, Patch, symmetrize};
use crate::film::{self, Damper, Relaxation};
use crate::problem::Problem;

/// Cells to a task.
const CHUNK: usize = 2048;
/// A step goes this far towards the boundary of the cones.
const CLEARANCE: f64 = 0.95;
/// A cell that holds the step below this length is blocking it.
pub(crate) const BLOCKED: f64 = 0.3;

#[derive(Clone)]
pub(crate) struct Iterate {
    pub thickness: Vec<f64>,
    /// (s, y) on each cell.
    pairs: Vec<[Triple; 2]>,
}

impl Iterate {
    /// The last step's flux and the surface that it would leave, moved inside the cones
    /// by a fraction `inset` of the typical flux and a third as much of k0.
    pub fn start(problem: &Problem<'_>, patch: &Patch, scales: Scales, inset: f64) -> Self {
        let ground = problem.ground;
        let thickness = if scales.warm {
            patch.restrict(&problem.transport(problem.state.flux.clone()).thickness)
        } else {
            patch.restrict(&problem.state.thickness)
        };
        let pairs = patch.elements.iter().zip(&patch.cells).map(|(element, &cell)| {
            let (slope, flux) = (element.slope(&thickness), problem.state.flux[cell]);
            let t = norm(flux) + inset * scales.flux;
            let bound = ground.bound(cell).regularized(element.mean(&thickness), ground.epsilon);
            let s0 = (bound * ground.power.gain(t)).max(norm(slope)) + inset * ground.repose / 3.0;
            [[s0, slope[0], slope[1]], [t, flux[0], flux[1]]]
        });
        Self { pairs: pairs.collect(), thickness }
    }

    pub fn fluxes(&self) -> impl Iterator<Item = Vector> + '_ {
        self.pairs.iter().map(|&[_, [_, x, y]]| [x, y])
    }
}

/// One cell's linearized equations: ds = defect + (by_mean·Pʰdd + by_t·dt, ∇dd).
#[derive(Debug, Clone, Copy, Default)]
struct Local {
    scaling: Scaling,
    defect: Triple,
    by_mean: f64,
    by_t: f64,
    /// dy + P²·ds.
    target: Triple,
    /// (ds, dy), and the reciprocal of the length at which it leaves the cones.
    step: [Triple; 2],
    obstruction: f64,
    damper: Damper,
    /// The error of s₀ against the exact M_ε, in `film::unit`s.
    miss: f64,
}

impl Local {
    /// The dy that goes with `target`, for the part of ds that does not depend on dt.
    #[inline]
    fn respond(&self, target: Triple, ds: Triple) -> Triple {
        let dy = combine(1.0, target, -1.0, self.scaling.squared(ds));
        if self.by_t == 0.0 {
            return dy;
        }
        let column = self.scaling.squared([self.by_t, 0.0, 0.0]);
        let dt = dy[0] / (1.0 + column[0]);
        [dt, dy[1] - dt * column[1], dy[2] - dt * column[2]]
    }
}

/// How far an iterate is from the solution.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Progress {
    /// The mean of s·y.
    pub gap: f64,
    /// The greatest and the mean defect of s, relative to k0.
    pub defect: f64,
    pub mean_defect: f64,
    /// The greatest error of s₀ against the exact M_ε, in `film::unit`s.
    pub miss: f64,
}

pub(crate) struct Interior {
    pub patch: Patch,
    load: Vec<f64>,
    locals: Vec<Local>,
    blocks: Vec<Block>,
    change: Vec<f64>,
    blocked: Vec<bool>,
    measure: f64,
    gap: f64,
}

impl Interior {
    pub fn new(problem: &Problem<'_>, patch: Patch) -> Self {
        Self {
            load: patch.restrict(&problem.load),
            locals: vec![Local::default(); patch.cells.len()],
            blocks: vec![Block::default(); patch.cells.len()],
            change: vec![0.0; patch.nodes.len()],
            blocked: vec![false; patch.nodes.len()],
            measure: patch.elements.iter().map(|element| element.measure).sum(),
            gap: 0.0,
            patch,
        }
    }

    /// Evaluates the equations at an iterate.
    pub fn linearize(
        &mut self,
        problem: &Problem<'_>,
        iterate: &Iterate,
        relaxation: Relaxation,
    ) -> Progress {
        let (ground, tau, patch) = (problem.ground, problem.step.tau, &self.patch);
        let cells =
            (&patch.elements, &patch.cells, &iterate.pairs, &mut self.locals, &mut self.blocks);
        cells.into_par_iter().with_min_len(CHUNK).for_each(
            |(element, &cell, &[s, y], local, block)| {
                let (mean, slope) =
                    (element.mean(&iterate.thickness), element.slope(&iterate.thickness));
                let (bound, by_thickness) =
                    relaxation.bound(ground.bound(cell), mean, ground.epsilon);
                let gain = ground.power.gain(y[0]);
                local.damper.follow(relaxation, ground, cell, tau, mean, y[0]);
                local.scaling = Scaling::new(s, y);
                local.defect = [
                    bound * gain + local.damper.give(y[0]) - s[0],
                    slope[0] - s[1],
                    slope[1] - s[2],
                ];
                local.by_mean = by_thickness * gain;
                local.by_t = (ground.power.exponent() - 1.0) * (bound * gain).max(s[0]) / y[0]
                    + local.damper.inertia;
                local.target = y.map(|y| -y);
                if relaxation.inertia > 0.0 {
                    let exact = ground.bound(cell).regularized(mean, ground.epsilon);
                    local.miss = (exact * gain - s[0]).abs() / film::unit(ground, cell);
                }
                *block = patch.block(element, tau, |gradient, mean| {
                    let dy =
                        local.respond([0.0; 3], [local.by_mean * mean, gradient[0], gradient[1]]);
                    [-dy[1], -dy[2]]
                });
                if local.by_mean == 0.0 {
                    symmetrize(block);
                }
            },
        );
        let mut progress = Progress::default();
        for ((element, local), &[s, y]) in
            patch.elements.iter().zip(&self.locals).zip(&iterate.pairs)
        {
            let (defect, share) = (
                dot(local.defect, local.defect).sqrt() / ground.repose,
                element.measure / self.measure,
            );
            progress.gap += share * dot(s, y);
            progress.mean_defect += share * defect;
            progress.defect = progress.defect.max(defect);
            progress.miss = progress.miss.max(local.miss);
        }
        self.gap = progress.gap;
        progress
    }

    /// Takes Mehrotra's predictor-corrector step from the iterate last linearized,
    /// aiming at a gap of no less than `floor`. Returns the length of the step.
    pub fn advance(
        &mut self,
        tau: f64,
        iterate: &mut Iterate,
        floor: f64,
    ) -> Result<f64, NotFinite> {
        self.patch.solver.factor(&self.blocks)?;
        let affine = self.direction(tau, iterate).min(1.0);
        let nu = (self.gap * (self.gap_after(iterate, affine) / self.gap).powi(3)).max(floor);
        (&mut self.locals, &iterate.pairs).into_par_iter().with_min_len(CHUNK).for_each(
            |(local, &[_, y])| {
                local.target =
                    combine(1.0, local.scaling.target(nu, local.step[0], local.step[1]), -1.0, y);
            },
        );
        let length = (CLEARANCE * self.direction(tau, iterate)).min(1.0);
        for (thickness, change) in iterate.thickness.iter_mut().zip(&self.change) {
            *thickness += length * change;
        }
        for (pair, local) in iterate.pairs.iter_mut().zip(&self.locals) {
            *pair = [0, 1].map(|k| combine(1.0, pair[k], length, local.step[k]));
        }
        Ok(length)
    }

    /// Raises the inertia around the cells that blocked the last step.
    pub fn adapt_dampers(&mut self) {
        let Self { patch, locals, blocked, .. } = self;
        blocked.fill(false);
        for (element, _) in patch
            .elements
            .iter()
            .zip(&*locals)
            .filter(|(_, local)| local.obstruction * BLOCKED > 1.0)
        {
            element.present().for_each(|unknown| blocked[unknown] = true);
        }
        for (element, local) in patch.elements.iter().zip(locals) {
            local.damper.adapt(element.present().any(|unknown| blocked[unknown]));
        }
    }

    /// Solves for the step to the cells' targets, and returns how far it stays in the cones.
    fn direction(&mut self, tau: f64, iterate: &Iterate) -> f64 {
        let Self { patch, load, locals, change, .. } = self;
        for (k, change) in change.iter_mut().enumerate() {
            *change = patch.mass[k] * (load[k] - iterate.thickness[k]) / tau;
        }
        for ((element, local), [_, y]) in patch.elements.iter().zip(&*locals).zip(&iterate.pairs) {
            let dy = local.respond(local.target, local.defect);
            element.scatter([y[1] + dy[1], y[2] + dy[2]], change);
        }
        patch.solver.solve(change);
        let finish = |(element, local, &[s, y]): (&Element, &mut Local, &[Triple; 2])| {
            let [x, z] = element.gradient(change);
            let mut ds =
                combine(1.0, local.defect, 1.0, [local.by_mean * element.mean(change), x, z]);
            let dy = local.respond(local.target, ds);
            ds[0] += local.by_t * dy[0];
            local.step = [ds, dy];
            local.obstruction = inverse_step(s, ds).max(inverse_step(y, dy));
            local.obstruction
        };
        let cells = (&patch.elements, locals, &iterate.pairs).into_par_iter().with_min_len(CHUNK);
        1.0 / cells.map(finish).reduce(|| 0.0, f64::max)
    }

    /// The mean of s·y after a step of this length.
    fn gap_after(&self, iterate: &Iterate, length: f64) -> f64 {
        let cells = self.patch.elements.iter().zip(&self.locals).zip(&iterate.pairs);
        let gaps = cells.map(|((element, local), pair)| {
            let [s, y] = [0, 1].map(|k| combine(1.0, pair[k], length, local.step[k]));
            element.measure * dot(s, y)
        });
        gaps.sum::<f64>() / self.measure
    }
}
