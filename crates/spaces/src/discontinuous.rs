//! Polynomials on each cell, shared with no other cell.

use sandflux_mesh::Mesh;

use crate::element::{Element, Layout, Scalar};
use crate::monomial;

/// The polynomials of this degree k, with the basis λ^α for |α| = k.
#[derive(Debug, Clone, Copy)]
pub struct Discontinuous(pub usize);

impl Element<Scalar> for Discontinuous {
    fn degree(&self) -> usize {
        self.0
    }

    fn layout(&self, dim: usize) -> Layout {
        Layout { vertex: 0, facet: 0, cell: monomial::count(dim, self.0) }
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Scalar {
        monomial::shape(mesh, cell, monomial::exponents(self.0, index), at)
    }
}

/// [`Discontinuous`] of degree one, whose unknowns are the values at each cell's corners.
#[derive(Debug, Clone, Copy)]
pub struct DiscontinuousP1;

impl Element<Scalar> for DiscontinuousP1 {
    fn degree(&self) -> usize {
        1
    }

    fn layout(&self, dim: usize) -> Layout {
        Discontinuous(1).layout(dim)
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Scalar {
        Discontinuous(1).shape(mesh, cell, index, at)
    }
}
