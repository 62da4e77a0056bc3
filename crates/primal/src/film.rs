//! The thin film of sand on steep ground, where M_ε depends on the surface.
//!
//! P1 has two cells, and so two slope constraints, for each node. On the film these feed back
//! through M_ε, the step's equations are not monotone, and the central path folds. The cure is a
//! proximal term: a film cell's bound becomes M_ε + weight·(t − centre), where t is the size of
//! its flux. The centre follows t until the term is smaller than a tolerance.

use sandflux_nonlinearity::SlopeBound;
use sandflux_nonlinearity::lanes::Lanes;
use sandflux_stepping::Ground;

use crate::pack::Pack;
use crate::problem::StepProblem;
use crate::tuning::Tuning;

/// How the film is treated in one iteration. The default is the exact M_ε.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Proximal {
    /// The weight, as a fraction of the τ·M′² that would make the equations monotone.
    pub weight: f64,
    /// The term acts on sand thinner than this many ε.
    pub depth: f64,
    /// Whether the centres and weights stay as they are.
    pub frozen: bool,
    /// If set, a frozen centre is dragged along to keep its term under this many error scales.
    pub trust_radius: Option<f64>,
    /// An ε that stands in for any smaller one; zero once M_ε is the true one.
    pub widened: f64,
}

/// M_ε on each cell of a pack, and its derivative in the thickness.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    pub value: Lanes,
    pub by_thickness: Lanes,
}

impl Bound {
    #[inline(always)]
    pub fn new(ground: &Ground, pack: &Pack, thickness: Lanes, widened: f64) -> Self {
        if ground.law.depends_on_surface() {
            return Self::varying(ground, pack, thickness, widened);
        }
        let epsilon = ground.epsilon.max(widened);
        let mut all = Self { value: pack.repose, by_thickness: Lanes::ZERO };
        if pack.is_steep {
            for (k, (bound, thickness)) in pack.bounds.into_iter().zip(thickness.0).enumerate() {
                all.value.0[k] = bound.regularized(thickness, epsilon);
                all.by_thickness.0[k] = bound.derivative(thickness, epsilon);
            }
        }
        all
    }

    /// For a repose that depends on the surface.
    fn varying(ground: &Ground, pack: &Pack, thickness: Lanes, widened: f64) -> Self {
        let mut all = Self { value: Lanes::ZERO, by_thickness: Lanes::ZERO };
        for (k, (cell, thickness)) in pack.cells.into_iter().zip(thickness.0).enumerate() {
            let repose = ground.repose_at(cell as usize, thickness);
            let support_slope = ground.slopes[cell as usize];
            let bound = SlopeBound::new(repose.slope, support_slope);
            let epsilon = ground.epsilon_at(cell as usize).max(widened);
            let regularized = |bound: SlopeBound| bound.regularized(thickness, epsilon);
            all.value.0[k] = bound.regularized(thickness, epsilon);
            all.by_thickness.0[k] =
                bound.derivative(thickness, epsilon) + repose.chain(support_slope, regularized);
        }
        all
    }
}

/// The proximal term on each cell of a pack.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Term {
    pub weight: Lanes,
    centre: Lanes,
    /// By how many times the common weight a cell's own exceeds it.
    extra: Lanes,
}

impl Term {
    /// Moves the centres towards the flux `size`, for cells of this thickness. Returns how
    /// much the trust radius took off the bounds.
    #[inline(always)]
    pub fn follow(
        &mut self,
        proximal: Proximal,
        problem: &StepProblem<'_>,
        pack: &Pack,
        thickness: Lanes,
        size: Lanes,
    ) -> Lanes {
        if !proximal.frozen {
            let epsilon = Lanes::from_fn(|k| pack.bounds[k].width(problem.ground.epsilon));
            let on_film = |k: usize| thickness.0[k] < proximal.depth * epsilon.0[k];
            let ramp =
                Lanes::from_fn(|k| if on_film(k) { pack.bounds[k].steepness() } else { 0.0 })
                    / epsilon;
            self.weight = proximal.weight * problem.step.tau * (1.0 + self.extra) * ramp * ramp;
            self.centre = size;
        } else if let Some(trust_radius) = proximal.trust_radius {
            let (before, slack) = (self.value(size), trust_radius * pack.error_scale / self.weight);
            self.centre = self.centre.max(size - slack).min(size + slack);
            return before - self.value(size);
        }
        Lanes::ZERO
    }

    /// The term at a flux of this size.
    #[inline(always)]
    pub fn value(&self, size: Lanes) -> Lanes {
        self.weight * (size - self.centre)
    }

    /// Raises the weight near a cell that blocked the step, and lets that fade elsewhere.
    #[inline]
    pub fn adapt(&mut self, tuning: &Tuning, blocked: impl Fn(usize) -> bool) {
        for (k, extra) in self.extra.0.iter_mut().enumerate() {
            let raised = (tuning.local_growth * (1.0 + *extra) - 1.0).min(tuning.local_limit);
            *extra = if blocked(k) { raised } else { tuning.local_decay * *extra };
        }
    }
}
