//! Finite elements on segments and triangles, and assembly with them.
//!
//! | Part | Is |
//! |---|---|
//! | [`Element`] | the basis functions on one cell: [`P0`], [`P1`], [`Discontinuous`], [`CrouzeixRaviart`], [`Rt0`], [`RaviartThomas`], or your own |
//! | [`Space`] | an element on a mesh, with its unknowns numbered; a function is an array of coefficients |
//! | [`Basis`] | a space at the nodes of a [`quadrature`] rule; it assembles forms |
//! | [`LinearSystem`] | the sparse solver for a space's element matrices |
//!
//! This solves −u″ = 2 on (0, 1), with u = 0 at the ends:
//!
//! ```
//! use sandflux_spaces::{Basis, LinearSystem, P1, Space, quadrature};
//! # let points = vec![[0.0, 0.0], [0.5, 0.0], [1.0, 0.0]];
//! # let mesh = std::sync::Arc::new(sandflux_mesh::Mesh::new(1, points, vec![0, 1, 1, 2])?);
//!
//! let space = Space::new(mesh.clone(), &P1);
//! let ends: Vec<_> = mesh.boundary_facets().flat_map(|end| space.facet_unknowns(end)).collect();
//! let basis = Basis::new(space, quadrature::rule);
//! let stiffness = basis.bilinear(|u, v, _| u.gradient[0] * v.gradient[0]);
//! let load = basis.linear(|v, _| 2.0 * v.value);
//! let u = LinearSystem::new(basis.space()).solve(stiffness, load, &ends)?;
//! assert!((u[1] - 0.25).abs() < 1e-14);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The modules [`p0`], [`p1`] and [`rt0`] also work on plain slices of coefficients, for solvers
//! that are tuned to one of those spaces.

mod basis;
mod crouzeix_raviart;
mod discontinuous;
mod element;
mod monomial;
pub mod p0;
pub mod p1;
pub mod quadrature;
mod raviart_thomas;
pub mod rt0;
mod space;
mod system;

pub use basis::{Basis, NodeIndex};
pub use crouzeix_raviart::CrouzeixRaviart;
pub use discontinuous::{Discontinuous, DiscontinuousP1};
pub use element::{Element, Layout, Scalar, Shape, Vector};
pub use ndarray;
pub use p0::P0;
pub use p1::P1;
pub use raviart_thomas::{RaviartThomas, Rt1};
pub use rt0::Rt0;
pub use space::Space;
pub use system::LinearSystem;
