//! Crouzeix–Raviart: linear on each cell, and continuous at the midpoints of facets.

use sandflux_mesh::Mesh;

use crate::element::{Element, Layout, Scalar};

/// The element with the basis 1 − d·λᵢ, which is one on facet i and has mean zero on the others.
#[derive(Debug, Clone, Copy)]
pub struct CrouzeixRaviart;

impl Element<Scalar> for CrouzeixRaviart {
    fn degree(&self) -> usize {
        1
    }

    fn layout(&self, _dim: usize) -> Layout {
        Layout { vertex: 0, facet: 1, cell: 0 }
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Scalar {
        let d = mesh.dim() as f64;
        let gradient = mesh.barycentric_gradients(cell)[index].map(|slope| -d * slope);
        Scalar { value: 1.0 - d * at[index], gradient }
    }
}
