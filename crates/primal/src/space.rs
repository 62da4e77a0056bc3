//! What a space must say to become a scheme.

use sandflux_scheme::{Location, Mesh};

/// Functions that are linear on each cell, with one node for each of its corners.
///
/// A function's mean over a cell must be the mean of its values at those nodes.
pub trait Space: 'static {
    /// The name of the scheme on this space.
    const NAME: &'static str;
    /// One line on that scheme.
    const SUMMARY: &'static str;
    /// Whether its flux converges pointwise.
    const POINTWISE_FLUX: bool;
    /// Where the nodes lie.
    const LOCATION: Location;

    /// The nodes of a cell, in the order of its corners.
    fn nodes(mesh: &Mesh, cell: usize) -> &[u32];

    /// The pair (a, b) for which a cell's basis functions are φᵢ = a + b·λᵢ.
    fn basis(mesh: &Mesh) -> (f64, f64);

    /// The nodes that lie on a facet.
    fn facet_nodes(mesh: &Mesh, facet: usize) -> Vec<usize>;

    /// The values at the nodes of the continuous function with these values at the vertices.
    fn from_vertices(mesh: &Mesh, values: &[f64]) -> Vec<f64>;
}
