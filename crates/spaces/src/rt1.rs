//! RT1: vector fields p + q·x on each cell, with p and q linear, whose normal component is
//! continuous. Their divergences are the discontinuous linear functions.

use sandflux_mesh::Mesh;

use crate::element::{Element, Layout, Vector};
use crate::rt0::Rt0;

/// The Raviart–Thomas element of second order, with eight unknowns on a triangle.
///
/// Its basis is λⱼ·φᵢ, where φᵢ is the function of [`Rt0`] for facet i. For each end j of that
/// facet, the product has a linear flux through it and none through the others. For j = i it has
/// no flux through any facet, and d of those products are independent.
#[derive(Debug, Clone, Copy)]
pub struct Rt1;

impl Element<Vector> for Rt1 {
    fn degree(&self) -> usize {
        2
    }

    fn layout(&self, dim: usize) -> Layout {
        Layout { vertex: 0, facet: dim, cell: dim }
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Vector {
        let d = mesh.dim();
        let (i, j) = match mesh.cell_facets(cell).get(index / d) {
            Some(&facet) => {
                let end = mesh.facet(facet as usize)[index % d];
                (index / d, mesh.cell(cell).iter().take_while(|&&vertex| vertex != end).count())
            }
            None => (index % d, index % d),
        };
        let Vector { value, divergence } = Rt0.shape(mesh, cell, i, at);
        let slope = mesh.barycentric_gradients(cell)[j];
        Vector {
            value: value.map(|component| at[j] * component),
            divergence: at[j] * divergence + slope[0] * value[0] + slope[1] * value[1],
        }
    }
}
