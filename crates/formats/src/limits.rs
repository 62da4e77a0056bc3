//! Bounds on what a reader accepts, so that a wrong file is refused before it fills the memory.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::{Error, Result};

/// The largest inputs that are read.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The size of a file; 1 GiB by default.
    pub file_bytes: u64,
    /// The cells of a mesh, and the nodes or surveyed points in a file; 20 million by default.
    pub cells: u64,
    /// The cells of a raster; 120 million by default.
    pub raster_cells: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self { file_bytes: 1 << 30, cells: 20_000_000, raster_cells: 120_000_000 }
    }
}

impl Limits {
    pub(crate) fn check_cells(&self, path: &Path, count: u64, what: &str) -> Result<()> {
        check(path, count, "cells", self.cells, || format!("it lists {count} {what}"))
    }

    pub(crate) fn check_raster(&self, path: &Path, columns: u64, rows: u64) -> Result<()> {
        let size = || format!("it claims {columns} × {rows} cells");
        check(path, columns.saturating_mul(rows), "raster_cells", self.raster_cells, size)
    }
}

fn check(
    path: &Path,
    count: u64,
    limit: &'static str,
    most: u64,
    size: impl Fn() -> String,
) -> Result<()> {
    if count > most {
        Err(Error::Limit { path: path.into(), size: size(), limit, most })
    } else {
        Ok(())
    }
}

/// Reads a whole file.
///
/// # Errors
/// Fails if it cannot be read, or is larger than [`Limits::file_bytes`].
pub(crate) fn read_bytes(path: &Path, limits: &Limits) -> Result<Vec<u8>> {
    let failed = |cause| Error::Read { path: path.into(), cause };
    let most = limits.file_bytes;
    let file = File::open(path).map_err(failed)?;
    let length = file.metadata().map_err(failed)?.len();
    check(path, length, "file_bytes", most, || format!("it has {length} bytes"))?;
    // A pipe has no length, so the reading is bounded too.
    let mut bytes = Vec::new();
    bytes.try_reserve_exact(length as usize).map_err(|error| failed(error.into()))?;
    let mut file = file.take(most);
    file.read_to_end(&mut bytes).map_err(failed)?;
    let more = file.into_inner().read(&mut [0]).map_err(failed)?;
    check(path, (bytes.len() + more) as u64, "file_bytes", most, || {
        "it has too many bytes".into()
    })?;
    Ok(bytes)
}
