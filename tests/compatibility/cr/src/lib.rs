//! The paper's scheme A with the surface's unknowns at the midpoints of edges.
//!
//! This space has enough unknowns for one slope constraint on each cell, so its
//! piecewise constant flux converges pointwise, which that of `p1` does not.

use sandflux_primal::{Primal, Space};
use sandflux_scheme::{Location, Mesh};
use sandflux_spaces::p1;

/// The scheme `cr`.
pub type Cr = Primal<CrouzeixRaviart>;

sandflux_scheme::export_scheme!(Cr);

/// Functions that are linear on each cell and continuous at the midpoints of facets.
pub struct CrouzeixRaviart;

impl Space for CrouzeixRaviart {
    const NAME: &'static str = "cr";
    const SUMMARY: &'static str = "Crouzeix-Raviart surface, constant flux";
    const POINTWISE_FLUX: bool = true;
    const LOCATION: Location = Location::Facet;

    fn nodes(mesh: &Mesh, cell: usize) -> &[u32] {
        mesh.cell_facets(cell)
    }

    /// φᵢ = 1 − d·λᵢ is one on the facet opposite corner i, and has mean zero on the others.
    fn basis(mesh: &Mesh) -> (f64, f64) {
        (1.0, -(mesh.dim() as f64))
    }

    fn facet_nodes(_: &Mesh, facet: usize) -> Vec<usize> {
        vec![facet]
    }

    fn from_vertices(mesh: &Mesh, values: &[f64]) -> Vec<f64> {
        (0..mesh.facet_count()).map(|facet| p1::facet_mean(mesh, values, facet)).collect()
    }
}
