//! Simplicial meshes in one and two dimensions: their topology and generation.
//!
//! ```
//! use sandflux_mesh::{Locator, Shape};
//!
//! let (mesh, parts) = Shape::Disk { centre: [0.0, 0.0], radius: 1.0 }.mesh(0.1)?;
//! assert_eq!(parts["rim"].len(), mesh.boundary_facets().count());
//! assert!(Locator::new(&mesh).locate([0.3, 0.4]).is_some());
//! # Ok::<(), sandflux_mesh::MeshError>(())
//! ```

mod curve;
mod error;
mod lattice;
mod locator;
mod mesh;
mod plane;
mod polygon;
mod region;
mod shape;
mod smooth;
mod topology;
mod triangulation;

pub use error::MeshError;
pub use locator::Locator;
pub use mesh::Mesh;
#[doc(hidden)]
pub use region::Region;
pub use shape::Shape;

/// A position or a vector in the plane. In one dimension its second entry is zero.
pub type Point = [f64; 2];

/// Named parts of a mesh's boundary, each a list of facets. Parts may overlap.
pub type Parts = std::collections::BTreeMap<String, Vec<usize>>;
