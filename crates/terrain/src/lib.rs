//! Real ground as a domain: its meshes, and results on its grid.
//!
//! **Not a supported API:** this crate serves the `sandflux` program, and may change in any
//! release.
//!
//! A [`Terrain`] is the union of a raster's valid cells. Piles are small beside most terrains, so
//! only a [`Window`] is meshed. The caller walls the window in, solves, and starts again on a
//! [wider](Terrain::widen) one if sand came near the wall.

mod flood;
mod patch;
mod refine;
mod resample;
mod survey;
mod terrain;
mod triangles;
mod window;

pub use flood::Heap;
pub use patch::Patch;
pub use terrain::Terrain;
pub use window::Window;

/// Why heights make no domain.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The surveyed points cannot be put on a grid.
    #[error("{0}")]
    Survey(String),
    /// The window holds no valid cell.
    #[error("no source lies on the terrain")]
    Empty,
    /// The mesh size does not suit the terrain.
    #[error(transparent)]
    Mesh(#[from] sandflux_mesh::MeshError),
}
