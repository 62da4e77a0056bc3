//! Stockpiles: windows of a terrain, turns that end at a height, levels, and the figures of a
//! pile.
//!
//! Windows and heights are each a [`Watch`](sandflux_timeloop::Watch) on the time loop, and [`solve`] sets them up.
//! This crate serves `sandflux-runner`, and may change.

mod figures;
mod heights;
mod landing;
mod level;
mod site;
mod window;

pub use site::Site;
pub use window::{prepare, solve};
