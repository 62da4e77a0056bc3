//! Saves any result: all its files or none, and never over a file of the user's.
//!
//! A result writes its files into a [`Draft`]. `commit` then exchanges them for those of the result
//! before, which `manifest` knows.

mod commit;
mod design;
mod draft;
mod file;
mod files;
mod frames;
mod manifest;
mod piles;
mod released;
mod room;
pub(crate) mod simulation;
mod stamp;
pub(crate) mod stock;
pub(crate) mod tables;

use std::path::{Path, PathBuf};

use sandflux_notice::{Fault, Notice};

use self::commit::Exchange;
pub(crate) use self::commit::Inputs;
pub(crate) use self::draft::Draft;
pub use self::file::write_file;
pub use self::files::Output;
pub(crate) use self::files::{CASE, CASE_HEADING, PAGE, PILES, SUMMARY};
use self::room::Workroom;

/// A result that has files.
pub trait Contents {
    /// The files that it was made from.
    fn inputs(&self) -> Vec<PathBuf>;

    /// Those of them that a refusal calls its terrain.
    fn terrain_files(&self) -> Vec<PathBuf> {
        Vec::new()
    }

    /// Writes its files, and gives the notices that this adds to its own.
    fn write(&self, draft: &Draft) -> Result<Vec<Notice>, Fault>;

    /// Hears that its files are in place.
    fn saved(&self) {}
}

/// A folder for results, which holds one at a time.
#[derive(Debug, Clone)]
pub struct Folder {
    path: PathBuf,
    output: Output,
    overwrites: bool,
}

impl Folder {
    /// One that gets all of a result's files. It is made when a result is saved.
    pub fn new(path: impl AsRef<Path>) -> Self {
        Self { path: path.as_ref().into(), output: Output::Full, overwrites: false }
    }

    /// Sets which files are written.
    #[must_use]
    pub fn with_output(self, output: Output) -> Self {
        Self { output, ..self }
    }

    /// Sets whether a result may replace a file that Sandflux did not write, or that has been
    /// changed since. It never replaces one of its own inputs.
    #[must_use]
    pub fn with_overwrite(self, overwrites: bool) -> Self {
        Self { overwrites, ..self }
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Saves a [`Simulation`](crate::Simulation), an [`Inventory`](crate::Inventory), a
    /// [`Drawdown`](crate::Drawdown) or a [`Yard`](crate::Yard) in place of the result before. It waits for any other
    /// that is being saved here. Gives the notices that saving adds to the result's own.
    ///
    /// # Errors
    /// `replaces-input`, `replaces-file`, `disk-full` or `cannot-write`. The folder then holds what
    /// it held before.
    pub fn save(&self, result: &impl Contents) -> Result<Vec<Notice>, Fault> {
        let room = Workroom::enter(&self.path)?;
        let draft = Draft::new(&room, self.output);
        let notices = result.write(&draft)?;
        let inputs = Inputs::new(&result.terrain_files(), &result.inputs());
        Exchange::plan(&self.path, self.overwrites, draft.names()?, &inputs)?.commit(&room)?;
        result.saved();
        Ok(notices)
    }

    /// Refuses, before any work, a result that could not be saved with files of these names.
    pub(crate) fn check(&self, names: Vec<PathBuf>, inputs: &Inputs) -> Result<(), Fault> {
        if !names.iter().any(|name| self.path.join(name).exists()) {
            return Ok(());
        }
        let _room = Workroom::enter(&self.path)?;
        Exchange::plan(&self.path, self.overwrites, names, inputs).map(drop)
    }
}
