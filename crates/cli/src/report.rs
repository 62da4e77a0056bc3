//! What the reports of runs and studies say. `sandflux_report` lays it out.

mod figures;
mod plots;
mod run;
mod study;
mod tables;

use std::path::Path;

use sandflux_report::Report;
use sandflux_runner::Error;

pub use run::write_run;
pub use study::{check_study, write_study};

/// Writes a report's files, the page last.
fn save(out: &Path, report: Report) -> Result<(), Error> {
    let files = report.into_files();
    files.iter().try_for_each(|(path, bytes)| crate::output::write(&out.join(path), bytes))
}
