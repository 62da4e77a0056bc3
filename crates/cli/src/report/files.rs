//! Puts a report's files in the output folder.

use std::fs;
use std::path::{Path, PathBuf};

use sandflux_report::Report;
use sandflux_runner::Error;

/// Each file of a report, by its path in the output folder.
pub type Files = Vec<(PathBuf, Vec<u8>)>;

/// Writes a report's files, the page last. Those of the page that it replaces would pass for
/// its own, so they are removed.
pub fn save(out: &Path, files: Files) -> Result<(), Error> {
    let earlier = fs::read_to_string(out.join("report.html")).unwrap_or_default();
    files.iter().try_for_each(|(path, bytes)| crate::output::write(&out.join(path), bytes))?;
    let outdated = |old: &PathBuf| files.iter().all(|(path, _)| path != old);
    let mut outdated = Report::files_of(&earlier).into_iter().filter(outdated);
    outdated.try_for_each(|path| crate::output::remove(&out.join(path)))
}
