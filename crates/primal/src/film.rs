//! The thin film of sand on steep ground, where M_ε depends on the surface.
//!
//! P1 has two cells, and so two slope constraints, for each node. On the film these
//! feed back through M_ε, the step's equations are not monotone, and Newton's path
//! folds. The cure is pseudo-transient: the bound on a film cell gives way by
//! inertia·(t − anchor) as the size t of its flux leaves an anchor, and the anchor
//! follows t until the bound gives way by less than a tolerance.

use sandflux_nonlinearity::SlopeBound;
use sandflux_stepping::Ground;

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
}

impl Relaxation {
    /// M_ε and dM_ε/dd, with a parabola in place of each kink.
    #[inline]
    pub fn bound(self, bound: SlopeBound, thickness: f64, epsilon: f64) -> (f64, f64) {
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

/// One cell's inertia.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Damper {
    pub inertia: f64,
    anchor: f64,
    /// How many times the common inertia this cell has, less one.
    boost: f64,
}

impl Damper {
    /// Moves the anchor to the flux `size`, for a cell of this thickness.
    #[inline]
    pub fn follow(
        &mut self,
        relaxation: Relaxation,
        ground: &Ground,
        cell: usize,
        tau: f64,
        thickness: f64,
        size: f64,
    ) {
        if !relaxation.anchored {
            let ramp = if thickness < REACH * ground.epsilon {
                ground.bound(cell).steepness() / ground.epsilon
            } else {
                0.0
            };
            self.inertia = relaxation.inertia * (1.0 + self.boost) * tau * ramp * ramp;
            self.anchor = size;
        }
    }

    /// By how much the bound gives way at a flux of this size.
    #[inline]
    pub fn give(&self, size: f64) -> f64 {
        self.inertia * (size - self.anchor)
    }

    /// Doubles the inertia near a cell that blocked the step, and lets it fade elsewhere.
    #[inline]
    pub fn adapt(&mut self, blocked: bool) {
        self.boost = if blocked { (2.0 * self.boost + 1.0).min(1e4) } else { 0.95 * self.boost };
    }
}

/// The unit of an error in a cell's bound: k0 times its Péclet number, kept between
/// 1 and 10. One unit is what an error of k0·h in the thickness would cause.
#[inline]
pub(crate) fn unit(ground: &Ground, cell: usize) -> f64 {
    let peclet = ground.bound(cell).steepness() * ground.width(cell) / ground.epsilon;
    ground.repose * if peclet > 1.0 { peclet.min(10.0) } else { 1.0 }
}
