//! How terrain is refused.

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
