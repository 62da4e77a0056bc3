//! The whole law that ties the flux to the slope, as a case declares it.

use crate::power::{PowerLaw, Smoothed};
use crate::repose::{LocalRepose, Place, VaryingRepose};
use crate::vector::Vector;

/// The law of the flux,
///
/// ```text
/// q = −(m + ν)·∇w,    |∇w| ≤ M,    m ≥ 0,    m·(M − |∇w|) = 0,
/// ```
///
/// in which M is the slope of repose k0(x, t, w) wherever there is sand. For r > 1, which needs
/// ν = 0, it is ∇w = −M·|q|^(r−2)·q.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Law {
    /// The slope of repose k0, or a typical value if it varies.
    pub repose: f64,
    /// The slope of repose, if it varies.
    pub varying_repose: Option<VaryingRepose>,
    /// The power r.
    pub power: PowerLaw,
    /// The diffusion ν.
    pub diffusion: f64,
}

impl Law {
    /// A repose under this share of the typical one is taken as not positive.
    pub const LEAST_REPOSE: f64 = 1e-6;

    /// The paper's law: one slope of repose, and no diffusion.
    pub fn new(repose: f64, power: PowerLaw) -> Self {
        Self { repose, varying_repose: None, power, diffusion: 0.0 }
    }

    /// Whether the repose changes with t.
    pub fn depends_on_time(&self) -> bool {
        self.varying_repose.as_ref().is_some_and(|repose| repose.depends_on_time)
    }

    /// Whether the repose changes with w.
    #[inline]
    pub fn depends_on_surface(&self) -> bool {
        self.varying_repose.as_ref().is_some_and(|repose| repose.depends_on_surface)
    }

    /// The repose at a place, a time and a height of the surface.
    ///
    /// It is always positive and finite, since an iterate may stray to heights where the case's
    /// formula is not. The program refuses a solution that ends at such a height.
    #[inline]
    pub fn repose_at(&self, place: Place, time: f64, surface: f64) -> LocalRepose {
        let Some(varying) = &self.varying_repose else { return LocalRepose::new(self.repose, 0.0) };
        let LocalRepose { slope, by_surface } = varying.at(place, time, surface);
        let least = Self::LEAST_REPOSE * self.repose;
        if !slope.is_finite() {
            LocalRepose::new(self.repose, 0.0)
        } else if slope < least {
            LocalRepose::new(least, 0.0)
        } else {
            LocalRepose::new(slope, if by_surface.is_finite() { by_surface } else { 0.0 })
        }
    }

    /// The slope that drives a flux, as a fraction of the `bound` M, with |q| smoothed by μ > 0.
    #[inline]
    pub fn smoothed(&self, flux: Vector, mu: f64, bound: f64) -> Smoothed {
        self.power.diffusive(flux, mu, self.diffusion * bound)
    }
}
