//! A run's fields as files: VTU frames, rasters on its terrain's grid, and surfaces for design
//! programs.
//!
//! **Not a supported API:** this crate serves the `sandflux` program, and may change in any
//! release.

pub mod design;
pub mod frames;
pub mod rasters;

mod overwrite;

pub use overwrite::remove;
