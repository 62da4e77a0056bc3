//! Writes a single file.

use std::path::Path;

use sandflux_case::Error;

/// Replaces a file atomically, making its folder if need be.
pub fn write_file(path: &Path, bytes: impl AsRef<[u8]>) -> Result<(), Error> {
    Ok(sandflux_formats::write_atomic(path, |file| file.write_all(bytes.as_ref()))?)
}
