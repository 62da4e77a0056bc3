//! Meshes, terrain and fields in files.
//!
//! Every reader takes its bytes through [`read_bytes`] and its text through [`decode`], and
//! every writer goes through [`write_atomic`].

mod atomic;
mod error;
pub mod gmsh;
mod limits;
pub mod terrain;
mod text;
pub mod vtu;

pub use atomic::write_atomic;
pub use error::{Error, Result};
pub use limits::{Limits, read_bytes};
pub use text::{decode, read_text};
