//! The thin film of sand on steep ground, where M_ε depends on the surface.
//!
//! P1 has two cells, and so two slope constraints, for each node. On the film these
//! feed back through M_ε, the step's equations are not monotone, and Newton's path
//! folds. The cure is pseudo-transient: the bound on a film cell gives way by
//! inertia·(t − anchor) as the size t of its flux leaves an anchor, and the anchor
//! follows t until the bound gives way by less than a tolerance.

use sandflux_nonlinearity::SlopeBound;
use sandflux_nonlinearity::lanes::Lanes;
use sandflux_stepping::Ground;

use crate::pack::Pack;
use crate::problem::Problem;

/// The film reaches to this many ε.
const REACH: f64 = 1.2;

/// How the film is treated in one iteration. The default is the exact M_ε.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Relaxation {
    /// The inertia, as a fraction of the τ·M′² that would make the equations monotone.
    pub inertia: f64,
    /// The thickness over which the kinks of M_ε are rounded.
    pub rounding: f64,
    /// Whether the anchors and inertias stay as they are.
    pub anchored: bool,
    /// If set, a bound that gives way by this many [`unit`]s drags its anchor along.
    pub leash: Option<f64>,
}

impl Relaxation {
    /// M_ε and dM_ε/dd, with a parabola in place of each kink.
    #[inline(always)]
    fn bound(self, bound: SlopeBound, thickness: f64, epsilon: f64) -> (f64, f64) {
        let (mut value, mut slope) =
            (bound.regularized(thickness, epsilon), bound.derivative(thickness, epsilon));
        for (kink, bend) in [(0.0, -1.0), (epsilon, 1.0)] {
            let near = self.rounding - (thickness - kink).abs();
            if near > 0.0 {
                let curvature = bend * bound.steepness() / (2.0 * self.rounding * epsilon);
                value += 0.5 * curvature * near * near;
                slope += curvature * if thickness < kink { near } else { -near };
            }
        }
        (value, slope)
    }
}

/// The bound on each cell of a pack.
#[derive(Clone, Copy)]
pub(crate) struct Bound {
    /// The exact M_ε.
    pub exact: Lanes,
    /// M_ε with its kinks rounded, and its derivative in the thickness.
    pub rounded: Lanes,
    pub by_thickness: Lanes,
}

impl Bound {
    #[inline(always)]
    pub fn new(relaxation: Relaxation, ground: &Ground, pack: &Pack, thickness: Lanes) -> Self {
        let repose = Lanes::splat(ground.repose);
        let mut all = Self { exact: repose, rounded: repose, by_thickness: Lanes::ZERO };
        if pack.is_steep {
            for (k, (bound, thickness)) in pack.bounds.into_iter().zip(thickness.0).enumerate() {
                all.exact.0[k] = bound.regularized(thickness, ground.epsilon);
                (all.rounded.0[k], all.by_thickness.0[k]) =
                    relaxation.bound(bound, thickness, ground.epsilon);
            }
        }
        all
    }
}

/// The inertia of each cell of a pack.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Damper {
    pub inertia: Lanes,
    anchor: Lanes,
    /// How many times the common inertia a cell has, less one.
    boost: Lanes,
}

impl Damper {
    /// Moves the anchors towards the flux `size`, for cells of this thickness. Returns how
    /// much the leash took off the bounds.
    #[inline(always)]
    pub fn follow(
        &mut self,
        relaxation: Relaxation,
        problem: &Problem<'_>,
        pack: &Pack,
        thickness: Lanes,
        size: Lanes,
    ) -> Lanes {
        if !relaxation.anchored {
            let epsilon = problem.ground.epsilon;
            let on_film = |k: usize| thickness.0[k] < REACH * epsilon;
            let ramp =
                Lanes::from_fn(|k| if on_film(k) { pack.bounds[k].steepness() } else { 0.0 })
                    / Lanes::splat(epsilon);
            self.inertia = relaxation.inertia * problem.step.tau * (1.0 + self.boost) * ramp * ramp;
            self.anchor = size;
        } else if let Some(leash) = relaxation.leash {
            let (before, slack) = (self.give(size), leash * pack.unit / self.inertia);
            self.anchor = self.anchor.max(size - slack).min(size + slack);
            return before - self.give(size);
        }
        Lanes::ZERO
    }

    /// By how much the bounds give way at a flux of this size.
    #[inline(always)]
    pub fn give(&self, size: Lanes) -> Lanes {
        self.inertia * (size - self.anchor)
    }

    /// Doubles the inertia near a cell that blocked the step, and lets it fade elsewhere.
    #[inline]
    pub fn adapt(&mut self, blocked: impl Fn(usize) -> bool) {
        for (k, boost) in self.boost.0.iter_mut().enumerate() {
            *boost = if blocked(k) { (2.0 * *boost + 1.0).min(1e4) } else { 0.95 * *boost };
        }
    }
}

/// The unit of an error in a cell's bound: k0 times its Péclet number, kept between
/// 1 and 10. One unit is what an error of k0·h in the thickness would cause.
#[inline]
pub(crate) fn unit(ground: &Ground, cell: usize) -> f64 {
    let peclet = ground.bound(cell).steepness() * ground.width(cell) / ground.epsilon;
    ground.repose * if peclet > 1.0 { peclet.min(10.0) } else { 1.0 }
}
