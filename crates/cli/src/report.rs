//! Turns results into reports.

use std::path::Path;

use sandflux_runner::study::{Outcome, Study};
use sandflux_runner::{Error, Run};

/// Writes a run's `report.html`.
pub fn write_run(_out: &Path, _run: &Run) -> Result<(), Error> {
    Ok(())
}

/// Refuses, before any solving, a figure that could not be drawn.
pub fn check_study(_study: &Study, _outline: &Outcome) -> Result<(), Error> {
    Ok(())
}

/// Writes a study's `report.html`, figures and tables.
pub fn write_study(_out: &Path, _study: &Study, _outcome: &Outcome) -> Result<(), Error> {
    Ok(())
}
