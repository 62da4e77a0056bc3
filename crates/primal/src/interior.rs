//! One iteration of a primal-dual interior-point method on a patch.
//!
//! It keeps each cell's pair (s, y) inside the cone, and drives s·y to zero.

use sandflux_linalg::{Block, NotFinite, vectorized};
use sandflux_nonlinearity::lanes::{LANES, Lanes};
use sandflux_nonlinearity::vector::{Vector, norm};
use sandflux_stepping::{Scales, parallel};

use crate::cone::dot;
use crate::elements::ActiveMesh;
use crate::film::{Bound, Proximal};
use crate::local::{Errors, Local, Pair};
use crate::pack::Pack;
use crate::problem::StepProblem;
use crate::tuning::Tuning;

/// Packs to a task. Sums go by chunks, so threads change no result.
const CHUNK: usize = 512;

#[derive(Clone)]
pub(crate) struct Iterate {
    pub thickness: Vec<f64>,
    pairs: Vec<Pair>,
}

impl Iterate {
    /// Q on each cell of the patch, and then on those that fill up the last pack.
    pub fn fluxes(&self) -> impl Iterator<Item = Vector> + '_ {
        self.pairs.iter().flat_map(|&[_, [_, x, y]]| (0..LANES).map(move |k| [x.0[k], y.0[k]]))
    }
}

/// How far an iterate is from the solution.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Progress {
    /// The mean of s·y, over the typical flux times k0.
    pub gap: f64,
    /// The greatest and the mean defect of s, relative to k0.
    pub defect: f64,
    pub mean_defect: f64,
    /// The greatest defect against the centres that the last step was taken with.
    pub lagged_defect: f64,
    /// The greatest error of s₀ against the exact M_ε, in error scales.
    pub bound_error: f64,
}

/// Two sums and three maxima over cells.
#[derive(Clone, Copy, Default)]
struct Tally {
    sums: [Lanes; 2],
    maxima: [Lanes; 3],
}

impl Tally {
    #[inline(always)]
    fn join(self, other: Self) -> Self {
        let (sum, max) = (
            |k: usize| self.sums[k] + other.sums[k],
            |k: usize| self.maxima[k].max(other.maxima[k]),
        );
        Self { sums: [sum(0), sum(1)], maxima: [max(0), max(1), max(2)] }
    }
}

/// A pack's equations, and its part of their right-hand side.
#[derive(Clone, Copy, Default)]
struct Work {
    local: Local,
    inflows: [Lanes; 3],
}

pub(crate) struct Interior {
    pub patch: ActiveMesh,
    packs: Vec<Pack>,
    work: Vec<Work>,
    blocks: Vec<[Block; LANES]>,
    load: Vec<f64>,
    change: Vec<f64>,
    /// Whether each unknown belongs to a cell that blocked the last step.
    blocked: Vec<bool>,
    measure: f64,
    tau: f64,
    /// The mean of s·y at the iterate last linearized, and the typical flux times k0.
    gap: f64,
    gap_scale: f64,
}

impl Interior {
    pub fn new(problem: &StepProblem<'_>, scales: Scales, patch: ActiveMesh) -> Self {
        let packs = Pack::all(problem, &patch);
        Self {
            work: vec![Work::default(); packs.len()],
            blocks: vec![Default::default(); packs.len()],
            load: patch.restrict(&problem.load),
            change: vec![0.0; patch.nodes.len()],
            blocked: vec![false; patch.nodes.len()],
            measure: patch.elements.iter().map(|element| element.measure).sum(),
            tau: problem.step.tau,
            gap: 0.0,
            gap_scale: scales.flux * problem.ground.repose,
            packs,
            patch,
        }
    }

    /// The last step's flux and the surface that it would leave, moved inside the cones
    /// by a fraction `shift` of the typical flux and a third as much of k0.
    pub fn start(&self, problem: &StepProblem<'_>, scales: Scales, shift: f64) -> Iterate {
        let (ground, state) = (problem.ground, problem.state);
        let thickness = if scales.warm && ground.law.diffusion == 0.0 {
            self.patch.restrict(&problem.transport(state.flux.clone()).thickness)
        } else {
            self.patch.restrict(&state.thickness)
        };
        let pairs = self.packs.iter().map(|pack| {
            let (mean, gradient) = pack.evaluate(&thickness);
            let slope = [0, 1].map(|x| pack.support_slope[x] + gradient[x]);
            let sliding = pack.cells.map(|cell| {
                problem.sliding(cell as usize, state.flux[cell as usize], &state.thickness)
            });
            let flux = [0, 1].map(|x| Lanes(sliding.map(|flux| flux[x])));
            let t = shift * scales.flux + norm(flux);
            let bound = Bound::new(ground, pack, mean, 0.0).value;
            let friction = bound * ground.law.power.gain(t);
            let s0 = shift * ground.repose / 3.0 + friction.max(norm(slope));
            [[s0, slope[0], slope[1]], [t, flux[0], flux[1]]]
        });
        Iterate { pairs: pairs.collect(), thickness }
    }

    /// Evaluates the equations at an iterate.
    pub fn linearize(
        &mut self,
        problem: &StepProblem<'_>,
        iterate: &Iterate,
        proximal: Proximal,
    ) -> Progress {
        let Tally { sums, maxima } = self.sweep(
            iterate,
            #[inline(always)]
            |pack, pair, Work { local, inflows }, blocks| {
                let Errors { defect, lagged_defect, bound_error } =
                    local.linearize(problem, proximal, pack, &iterate.thickness, pair);
                local.assemble(pack, problem.ground.law.diffusion, blocks);
                *inflows = local.inflows(pack, pair);
                Tally {
                    sums: [pack.measure * dot(pair[0], pair[1]), pack.measure * defect],
                    maxima: [defect, bound_error / pack.error_scale, lagged_defect],
                }
            },
        );
        self.gap = sums[0].sum() / self.measure;
        let repose = problem.ground.repose;
        Progress {
            gap: self.gap / self.gap_scale,
            defect: maxima[0].greatest() / repose,
            lagged_defect: maxima[2].greatest() / repose,
            mean_defect: sums[1].sum() / (self.measure * repose),
            bound_error: if proximal.weight > 0.0 { maxima[1].greatest() } else { 0.0 },
        }
    }

    /// Takes Mehrotra's predictor-corrector step from the iterate last linearized,
    /// aiming at a relative gap of no less than `floor`. Returns the length of the step.
    pub fn advance(
        &mut self,
        iterate: &mut Iterate,
        floor: f64,
        tuning: &Tuning,
    ) -> Result<f64, NotFinite> {
        self.patch.solver.factor(self.blocks.as_flattened())?;
        let (reach, [first, second]) = self.direction(iterate);
        let affine = reach.min(1.0);
        let fall = 1.0 + affine * (first + affine * second) / self.gap;
        let nu = (self.gap * fall.powi(tuning.centring_power)).max(floor * self.gap_scale);
        self.sweep(
            iterate,
            #[inline(always)]
            |pack, pair, Work { local, inflows }, _| {
                local.aim(nu, tuning.corrector, pair);
                *inflows = local.inflows(pack, pair);
                Tally::default()
            },
        );
        let (reach, _) = self.direction(iterate);
        let closing = self.gap < tuning.closing_gap * self.gap_scale && reach > tuning.whole_length;
        let fraction = if closing { tuning.closing_fraction } else { tuning.step_fraction };
        let length = (fraction * reach).min(1.0);
        for (thickness, change) in iterate.thickness.iter_mut().zip(&self.change) {
            *thickness += length * change;
        }
        for (pair, work) in iterate.pairs.iter_mut().zip(&self.work) {
            *pair = work.local.moved(pair, length);
        }
        Ok(length)
    }

    /// Raises the weight around the cells that blocked the last step.
    pub fn adapt_local_weights(&mut self, tuning: &Tuning) {
        let Self { packs, work, blocked, .. } = self;
        blocked.fill(false);
        for (pack, work) in packs.iter().zip(&*work) {
            let cells = pack.unknowns.iter().zip(work.local.obstruction.0);
            for (unknowns, _) in
                cells.filter(|(_, obstruction)| obstruction * tuning.blocked_length > 1.0)
            {
                for &unknown in unknowns {
                    if let Some(flag) = blocked.get_mut(unknown as usize) {
                        *flag = true;
                    }
                }
            }
        }
        let is_blocked = |&unknown: &u32| blocked.get(unknown as usize) == Some(&true);
        for (pack, work) in packs.iter().zip(work).filter(|(pack, _)| pack.is_steep) {
            work.local.term.adapt(tuning, |k| pack.unknowns[k].iter().any(is_blocked));
        }
    }

    /// Solves for the step to the cells' targets. Returns how far it stays in the cones,
    /// and the terms of first and second order in the mean of s·y along it.
    fn direction(&mut self, iterate: &Iterate) -> (f64, [f64; 2]) {
        let mut change = std::mem::take(&mut self.change);
        for (k, change) in change.iter_mut().enumerate() {
            *change = self.patch.mass[k] * (self.load[k] - iterate.thickness[k]) / self.tau;
        }
        for (pack, work) in self.packs.iter().zip(&self.work) {
            pack.scatter(&work.inflows, &mut change);
        }
        self.patch.solver.solve(&mut change);
        let Tally { sums, maxima } = self.sweep(
            iterate,
            #[inline(always)]
            |pack, pair, Work { local, .. }, _| {
                local.follow(pack, &change, pair);
                let ([s, y], [ds, dy]) = (*pair, local.step);
                Tally {
                    sums: [pack.measure * (dot(s, dy) + dot(ds, y)), pack.measure * dot(ds, dy)],
                    maxima: [local.obstruction; 3],
                }
            },
        );
        self.change = change;
        (1.0 / maxima[0].greatest(), sums.map(|sum| sum.sum() / self.measure))
    }

    /// Visits every pack, and joins their tallies.
    fn sweep(
        &mut self,
        iterate: &Iterate,
        visit: impl Fn(&Pack, &Pair, &mut Work, &mut [Block; LANES]) -> Tally + Sync,
    ) -> Tally {
        let given = self.packs.chunks(CHUNK).zip(iterate.pairs.chunks(CHUNK));
        let chunks = given.zip(self.work.chunks_mut(CHUNK).zip(self.blocks.chunks_mut(CHUNK)));
        let tallies = parallel::map(chunks, |((packs, pairs), (work, blocks))| {
            vectorized(
                #[inline(always)]
                || {
                    let mut tally = Tally::default();
                    for (k, pack) in packs.iter().enumerate() {
                        tally = tally.join(visit(pack, &pairs[k], &mut work[k], &mut blocks[k]));
                    }
                    tally
                },
            )
        });
        tallies.fold(Tally::default(), Tally::join)
    }
}
