//! A slope of repose that varies.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use crate::bound::SlopeBound;
use crate::vector::Vector;

/// A point of the domain, and the cell that it is seen from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Place {
    /// The cell's index in the mesh.
    pub cell: usize,
    /// The point.
    pub point: Vector,
}

/// The slope of repose at one place, time and height.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct LocalRepose {
    /// k0.
    pub slope: f64,
    /// ∂k0/∂w.
    pub by_surface: f64,
}

impl LocalRepose {
    /// A slope k0 and its derivative ∂k0/∂w.
    #[inline]
    pub fn new(slope: f64, by_surface: f64) -> Self {
        Self { slope, by_surface }
    }

    /// The part of dM_ε/dw that is due to the repose, ∂M_ε/∂k0 · ∂k0/∂w, for any `regularized`
    /// bound on a support of this slope. M_ε is a weighted mean of k0 and k1, so a difference
    /// gives its derivative in k0 exactly.
    #[inline]
    pub fn chain(self, support_slope: f64, regularized: impl Fn(SlopeBound) -> f64) -> f64 {
        if self.by_surface == 0.0 {
            return 0.0;
        }
        let step = 1e-6 * self.slope;
        let at = |repose| regularized(SlopeBound::new(repose, support_slope));
        self.by_surface * (at(self.slope + step) - at(self.slope)) / step
    }
}

type Function = dyn Fn(Place, f64, f64) -> LocalRepose + Send + Sync + RefUnwindSafe;

/// The slope of repose as a function k0(x, t, w).
#[derive(Clone)]
#[non_exhaustive]
pub struct VaryingRepose {
    function: Arc<Function>,
    /// Whether it may change with t. If it does not, a solver has less to do.
    pub depends_on_time: bool,
    /// Likewise with w.
    pub depends_on_surface: bool,
}

impl VaryingRepose {
    /// A function of a place, the time t and the surface w. It is taken to depend on all three.
    pub fn new(
        function: impl Fn(Place, f64, f64) -> LocalRepose + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { function: Arc::new(function), depends_on_time: true, depends_on_surface: true }
    }

    /// Its value, which may be anything. A solver should ask [`Law::repose_at`](crate::Law::repose_at).
    #[inline]
    pub fn at(&self, place: Place, time: f64, surface: f64) -> LocalRepose {
        (self.function)(place, time, surface)
    }
}

impl fmt::Debug for VaryingRepose {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("VaryingRepose")
    }
}
