//! Replaces files in one step.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::{Error, Result};

/// Writes a file, and the folders above it, so that a reader sees either the old content or all
/// of the new. The content goes to a hidden file beside it, which is then renamed.
///
/// # Errors
/// [`Error::Write`], with any earlier file left as it was.
pub fn write_atomic(
    path: &Path,
    fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<()> {
    let write = || {
        let folder =
            path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
        std::fs::create_dir_all(folder)?;
        // `create_new` gives the usual permissions, where `tempfile` would make the file private.
        let draft = (tempfile::Builder::new().prefix(".sandflux-").suffix(".part"))
            .make_in(folder, |draft| std::fs::File::create_new(draft))?;
        let mut writer = BufWriter::with_capacity(1 << 16, draft.as_file());
        fill(&mut writer)?;
        // Some file systems report a full disk only now.
        writer.into_inner()?.sync_data()?;
        draft.persist(path)?;
        Ok(())
    };
    write().map_err(|cause| Error::Write { path: path.into(), cause })
}
