//! Why a mesh cannot be built.

use crate::Point;

/// A fault in the description of a mesh. Indices count from zero.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum MeshError {
    /// The arrays do not describe cells.
    #[error("{0}")]
    Malformed(String),
    /// A cell has no area (or no length).
    #[error("the cell at ({}, {}) is degenerate: it has no area", at[0], at[1])]
    Degenerate {
        /// The cell's index.
        cell: usize,
        /// Its centre.
        at: Point,
    },
    /// More than two cells share a facet, or two lie on the same side of it.
    #[error("the mesh is not a manifold at ({}, {}): cells overlap along an edge there", at[0], at[1])]
    NonManifold {
        /// The facet's midpoint.
        at: Point,
    },
    /// An outline bounds no region.
    #[error("{fault} at ({}, {})", at[0], at[1])]
    Outline {
        /// What is wrong.
        fault: String,
        /// Where it is wrong.
        at: Point,
    },
    /// The mesh size does not suit the domain.
    #[error("{0}")]
    Size(String),
}
