//! The interface between Sandflux and its schemes.
//!
//! A scheme implements [`Scheme`], and a [`Registry`] finds it by name. It is either
//! linked into a program, or built as a library with [`export_scheme!`] and loaded
//! with [`Registry::load`]. Both kinds get the same problem and the same checks.

mod admit;
mod cancel;
mod clock;
mod error;
mod factory;
mod feature;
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
#[doc(hidden)]
pub use clock::Clock;
pub use error::Error;
pub use factory::Factory;
pub use feature::Feature;
pub use info::{Info, OptionInfo, Streams};
pub use location::Location;
#[doc(hidden)]
pub use plugin::abi::Table as PluginTable;
pub use registry::Registry;
pub use sandflux_mesh::{Mesh, Point};
pub use sandflux_nonlinearity::{Law, LocalRepose, Place, VaryingRepose};
#[doc(hidden)]
pub use scheme::{Fill, Nearest};
pub use scheme::{Scheme, SourceAt, Step, StepReport};
pub use setup::{Boundary, Setup};
pub use solution::{Field, Solution};
