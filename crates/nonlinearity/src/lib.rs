//! The nonlinearities of the sandpile model: the slope bounds M and M_ε, and the
//! law |q|^(r−2)·q of the flux.

mod bound;
mod power;
pub mod vector;

pub use bound::SlopeBound;
pub use power::{PowerLaw, Smoothed};
