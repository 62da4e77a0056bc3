//! Grids, and values on them.
//!
//! What `sandflux` exports of this crate is supported. The rest may change.

mod grid;
mod raster;

pub use grid::{Cell, Grid};
pub use raster::Raster;
