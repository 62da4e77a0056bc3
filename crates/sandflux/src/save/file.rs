//! Writes and removes single files.

use std::io::ErrorKind;
use std::path::Path;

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
