//! The flux law on the cells of a pack, linearized.
//!
//! Each cell has s = (M·t^(r−1), ∇W) and y = (t, Q) in the cone x₀ ≥ |(x₁, x₂)|.
//! The law says that they are orthogonal. M and t^(r−1) are linearized with the rest.

use sandflux_linalg::Block;
use sandflux_nonlinearity::lanes::{LANES, Lanes};

use crate::cone::{Scaling, Triple, add_scaled, inverse_step, subtract};
use crate::film::{Bound, Proximal, Term};
use crate::pack::{Pack, Vectors};
use crate::problem::StepProblem;

/// (s, y), or a change in them.
pub(crate) type Pair = [Triple; 2];

/// The errors of s on each cell.
pub(crate) struct Errors {
    pub defect: Lanes,
    /// The defect against the centres that the last step was taken with.
    pub lagged_defect: Lanes,
    /// The error of s₀ against the exact M_ε.
    pub bound_error: Lanes,
}

/// The equations ds = defect + (by_mean·Pʰdd + by_t·dt, ∇dd) and dy + P²·ds = target.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Local {
    scaling: Scaling,
    defect: Triple,
    by_mean: Lanes,
    by_t: Lanes,
    target: Triple,
    /// The flux of diffusion, −ν·∇W.
    diffused: Vectors,
    /// c = P²·(by_t, 0, 0), with 1/(1 + c₀) in place of c₀.
    column: Triple,
    /// (ds, dy), and the reciprocal of the length at which it leaves the cones.
    pub step: Pair,
    pub obstruction: Lanes,
    pub term: Term,
}

impl Local {
    /// Linearizes at a pair and at the thickness of the unknowns, aiming at s·y = 0.
    #[inline(always)]
    pub fn linearize(
        &mut self,
        problem: &StepProblem<'_>,
        proximal: Proximal,
        pack: &Pack,
        thickness: &[f64],
        &[s, y]: &Pair,
    ) -> Errors {
        let power = problem.ground.law.power;
        let (mean, gradient) = pack.evaluate(thickness);
        let bound = Bound::new(problem.ground, pack, mean, proximal.widened);
        let gain = power.gain(y[0]);
        let drag = self.term.follow(proximal, problem, pack, mean, y[0]);
        self.scaling = Scaling::new(s, y);
        self.defect = [
            bound.value * gain + self.term.value(y[0]) - s[0],
            pack.support_slope[0] + gradient[0] - s[1],
            pack.support_slope[1] + gradient[1] - s[2],
        ];
        self.diffused = gradient.map(|part| -problem.ground.law.diffusion * part);
        self.by_mean = bound.by_thickness * gain;
        self.by_t =
            (power.exponent() - 1.0) * (bound.value * gain).max(s[0]) / y[0] + self.term.weight;
        let column = self.scaling.squared([self.by_t, Lanes::ZERO, Lanes::ZERO]);
        self.column = [1.0 / (1.0 + column[0]), column[1], column[2]];
        self.target = [-y[0], -y[1], -y[2]];
        let (bound_error, [first, x, z]) = (bound.value * gain - s[0], self.defect);
        let size = |first: Lanes| (first * first + x * x + z * z).sqrt();
        Errors {
            defect: size(first),
            lagged_defect: size(first + drag),
            bound_error: bound_error.max(-bound_error),
        }
    }

    /// Writes the cells' parts of the Jacobian.
    #[inline(always)]
    pub fn assemble(&self, pack: &Pack, diffusion: f64, blocks: &mut [Block; LANES]) {
        let rise = pack.share * self.by_mean;
        pack.assemble(
            #[inline(always)]
            |[x, y]| {
                let dy = self.respond([Lanes::ZERO; 3], [rise, x, y]);
                [diffusion * x - dy[1], diffusion * y - dy[2]]
            },
            self.by_mean,
            blocks,
        );
    }

    /// Aims at s·y = ν, with Mehrotra's correction from the last step if `corrected`.
    #[inline(always)]
    pub fn aim(&mut self, nu: f64, corrected: bool, &[_, y]: &Pair) {
        let [ds, dy] = if corrected { self.step } else { Pair::default() };
        self.target = subtract(self.scaling.target(nu, ds, dy), y);
    }

    /// What each cell would bring to its nodes if the surface did not change.
    #[inline(always)]
    pub fn inflows(&self, pack: &Pack, &[_, y]: &Pair) -> [Lanes; 3] {
        let dy = self.respond(self.target, self.defect);
        pack.moments([y[1] + dy[1] + self.diffused[0], y[2] + dy[2] + self.diffused[1]])
    }

    /// Finds the step that goes with a change in the thickness of the unknowns.
    #[inline(always)]
    pub fn follow(&mut self, pack: &Pack, change: &[f64], &[s, y]: &Pair) {
        let (mean, gradient) = pack.evaluate(change);
        let [first, x, z] = self.defect;
        let mut ds = [first + self.by_mean * mean, x + gradient[0], z + gradient[1]];
        let dy = self.respond(self.target, ds);
        ds[0] += self.by_t * dy[0];
        self.step = [ds, dy];
        self.obstruction = inverse_step(s, ds).max(inverse_step(y, dy));
    }

    /// The pair after this much of the step.
    #[inline(always)]
    pub fn moved(&self, &[s, y]: &Pair, length: f64) -> Pair {
        let length = Lanes::splat(length);
        [add_scaled(s, length, self.step[0]), add_scaled(y, length, self.step[1])]
    }

    /// The dy that goes with `target`, for the part of ds that does not depend on dt.
    #[inline(always)]
    fn respond(&self, target: Triple, ds: Triple) -> Triple {
        let dy = subtract(target, self.scaling.squared(ds));
        let dt = dy[0] * self.column[0];
        [dt, dy[1] - dt * self.column[1], dy[2] - dt * self.column[2]]
    }
}
