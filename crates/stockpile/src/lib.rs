//! Stockpiles: windows of a terrain, turns that end at a height, and the figures of a pile.
//!
//! Each is a [`Watch`](sandflux_timeloop::Watch) on the time loop, and [`solve`] sets them up.
//! This crate serves `sandflux-runner`, and may change.

mod figures;
mod heights;
mod landing;
mod site;
mod window;

pub use site::Site;
pub use window::{prepare, solve};
