//! The measures of error, and orders of convergence.

mod names;
mod norms;
mod order;

pub use names::Measure;
pub(crate) use norms::{
    Distance, Errors, against_exact, against_function, against_run, quantities,
};
pub use order::Extrapolation;
pub(crate) use order::{extrapolate, fitted_order};
