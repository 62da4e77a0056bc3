//! The interface between Sandflux and its schemes.
//!
//! A scheme implements [`Scheme`], and a [`Registry`] finds it by name. All that
//! passes between the two is numbers, arrays and text, so it can cross a C ABI.

mod error;
mod info;
mod registry;
mod scheme;
mod setup;
mod solution;

pub use error::Error;
pub use info::{Info, OptionInfo};
pub use registry::{Factory, Registry};
pub use sandflux_mesh::{Mesh, Point};
pub use scheme::{Scheme, Step, StepReport};
pub use setup::{Boundary, Setup};
pub use solution::{Field, Location, Solution};
