//! The GDAL commands that messages advise. `.ci/check-gdal.py` runs each, and checks the terrain.

use std::path::Path;

use sandflux_mesh::Point;

/// Every warp writes floats, so that −9999 fits, and marks the cells that it adds or finds
/// masked. `-novshift` keeps GDAL from converting heights in some versions and not in others.
const WARP: &str = "-novshift -r bilinear -ot Float32 -dstnodata -9999";

pub(super) fn quoted(path: &Path) -> String {
    format!("'{}'", path.display().to_string().replace('\'', r"'\''"))
}

pub(super) fn translate(path: &Path, options: &str) -> String {
    format!("`gdal_translate {options} {} converted.tif`", quoted(path))
}

pub(super) fn warp(path: &Path, options: &str, result: &str) -> String {
    format!("`gdalwarp {options}{WARP} {} {result}`", quoted(path))
}

/// The EPSG code of the UTM zone at a longitude and a latitude.
pub(super) fn utm_zone([longitude, latitude]: Point) -> u32 {
    let zone = ((longitude + 180.0).rem_euclid(360.0) / 6.0) as u32 + 1;
    zone + if latitude < 0.0 { 32700 } else { 32600 }
}
