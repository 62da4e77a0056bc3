//! What no step changes: the mesh, the support, the boundary and the material.

use std::sync::Arc;

use sandflux_nonlinearity::vector::norm;
use sandflux_nonlinearity::{PowerLaw, SlopeBound, layer};
use sandflux_scheme::{Boundary, Error, Mesh, Setup, Step};
use sandflux_spaces::p1;

/// Up to this r − 1, the law's departure from r = 1 moves less than a solver resolves.
const CREEP: f64 = 1e-6;

/// A [`Setup`] in the form that solvers use.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ground {
    /// The mesh.
    pub mesh: Arc<Mesh>,
    /// πʰw0, at the vertices.
    pub support: Vec<f64>,
    /// |∇πʰw0| on each cell.
    pub slopes: Vec<f64>,
    /// The condition on each facet.
    pub boundary: Vec<Boundary>,
    /// The slope of repose, k0.
    pub repose: f64,
    /// The law of the flux.
    pub power: PowerLaw,
    /// The setup's ε; without one, the ε that makes the Péclet number at most 2.
    pub epsilon: f64,
}

impl Ground {
    /// The ground of a setup.
    pub fn new(setup: &Setup) -> Self {
        let mesh = &setup.mesh;
        let slopes =
            (0..mesh.cell_count()).map(|cell| norm(p1::gradient(mesh, &setup.support, cell)));
        let mut ground = Self {
            mesh: Arc::clone(mesh),
            support: setup.support.clone(),
            slopes: slopes.collect(),
            boundary: setup.boundary.clone(),
            repose: setup.repose,
            power: PowerLaw::new(setup.r),
            epsilon: 0.0,
        };
        ground.epsilon = setup.epsilon.unwrap_or_else(|| {
            layer::default_epsilon(ground.layer(), ground.repose * ground.mean_width())
        });
        ground
    }

    /// For a scheme that needs ε > 0. On a support that is nowhere steep, where ε has
    /// no effect, a zero is replaced.
    ///
    /// # Errors
    /// [`Error::Invalid`] if ε is zero and the support is steep.
    pub fn require_epsilon(&mut self) -> Result<(), Error> {
        if self.epsilon > 0.0 {
            return Ok(());
        }
        if self.layer() > 0.0 {
            return Err(Error::Invalid("on a support steeper than the sand this scheme needs `epsilon` above 0; the scheme \"march\" needs none".into()));
        }
        self.epsilon = self.repose * self.mean_width();
        Ok(())
    }

    /// The slope bound on a cell.
    #[inline]
    pub fn bound(&self, cell: usize) -> SlopeBound {
        SlopeBound::new(self.repose, self.slopes[cell])
    }

    /// A cell's size h: its length, or the h of a mesh of such triangles.
    #[inline]
    pub fn width(&self, cell: usize) -> f64 {
        self.mesh.width(cell)
    }

    /// The size h of a cell of mean measure.
    pub fn mean_width(&self) -> f64 {
        self.mesh.mean_width()
    }

    /// The greatest (k1 − k0)·h. Its ratio to ε is the cell Péclet number.
    pub fn layer(&self) -> f64 {
        let layers =
            (0..self.mesh.cell_count()).map(|cell| self.bound(cell).steepness() * self.width(cell));
        layers.fold(0.0, f64::max)
    }

    /// Whether r is so far above 1 that sand flows on every slope, and none is at rest.
    pub fn creeps(&self) -> bool {
        self.power.exponent() - 1.0 > CREEP
    }

    /// The mean thickness that a step's source adds to a cell, τ·Pʰfⁿ.
    #[inline]
    pub fn poured(&self, step: &Step<'_>, cell: usize) -> f64 {
        let moments = &step.source[cell * self.mesh.corners()..][..self.mesh.corners()];
        step.tau * moments.iter().sum::<f64>() / self.mesh.measure(cell)
    }

    /// What a user can change when a scheme with the paper's M_ε fails to converge.
    pub fn advice(&self) -> String {
        layer::advice(self.layer(), self.epsilon)
            .unwrap_or("lower `tau`, or raise the option `max_iterations` or `tolerance`".into())
    }
}
