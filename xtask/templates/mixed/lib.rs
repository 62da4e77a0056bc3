//! The scheme `my-scheme`. It starts as the paper's scheme B with a Brezzi–Douglas–Marini flux.
//!
//! For another flux space, change [`Flux`]. For another rule or slope bound, change [`Spaces`].

use sandflux_mixed::{Mixed, Pair};
use sandflux_scheme::Mesh;
use sandflux_spaces::quadrature::{Rule, vertex_rule};
use sandflux_spaces::{Element, Layout, P0, Rt0, Scalar, Vector};

sandflux_scheme::export_scheme!(Mixed<Spaces>);

/// The flux's space, the space of its divergences, and where the slope is bounded.
pub struct Spaces;

impl Pair for Spaces {
    const NAME: &'static str = "my-scheme";
    const SUMMARY: &'static str = "constant surface, linear flux";
    const FLUX: &'static dyn Element<Vector> = &Flux;
    const SURFACE: &'static dyn Element<Scalar> = &P0;
    const RULE: Rule = vertex_rule;
}

/// BDM1: all linear vector fields whose normal component is continuous.
pub struct Flux;

impl Element<Vector> for Flux {
    fn degree(&self) -> usize {
        1
    }

    /// An unknown for each end of each facet.
    fn layout(&self, dim: usize) -> Layout {
        Layout { vertex: 0, facet: dim, cell: 0 }
    }

    /// λⱼ·φᵢ(xⱼ), where φᵢ is RT0's function for facet i, and corner j is an end of that facet.
    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Vector {
        let i = index / mesh.dim();
        // Both cells of a facet take its ends in the same order.
        let end = mesh.facet(mesh.cell_facets(cell)[i] as usize)[index % mesh.dim()];
        let j = mesh.cell(cell).iter().take_while(|&&vertex| vertex != end).count();
        let [x, y] = Rt0.shape(mesh, cell, i, [0, 1, 2].map(|k| f64::from(k == j))).value;
        let slope = mesh.barycentric_gradients(cell)[j];
        Vector { value: [at[j] * x, at[j] * y], divergence: slope[0] * x + slope[1] * y }
    }
}
