//! The [`Law`] that ties the flux to the slope, and its parts: the slope of repose, the bounds M
//! and M_ε, the power |q|^(r−2)·q, and diffusion.

mod bound;
#[doc(hidden)]
pub mod lanes;
mod law;
#[doc(hidden)]
pub mod layer;
mod power;
mod real;
mod repose;
pub mod vector;

pub use bound::{Bound, Ramp, SlopeBound};
pub use law::Law;
pub use power::{PowerLaw, Smoothed};
pub use repose::{LocalRepose, Place, VaryingRepose};
