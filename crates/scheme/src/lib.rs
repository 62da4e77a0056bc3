//! The interface between Sandflux and its schemes.
//!
//! A scheme implements [`Scheme`], and a [`Registry`] finds it by name. It is either
//! linked into a program, or built as a library with [`export_scheme!`] and loaded
//! with [`Registry::load`]. Both kinds get the same problem and the same checks.

mod admit;
mod cancel;
mod error;
mod factory;
mod guard;
mod info;
mod instance;
mod location;
mod plugin;
mod registry;
mod scheme;
mod setup;
mod solution;
mod support;

pub use cancel::Cancel;
pub use error::Error;
pub use factory::Factory;
pub use info::{Info, OptionInfo, Streams};
pub use location::Location;
#[doc(hidden)]
pub use plugin::abi::Table as PluginTable;
pub use registry::Registry;
pub use sandflux_mesh::{Mesh, Point};
#[doc(hidden)]
pub use scheme::{Fill, Nearest};
pub use scheme::{Scheme, SourceAt, Step, StepReport};
pub use setup::{Boundary, Setup};
pub use solution::{Field, Solution};
