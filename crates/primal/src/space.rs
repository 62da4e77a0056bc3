//! What a space must say to become a scheme.

use sandflux_scheme::{Location, Mesh, Streams};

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
    /// What is known of its streams over bare steep ground.
    const STREAMS: Streams = Streams::Undeclared;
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

/// A [`Space`] as a value, so that no solver is generic.
#[derive(Clone, Copy)]
pub(crate) struct Nodes {
    pub location: Location,
    pub of_cell: fn(&Mesh, usize) -> &[u32],
    pub basis: fn(&Mesh) -> (f64, f64),
    pub of_facet: fn(&Mesh, usize) -> Vec<usize>,
    pub from_vertices: fn(&Mesh, &[f64]) -> Vec<f64>,
}

impl Nodes {
    pub fn of<S: Space>() -> Self {
        Self {
            location: S::LOCATION,
            of_cell: S::nodes,
            basis: S::basis,
            of_facet: S::facet_nodes,
            from_vertices: S::from_vertices,
        }
    }
}
