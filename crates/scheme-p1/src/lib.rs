//! The paper's scheme A: a continuous, piecewise linear surface and a piecewise
//! constant flux. Its surface converges; its flux does so only weakly.

use sandflux_primal::{Primal, Space};
use sandflux_scheme::{Location, Mesh, Streams};

/// The paper's scheme A, `p1`.
pub type P1 = Primal<Lagrange>;

/// The paper's Uʰ, with a node at each vertex.
pub struct Lagrange;

impl Space for Lagrange {
    const NAME: &'static str = "p1";
    const SUMMARY: &'static str = "the paper's scheme A: continuous linear surface, constant flux";
    const POINTWISE_FLUX: bool = false;
    const STREAMS: Streams = Streams::NotCarried;
    const LOCATION: Location = Location::Vertex;

    fn nodes(mesh: &Mesh, cell: usize) -> &[u32] {
        mesh.cell(cell)
    }

    fn basis(_: &Mesh) -> (f64, f64) {
        (0.0, 1.0)
    }

    fn facet_nodes(mesh: &Mesh, facet: usize) -> Vec<usize> {
        mesh.facet(facet).iter().map(|&vertex| vertex as usize).collect()
    }

    fn from_vertices(_: &Mesh, values: &[f64]) -> Vec<f64> {
        values.to_vec()
    }
}
