//! The measures of error, and orders of convergence.
//!
//! What `sandflux-runner` exports of this crate is supported. The rest may change.

mod names;
mod norms;
mod order;

pub use names::Measure;
pub use norms::{Distance, Errors, against_exact, against_function, against_run, quantities};
pub use order::Extrapolation;
pub use order::{extrapolate, fitted_order};
