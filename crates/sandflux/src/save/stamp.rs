//! Tells quickly whether a file has changed.

use std::fs;
use std::path::Path;
use std::time::UNIX_EPOCH;

/// The size of a file, and the time of its last change in nanoseconds.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Stamp {
    pub size: u64,
    pub time: u128,
}

impl Stamp {
    /// That of a plain file. A link or a folder has none.
    pub fn of(path: &Path) -> Option<Self> {
        let file = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file)?;
        let time = file.modified().ok()?.duration_since(UNIX_EPOCH).unwrap_or_default();
        Some(Self { size: file.len(), time: time.as_nanos() })
    }

    pub fn parse(word: &str) -> Option<Self> {
        let (size, time) = word.split_once('@')?;
        Some(Self { size: size.parse().ok()?, time: time.parse().ok()? })
    }
}
