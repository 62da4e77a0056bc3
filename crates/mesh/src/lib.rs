//! Simplicial meshes in one and two dimensions: their topology, generation and refinement.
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
#[doc(hidden)]
pub mod plane;
mod polygon;
mod refine;
mod region;
mod shape;
mod smooth;
mod topology;
mod triangulation;
mod types;

pub use error::MeshError;
pub use locator::Locator;
pub use mesh::{DENSITY, Mesh};
pub use refine::{Marks, Refinement};
#[doc(hidden)]
pub use region::Region;
pub use shape::Shape;
pub use types::{Parts, Point};
