//! Meshes, terrain and fields in files.
//!
//! **Not a supported API:** this crate serves the `sandflux` program, and may change in any
//! release. Only [`Limits`] and [`terrain::Reading`] stay, which `sandflux-runner` exports.
//!
//! Every reader takes its text through [`decode`], and every writer goes through
//! [`write_atomic`] or a [`Batch`].

mod atomic;
mod error;
pub mod gmsh;
mod limits;
pub mod terrain;
mod text;
pub mod vtu;

pub use atomic::{Batch, write_atomic};
pub use error::{Error, Result};
pub use limits::Limits;
use limits::read_bytes;
pub use text::{decode, read_text};
