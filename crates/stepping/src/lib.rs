//! What the solvers of a time step share: the [`Ground`] that they stand on, the
//! [`Scales`] that make their tolerances relative, and the [`ActiveSet`] of the cells
//! that they need to look at.
//!
//! **Not a supported API:** this crate serves the shipped solvers, and may change in any release.

mod active;
mod ground;
pub mod parallel;
mod scales;

pub use active::{ActiveSet, CRITICAL};
pub use ground::Ground;
pub use scales::Scales;

use std::ops::RangeInclusive;

use sandflux_scheme::Error;

/// Checks an option that is a small relative size, such as a tolerance.
///
/// # Errors
/// [`Error::Invalid`] unless 0 < `value` ≤ 0.01.
pub fn small_option(name: &str, value: f64) -> Result<f64, Error> {
    if value > 0.0 && value <= 1e-2 {
        Ok(value)
    } else {
        Err(Error::Invalid(format!(
            "the option `{name}` must be above 0 and at most 0.01, not {value}"
        )))
    }
}

/// Checks the numbers of a solver's option `tuning`, each given with its name and its range.
///
/// # Errors
/// [`Error::Invalid`] for the first that is outside its range.
pub fn check_tuning(numbers: &[(&str, f64, RangeInclusive<f64>)]) -> Result<(), Error> {
    match numbers.iter().find(|(_, value, range)| !range.contains(value)) {
        None => Ok(()),
        Some((name, value, range)) => Err(Error::Invalid(format!(
            "`{name}` in the option `tuning` must be from {} to {}, not {value}",
            range.start(),
            range.end()
        ))),
    }
}

/// Fills the parts of a state, in order, from their saved concatenation.
///
/// # Errors
/// [`Error::Invalid`], with nothing changed, if the lengths disagree.
pub fn restore_parts(parts: &mut [&mut [f64]], mut saved: &[f64]) -> Result<(), Error> {
    if saved.len() != parts.iter().map(|part| part.len()).sum::<usize>() {
        return Err(Error::Invalid("the saved state is for another mesh".into()));
    }
    for part in parts {
        let (own, rest) = saved.split_at(part.len());
        part.copy_from_slice(own);
        saved = rest;
    }
    Ok(())
}
