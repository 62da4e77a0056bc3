//! A lock file that its holder may remove, together with the folder that it is in.

use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind};
use std::path::Path;

/// How often the folder may vanish before a file can be made in it.
const RACES: u32 = 100;

/// Locks the file at `path`, making it and its folder if need be. Without `wait`, there is no
/// lock if another process has it.
///
/// The last holder may have removed the file while we waited for it. A lock on a file that
/// nobody else can find keeps nobody out, so we then start again.
pub(super) fn acquire(path: &Path, wait: bool) -> io::Result<Option<File>> {
    loop {
        let file = create(path)?;
        if wait {
            file.lock()?;
        } else if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            // Where a file system has no locks, a run may be solved twice; checksums keep it safe.
            return Ok(None);
        }
        if is_at(&file, path)? {
            return Ok(Some(file));
        }
    }
}

fn create(path: &Path) -> io::Result<File> {
    let attempt =
        || fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| File::create(path));
    let lost_race = |made: &io::Result<File>| {
        made.as_ref()
            .is_err_and(|e| matches!(e.kind(), ErrorKind::NotFound | ErrorKind::AlreadyExists))
    };
    (0..RACES).map(|_| attempt()).find(|made| !lost_race(made)).unwrap_or_else(attempt)
}

fn is_at(file: &File, path: &Path) -> io::Result<bool> {
    match fs::metadata(path) {
        Ok(named) => Ok(identity(&named) == identity(&file.metadata()?)),
        Err(cause) if cause.kind() == ErrorKind::NotFound => Ok(false),
        Err(cause) => Err(cause),
    }
}

#[cfg(unix)]
fn identity(file: &fs::Metadata) -> impl PartialEq + use<> {
    std::os::unix::fs::MetadataExt::ino(file)
}

#[cfg(not(unix))]
fn identity(file: &fs::Metadata) -> impl PartialEq + use<> {
    file.created().ok()
}
