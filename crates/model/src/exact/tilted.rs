//! The cone under a point source on a plane of slope s < k0.

use std::f64::consts::PI;

use sandflux_mesh::Point;

use super::radial::Radial;
use crate::plane::{dot, norm};

#[derive(Debug, Clone, PartialEq)]
pub(super) struct TiltedState {
    dim: i32,
    repose: f64,
    tilt: Point,
    /// The thickness H under the source.
    peak: f64,
    /// dH/dt.
    speed: f64,
}

impl TiltedState {
    /// The cone holds k0·H²/(k0² − s²) in one dimension, and π·k0·H³/(3·(k0² − s²)^1.5) in two.
    pub fn new(problem: &Radial, tilt: Point, time: f64) -> Self {
        let Radial { dim, repose, rate, .. } = *problem;
        let order = (dim + 1) as f64;
        let shape = if dim == 1 { repose } else { PI * repose / 3.0 };
        let peak =
            (rate * time / shape).powf(1.0 / order) * (repose * repose - dot(tilt, tilt)).sqrt();
        Self { dim: dim as i32, repose, tilt, peak, speed: peak / (order * time) }
    }

    /// How much thinner the pile is at this offset from the source: k0·R + ∇w0·x.
    fn thinning(&self, offset: Point) -> f64 {
        self.repose * norm(offset) + dot(self.tilt, offset)
    }

    pub fn thickness(&self, offset: Point) -> f64 {
        (self.peak - self.thinning(offset)).max(0.0)
    }

    /// Along a ray whose foot is at L, |q| = (dH/dt)·(Lᵈ − Rᵈ)/(d·Rᵈ⁻¹).
    pub fn flux(&self, offset: Point) -> f64 {
        let beyond = (self.peak / self.thinning(offset)).powi(self.dim) - 1.0;
        self.speed * norm(offset) * beyond.max(0.0) / f64::from(self.dim)
    }
}
