//! The watches that every run has.

use sandflux_timeloop::{Problem, Watch};

/// Makes them for one problem. Those of a stockpile come from `sandflux-stockpile`.
pub(crate) fn of(_problem: &Problem) -> Vec<Box<dyn Watch>> {
    Vec::new()
}
