//! Grids, and values on them.
//!
//! What `sandflux` exports of this crate is supported. The rest may change.

mod grid;
mod holes;
mod raster;
mod regions;

pub use grid::{Cell, Grid};
pub use raster::Raster;
