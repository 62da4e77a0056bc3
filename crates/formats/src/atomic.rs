//! Replaces files in one step.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{SyncSender, sync_channel};

use tempfile::NamedTempFile;

use crate::{Error, Result};

/// The most files of a batch that wait for the disk.
const BACKLOG: usize = 32;

/// Writes a file, and the folders above it, so that a reader sees either the old content or all
/// of the new. The content goes to a hidden file beside it, which is then renamed.
///
/// # Errors
/// [`Error::Write`], with any earlier file left as it was.
pub fn write_atomic(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    Draft::new(path, fill)?.commit()
}

/// Files that a thread of their own flushes and renames, while the next are being made.
pub struct Batch(SyncSender<Draft>);

impl Batch {
    /// Runs a job, and waits until all the files that it wrote are in place.
    ///
    /// # Errors
    /// The first failure to write. Each file is then either as it was or whole.
    pub fn run<T>(job: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let (sender, drafts) = sync_channel(BACKLOG);
        std::thread::scope(|scope| {
            let flusher = scope.spawn(|| drafts.into_iter().try_for_each(Draft::commit));
            let made = job(&Self(sender));
            flusher.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)).and(made)
        })
    }

    /// As [`write_atomic`], but it does not wait for the disk.
    ///
    /// # Errors
    /// As [`write_atomic`], or later from [`Batch::run`].
    pub fn write(
        &self,
        path: &Path,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<()> {
        // A flusher that takes no more has an error of its own to report.
        let _ = self.0.send(Draft::new(path, fill)?);
        Ok(())
    }
}

/// A hidden file, which is removed unless it is committed.
struct Draft {
    file: NamedTempFile,
    path: PathBuf,
}

impl Draft {
    fn new(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<Self> {
        let write = || {
            let folder =
                path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            std::fs::create_dir_all(folder)?;
            // `create_new` gives the usual permissions, where `tempfile` would make the file private.
            let file = (tempfile::Builder::new().prefix(".sandflux-").suffix(".part"))
                .make_in(folder, |draft| std::fs::File::create_new(draft))?;
            let mut writer = BufWriter::with_capacity(1 << 16, file.as_file());
            fill(&mut writer)?;
            writer.into_inner()?;
            Ok(Self { file, path: path.into() })
        };
        write().map_err(|cause| Error::Write { path: path.into(), cause })
    }

    fn commit(self) -> Result<()> {
        let Self { file, path } = self;
        // Some file systems report a full disk only now.
        let placed = file.as_file().sync_data().and_then(|()| Ok(file.persist(&path)?));
        placed.map(drop).map_err(|cause| Error::Write { path, cause })
    }
}
