//! The nonlinearities of the sandpile model: the slope bounds M and M_ε, and the
//! law |q|^(r−2)·q of the flux.

mod bound;
#[doc(hidden)]
pub mod lanes;
#[doc(hidden)]
pub mod layer;
mod power;
mod real;
pub mod vector;

pub use bound::{Bound, Ramp, SlopeBound};
pub use power::{PowerLaw, Smoothed};
