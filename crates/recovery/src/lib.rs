//! Recovers a more accurate flux from any scheme's, and so estimates that scheme's error.
//!
//! A scheme's flux is a mean over its step, and is rough from cell to cell. A [`Trail`] of the
//! last steps extrapolates it to the end of the step, and [`Recovered::new`] smooths that over a
//! [`Patch`]. Only cells where sand moves cost any work.
//!
//! What `sandflux-runner` exports of this crate is supported. The rest may change.

mod filter;
mod jumps;
mod patch;
mod recovered;
mod trail;
mod vector;

pub use patch::Patch;
pub use recovered::{Convergence, Recovered};
pub use trail::{CellFlux, Trail};
pub use vector::length;
