//! Reading and checking a case, and laying its data on a mesh.
//!
//! What `sandflux` exports of this crate is supported. The rest may change.

mod case;
mod changes;
mod check;
mod data;
mod design;
mod domain;
mod error;
mod features;
mod held;
pub mod input;
mod limits;
mod meshed;
mod meshing;
mod options;

pub use case::{Adapt, Case, Phase};
pub use design::Design;
pub use domain::Domain;
pub use error::Error;
pub use limits::{Limits, bound};
pub use meshed::MeshedDomain;
pub use sandflux_formats::terrain::Reading;
pub use sandflux_model::number;
