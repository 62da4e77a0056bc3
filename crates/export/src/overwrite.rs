//! What results may replace: earlier results, but never their own input.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use sandflux_case::Error;

/// Refuses to write any of some files over the terrain, as when pouring on an earlier `surface`.
pub fn refuse(files: impl IntoIterator<Item = PathBuf>, input: &Path) -> Result<(), Error> {
    let mut files = files.into_iter().filter_map(|file| file.canonicalize().ok());
    match files.find(|file| input.canonicalize().is_ok_and(|input| input == *file)) {
        Some(file) => {
            Err(Error::Input(format!("the results would replace the terrain, {}", file.display()))
                .with_help("choose another output folder with --out"))
        }
        None => Ok(()),
    }
}

/// Removes a file of our own, if it is there.
pub fn remove(path: &Path) -> Result<(), Error> {
    match std::fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::writing(path, &cause)),
        _ => Ok(()),
    }
}
