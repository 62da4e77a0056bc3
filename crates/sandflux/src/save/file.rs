//! Writes and removes single files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use sandflux_case::Error;

/// Replaces a file atomically, making its folder if need be.
pub fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    Ok(sandflux_formats::write_atomic(path, |file| file.write_all(bytes.as_ref()))?)
}

/// Removes a file of our own, if it is there.
pub fn remove_file(path: &Path) -> Result<(), Error> {
    match std::fs::remove_file(path) {
        Err(cause) if cause.kind() != ErrorKind::NotFound => Err(Error::writing(path, &cause)),
        _ => Ok(()),
    }
}

/// Refuses to write any file that is an input.
pub(crate) fn spare(written: &[PathBuf], inputs: &[PathBuf]) -> Result<(), Error> {
    let inputs = Vec::from_iter(inputs.iter().filter_map(|path| path.canonicalize().ok()));
    match written
        .iter()
        .filter_map(|file| file.canonicalize().ok())
        .find(|file| inputs.contains(file))
    {
        Some(file) => {
            Err(Error::Input(format!("the results would replace an input, {}", file.display()))
                .with_help("choose another folder for `out`"))
        }
        None => Ok(()),
    }
}
