//! The watches that every run has.

use sandflux_timeloop::{Problem, Watch};

use crate::stream::StreamWatch;

/// Makes them for one problem. Those of a stockpile come from `sandflux-stockpile`.
pub(crate) fn of(problem: &Problem) -> Vec<Box<dyn Watch>> {
    let mut watches: Vec<Box<dyn Watch>> = Vec::new();
    watches.extend(StreamWatch::of(problem).map(|watch| Box::new(watch) as _));
    watches
}
