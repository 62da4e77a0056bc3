//! The hidden folder in which a result's files wait, and from which an exchange is undone.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use sandflux_engine::Store;
use sandflux_notice::Fault;

use super::manifest;
use crate::fault;

const ROOM: &str = ".sandflux-draft";
const LOCK: &str = "lock";

/// The hidden folder, which one command has at a time.
pub(super) struct Workroom {
    /// The output folder.
    pub out: PathBuf,
    /// The files of the new result, until they are in place.
    pub new: PathBuf,
    /// The files that they replace, until all are in place.
    pub old: PathBuf,
    /// The new manifest. It is there only while files are being exchanged.
    pub manifest: PathBuf,
    path: PathBuf,
    _lock: Option<File>,
}

impl Workroom {
    /// Waits for any other command to leave, and clears away what a killed one left.
    pub fn enter(out: &Path) -> Result<Self, Fault> {
        let path = out.join(ROOM);
        let lock = match Store::lock_file(&path.join(LOCK)) {
            Err(cause) if cause.kind() == ErrorKind::Unsupported => None,
            lock => lock.map_err(|cause| fault::writing(out, &cause))?,
        };
        let room = Self {
            out: out.into(),
            new: path.join("new"),
            old: path.join("old"),
            manifest: path.join("manifest"),
            path,
            _lock: lock,
        };
        room.clear().map_err(|cause| fault::writing(out, &cause))?;
        remove_partial_files(out);
        Ok(room)
    }

    /// Undoes any exchange that was not finished, and removes the files that are left.
    fn clear(&self) -> io::Result<()> {
        undo(self)?;
        for entry in fs::read_dir(&self.path)? {
            let entry = entry?;
            if entry.file_type()?.is_dir() {
                fs::remove_dir_all(entry.path())?;
            } else if entry.file_name() != LOCK {
                fs::remove_file(entry.path())?;
            }
        }
        Ok(())
    }
}

/// Whatever cannot be cleared now is cleared by the next command.
impl Drop for Workroom {
    fn drop(&mut self) {
        let unlocked = self.clear().and_then(|()| fs::remove_file(self.path.join(LOCK)));
        let _ = unlocked.and_then(|()| fs::remove_dir(&self.path));
    }
}

/// Earlier releases wrote each file beside its place, where a killed run left it.
fn remove_partial_files(out: &Path) {
    let folders = ["", "series", "figures", "tables"].map(|name| fs::read_dir(out.join(name)));
    for entry in folders.into_iter().flatten().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if name.starts_with(".sandflux-") && name.ends_with(".part") {
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// The path of each file under a folder, from that folder.
pub(super) fn files_under(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut names = Vec::new();
    for entry in fs::read_dir(folder)? {
        let entry = entry?;
        let name = PathBuf::from(entry.file_name());
        if entry.file_type()?.is_dir() {
            names.extend(files_under(&entry.path())?.iter().map(|inner| name.join(inner)));
        } else {
            names.push(name);
        }
    }
    names.sort();
    Ok(names)
}

/// Puts back the old result, if an exchange was begun and not completed.
fn undo(room: &Workroom) -> io::Result<()> {
    let Ok(text) = fs::read_to_string(&room.manifest) else { return Ok(()) };
    let moved_aside = match files_under(&room.old) {
        Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
        names => names?,
    };
    for entry in manifest::written(&text) {
        if !room.new.join(&entry.name).exists() && entry.is_in(&room.out) {
            carry(&entry.name, &room.out, &room.new)?;
        }
    }
    for name in moved_aside.iter().filter(|name| !room.out.join(name).exists()) {
        carry(name, &room.old, &room.out)?;
    }
    fs::remove_file(&room.manifest)
}

/// Moves a file to the same place under another folder.
pub(super) fn carry(name: &Path, from: &Path, to: &Path) -> io::Result<()> {
    let target = to.join(name);
    fs::create_dir_all(target.parent().unwrap_or(to))?;
    fs::rename(from.join(name), target)
}
