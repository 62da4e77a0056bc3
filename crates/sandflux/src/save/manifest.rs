//! The list of the files that Sandflux wrote in a folder, by which it tells them from the user's.

use std::fmt;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use twox_hash::XxHash3_128;

use super::released;
use super::stamp::Stamp;

/// Its name in the folder.
pub(super) const MANIFEST: &str = ".sandflux-files";
const HEADING: &str = "sandflux files, format 2\n";

/// One file. Its digest knows it again in a copy of the folder, where its time has changed.
pub(super) struct Entry {
    pub name: PathBuf,
    stamp: Stamp,
    digest: u128,
}

impl Entry {
    pub fn of(folder: &Path, name: &Path) -> io::Result<Self> {
        let path = folder.join(name);
        let stamp = Stamp::of(&path).ok_or(io::ErrorKind::NotFound)?;
        Ok(Self { name: name.into(), stamp, digest: digest(&path)? })
    }

    fn parse(line: &str) -> Option<Self> {
        let (stamp, rest) = line.split_once(' ')?;
        let (digest, name) = rest.split_once(' ')?;
        let digest = u128::from_str_radix(digest, 16).ok()?;
        Some(Self { name: name.into(), stamp: Stamp::parse(stamp)?, digest })
    }

    /// Whether a folder has it, as it was written.
    pub fn is_in(&self, folder: &Path) -> bool {
        let path = folder.join(&self.name);
        let Some(stamp) = Stamp::of(&path) else { return false };
        let has_same_content = || digest(&path).is_ok_and(|digest| digest == self.digest);
        stamp == self.stamp || (stamp.size == self.stamp.size && has_same_content())
    }
}

impl fmt::Display for Entry {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Stamp { size, time } = self.stamp;
        writeln!(f, "{size}@{time} {:032x} {}", self.digest, self.name.display())
    }
}

fn digest(path: &Path) -> io::Result<u128> {
    let mut file = File::open(path)?;
    let mut hasher = XxHash3_128::new();
    let mut buffer = vec![0; 1 << 16];
    loop {
        match file.read(&mut buffer)? {
            0 => return Ok(hasher.finish_128()),
            count => hasher.write(&buffer[..count]),
        }
    }
}

/// The files that a result has written, and after an empty line those that it kept of earlier ones.
pub(super) fn text(written: &[Entry], kept: &[Entry]) -> String {
    let lines = |entries: &[Entry]| String::from_iter(entries.iter().map(Entry::to_string));
    format!("{HEADING}{}\n{}", lines(written), lines(kept))
}

/// The first of those two lists.
pub(super) fn written(text: &str) -> Vec<Entry> {
    text.split("\n\n").next().and_then(parse).unwrap_or_default()
}

/// The entries of a manifest, unless it has another format.
fn parse(text: &str) -> Option<Vec<Entry>> {
    let entries = text.strip_prefix(HEADING)?.lines().filter_map(Entry::parse);
    Some(entries.filter(|entry| is_inside(&entry.name)).collect())
}

fn is_inside(name: &Path) -> bool {
    name.components().all(|part| matches!(part, Component::Normal(_)))
}

/// The names of the files in a folder that Sandflux wrote, and that nobody has changed since.
pub(super) fn own_files(out: &Path) -> Vec<PathBuf> {
    let text = fs::read_to_string(out.join(MANIFEST)).unwrap_or_default();
    match parse(&text) {
        Some(entries) => {
            entries.into_iter().filter(|entry| entry.is_in(out)).map(|entry| entry.name).collect()
        }
        None => {
            released::own_files(out, &text).into_iter().filter(|name| is_inside(name)).collect()
        }
    }
}
