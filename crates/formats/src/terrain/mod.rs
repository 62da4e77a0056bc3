//! Ground heights: rasters, surveyed points, lidar and triangulations.
//!
//! Each format's parser gives stored values and what the file says of them. One further step,
//! the same for all, takes out missing values, settles the units and notes what was read.

mod advice;
mod array;
mod ascii;
mod classes;
mod crs;
mod dem;
mod drawing;
mod dxf;
mod export;
mod fields;
mod finish;
mod foreign;
mod found;
mod geotags;
mod grid;
mod landxml;
mod las;
mod laz;
mod markers;
mod omissions;
mod options;
mod outlines;
mod points;
mod reading;
mod settle;
mod shots;
mod sidecars;
mod surpac;
mod tiff;
mod tiles;
mod topography;
mod xml;

use std::path::{Path, PathBuf};

pub use self::array::from_raster;
pub use self::dem::{Dem, Heights, Survey};
pub use self::export::{Export, Mound};
pub use self::fields::{Numbers, number};
pub use self::grid::{Grid, bounds, range};
pub use self::omissions::Omission;
pub use self::options::Options;
pub use self::outlines::{
    Companions, Feature, Form, Sketch, outline_files, parse_geojson, parse_outlines, read_outlines,
};
pub use self::reading::{Reading, brief, listed};
pub use self::shots::{Boundary, Enclosed, Shots};
pub use self::sidecars::{Sidecars, sidecars};
use crate::{Error, Limits, Result, decode, read_bytes};

/// Reads a terrain file, whose format is told from its content, and the [`sidecars()`] beside it.
///
/// # Errors
/// Refuses damaged, oversized and ambiguous files, and coordinates that are not lengths on the
/// ground.
pub fn read(path: &Path, limits: &Limits) -> Result<Heights> {
    read_with(path, &Options::default(), limits)
}

/// [`read`], with what the user says of the file.
///
/// # Errors
/// As [`read`].
pub fn read_with(path: &Path, options: &Options, limits: &Limits) -> Result<Heights> {
    parse(path, &read_bytes(path, limits)?, &Sidecars::read(path, limits)?, options, limits)
}

/// [`read_with`] for a site that is cut into tiles.
///
/// # Errors
/// As [`read`]. Also refuses tiles that differ in their kind, their unit or their coordinate system.
pub fn read_tiles(paths: &[PathBuf], options: &Options, limits: &Limits) -> Result<Heights> {
    // A hole may lie across the seam between two tiles.
    let unfilled = Options { fill_holes: false, ..options.clone() };
    let tiles = paths.iter().map(|path| Ok((&**path, read_with(path, &unfilled, limits)?)));
    Ok(tiles::join(tiles.collect::<Result<_>>()?, limits)?.filled_as(options))
}

/// What messages call the site in some files.
pub fn site_name(paths: &[PathBuf]) -> String {
    listed(paths.iter().map(|path| path.display().to_string()))
}

/// [`read_with`] for files in memory. `path` is for messages.
///
/// # Errors
/// As [`read`].
pub fn parse(
    path: &Path,
    bytes: &[u8],
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Heights> {
    let refuse = |cause| Error::invalid(path, cause);
    options.check().map_err(refuse)?;
    let found = match bytes {
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..] => {
            tiff::parse(path, bytes, sidecars, limits)?
        }
        [b'L', b'A', b'S', b'F', ..] => las::parse(path, bytes, sidecars, options, limits)?,
        _ => {
            foreign::by_signature(path, bytes).map_or(Ok(()), |cause| Err(refuse(cause)))?;
            let text = decode(path, bytes)
                .map_err(|error| foreign::by_extension(path).map_or(error, refuse))?;
            if ascii::is_grid(&text) {
                ascii::parse(path, &text, sidecars, limits)?
            } else if landxml::is_xml(&text) {
                landxml::parse(path, &text, sidecars, options, limits)?
            } else if dxf::is_dxf(&text) {
                dxf::parse(path, &text, sidecars, options, limits)?
            } else if surpac::is_strings(&text) {
                surpac::parse(path, &text, sidecars, options, limits)?
            } else {
                foreign::by_text(path, &text).map_or(Ok(()), |cause| Err(refuse(cause)))?;
                points::parse(path, &text, sidecars, options, limits)?
            }
        }
    };
    finish::finish(path, found, options)
}
