//! RTk: vector fields p + q·x on each cell, with p and q of degree k, whose normal component is
//! continuous. Their divergences are the discontinuous polynomials of degree k.

use sandflux_mesh::Mesh;

use crate::element::{Element, Layout, Scalar, Vector};
use crate::monomial;
use crate::rt0::Rt0;

/// The Raviart–Thomas element of this index k, which has order k + 1.
///
/// Its basis is λ^α·φᵢ for |α| = k, where φᵢ is the function of [`Rt0`] for facet i. If αᵢ = 0,
/// the product has a flux through that facet alone. Otherwise it has none through any facet, and
/// the products of d facets are independent.
#[derive(Debug, Clone, Copy)]
pub struct RaviartThomas(pub usize);

impl Element<Vector> for RaviartThomas {
    fn degree(&self) -> usize {
        self.0 + 1
    }

    fn layout(&self, dim: usize) -> Layout {
        let within = self.0.checked_sub(1).map_or(0, |degree| monomial::count(dim, degree));
        Layout { vertex: 0, facet: monomial::count(dim - 1, self.0), cell: dim * within }
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Vector {
        let (d, each) = (mesh.dim(), self.layout(mesh.dim()).facet);
        let (i, exponents) = match index.checked_sub(each * mesh.corners()) {
            None => {
                let ends = mesh.facet(mesh.cell_facets(cell)[index / each] as usize);
                let mut exponents = [0; 3];
                for (end, power) in ends.iter().zip(monomial::exponents(self.0, index % each)) {
                    exponents[mesh.cell(cell).iter().take_while(|&v| v != end).count()] = power;
                }
                (index / each, exponents)
            }
            Some(own) => {
                let mut exponents = monomial::exponents(self.0 - 1, own / d);
                exponents[own % d] += 1;
                (own % d, exponents)
            }
        };
        let Scalar { value: factor, gradient } = monomial::shape(mesh, cell, exponents, at);
        let Vector { value, divergence } = Rt0.shape(mesh, cell, i, at);
        Vector {
            value: value.map(|component| factor * component),
            divergence: factor * divergence + gradient[0] * value[0] + gradient[1] * value[1],
        }
    }
}

/// [`RaviartThomas`] of index one, with eight unknowns on a triangle.
#[derive(Debug, Clone, Copy)]
pub struct Rt1;

impl Element<Vector> for Rt1 {
    fn degree(&self) -> usize {
        2
    }

    fn layout(&self, dim: usize) -> Layout {
        RaviartThomas(1).layout(dim)
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Vector {
        RaviartThomas(1).shape(mesh, cell, index, at)
    }
}
