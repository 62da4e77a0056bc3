//! The bound on the slope of the surface.

/// The steepest that the surface may be at one place, as a function of the
/// thickness d = w − w0 of the sand there.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct SlopeBound {
    repose: f64,
    bare: f64,
    /// The least ε that this place takes.
    film: f64,
}

impl SlopeBound {
    /// The bound for a slope of repose k0 on a support of slope |∇w0|.
    #[inline]
    pub fn new(repose: f64, support_slope: f64) -> Self {
        Self { repose, bare: repose.max(support_slope), film: 0.0 }
    }

    /// The same bound, whose M_ε takes an ε of at least `film`.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn with_film(self, film: f64) -> Self {
        Self { film, ..self }
    }

    /// The ε that it takes in place of a given one.
    #[doc(hidden)]
    #[inline]
    pub fn width(self, epsilon: f64) -> f64 {
        if self.film > epsilon { self.film } else { epsilon }
    }

    /// The slope of repose, k0.
    #[inline]
    pub fn repose(self) -> f64 {
        self.repose
    }

    /// The bound on bare ground, k1 = max(k0, |∇w0|).
    #[inline]
    pub fn bare(self) -> f64 {
        self.bare
    }

    /// By how much bare ground may be steeper than sand, k1 − k0.
    #[inline]
    pub fn steepness(self) -> f64 {
        self.bare - self.repose
    }

    /// M: k0 where d > 0, and k1 elsewhere.
    #[inline]
    pub fn sharp(self, thickness: f64) -> f64 {
        if thickness > 0.0 { self.repose } else { self.bare }
    }

    /// M_ε = k0 + (k1 − k0)·min(max(1 − d/ε, 0), 1), which is M when ε = 0.
    #[inline]
    pub fn regularized(self, thickness: f64, epsilon: f64) -> f64 {
        let epsilon = self.width(epsilon);
        if thickness > 0.0 && thickness < epsilon {
            (self.bare - self.steepness() * (thickness / epsilon)).max(self.repose)
        } else {
            self.sharp(thickness)
        }
    }

    /// dM_ε/dd, taken from the sand's side at the kinks.
    #[inline]
    pub fn derivative(self, thickness: f64, epsilon: f64) -> f64 {
        let epsilon = self.width(epsilon);
        if (0.0..epsilon).contains(&thickness) { -self.steepness() / epsilon } else { 0.0 }
    }
}

/// A regularized slope bound M_ε: how the bound passes from k1 on bare ground to k0 under sand.
pub trait Bound: Send + Sync {
    /// M_ε and its derivative dM_ε/dd, for a thickness d at a place whose unregularized bound is
    /// `sharp`. The thickness may be negative, and ε is above zero.
    fn at(&self, sharp: SlopeBound, thickness: f64, epsilon: f64) -> (f64, f64);
}

/// The paper's M_ε, which falls linearly from k1 at d = 0 to k0 at d = ε.
#[derive(Debug, Clone, Copy)]
pub struct Ramp;

impl Bound for Ramp {
    fn at(&self, sharp: SlopeBound, thickness: f64, epsilon: f64) -> (f64, f64) {
        (sharp.regularized(thickness, epsilon), sharp.derivative(thickness, epsilon))
    }
}
