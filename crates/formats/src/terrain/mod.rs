//! Ground heights: ESRI ASCII grids, GeoTIFFs and surveyed points.

mod ascii;
mod fields;
mod geokeys;
mod geotiff;
mod points;
mod projection;
mod raster;

use std::path::Path;

pub use self::raster::{Grid, Raster};
use crate::{Limits, Result, decode, read_bytes, read_text};

/// The content of a terrain file.
#[derive(Debug, Clone, PartialEq)]
pub enum Heights {
    /// Heights on a grid.
    Raster(Raster),
    /// The x, y and z of each surveyed point, and the text of any `.prj` file. A z that the
    /// file marks as missing is NaN.
    Points(Vec<[f64; 3]>, Option<String>),
}

/// Reads a terrain file, whose format is told from its content. A text file takes its
/// coordinate system from a `.prj` file beside it.
///
/// # Errors
/// Refuses damaged and oversized files, and coordinates that are not lengths on the ground.
pub fn read(path: &Path, limits: &Limits) -> Result<Heights> {
    let projection = sidecar(path).map(|sidecar| read_text(&sidecar, limits)).transpose()?;
    parse(path, &read_bytes(path, limits)?, projection.as_deref(), limits)
}

/// The `.prj` file beside a terrain file, if there is one.
pub fn sidecar(path: &Path) -> Option<std::path::PathBuf> {
    ["prj", "PRJ"]
        .into_iter()
        .map(|extension| path.with_extension(extension))
        .find(|file| file.is_file())
}

/// [`read`] for bytes in memory, and the text of any `.prj` file. `path` is for messages.
///
/// # Errors
/// As [`read`].
pub fn parse(
    path: &Path,
    bytes: &[u8],
    projection: Option<&str>,
    limits: &Limits,
) -> Result<Heights> {
    if let [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] = bytes {
        return geotiff::parse(path, bytes, limits).map(Heights::Raster);
    }
    let text = decode(path, bytes)?;
    if ascii::is_grid(&text) {
        ascii::parse(path, &text, projection, limits).map(Heights::Raster)
    } else {
        let points = points::parse(path, &text, projection, limits)?;
        Ok(Heights::Points(points, projection.map(String::from)))
    }
}
