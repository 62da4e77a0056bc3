//! Simplicial meshes in one and two dimensions: their topology and generation.

mod error;
mod mesh;
mod topology;

pub use error::MeshError;
pub use mesh::Mesh;

/// A position or a vector in the plane. In one dimension its second entry is zero.
pub type Point = [f64; 2];
