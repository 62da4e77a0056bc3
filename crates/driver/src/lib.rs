//! Joins a case to its scheme and its mesh, names the run, and solves it.
//!
//! What `sandflux-runner` exports of this crate is supported. The rest may change.

mod build;
mod cache;
mod runner;
mod stream;
mod watches;

pub use cache::Cache;
pub use runner::Runner;
