//! The checks that every scheme should pass, as `sandflux check-scheme` runs them.
//!
//! They solve small problems in each dimension and with each boundary that the scheme
//! declares, and judge only what the scheme returns. From a plugin's tests:
//!
//! ```no_run
//! # use sandflux_scheme_p1::P1 as MyScheme;
//! sandflux_conformance::assert_conforms(&sandflux_scheme::Factory::of::<MyScheme>());
//! ```

mod accuracy;
mod balance;
mod checks;
mod exercise;
mod features;
mod measures;
mod report;
mod sameness;
mod streams;
mod suite;
mod task;
mod unsymmetric;

pub use report::{Finding, Report};
pub use suite::{Suite, assert_conforms};
