//! Points, lines and rings that are drawn on a site: piles' outlines, crests and gates.

mod archive;
mod cad;
mod feature;
mod geojson;
mod geometry;
mod geopackage;
mod kml;
mod placing;
mod shapefile;
mod table;

use std::path::{Path, PathBuf};

use self::feature::{Content, FORMATS, Sheet};
pub use self::feature::{Feature, Form, Sketch};
pub use self::shapefile::Companions;
use super::crs::System;
use super::dem::Dem;
use super::{dxf, foreign, landxml};
use crate::{Error, Limits, Result, decode, read_bytes};

/// Reads the outlines that are drawn on a site, on one `layer` or on all that are shown.
///
/// # Errors
/// Refuses damaged files, and those that miss the site or cannot be brought to its system.
pub fn read_outlines(
    path: &Path,
    layer: Option<&str>,
    site: &Dem,
    limits: &Limits,
) -> Result<Sketch> {
    let bytes = read_bytes(path, limits)?;
    parse_outlines(path, &bytes, &Companions::read(path, limits)?, layer, site, limits)
}

/// A file of outlines, and those beside it that are read with it.
pub fn outline_files(path: &Path) -> Vec<PathBuf> {
    std::iter::once(path.into()).chain(Companions::files(path)).collect()
}

/// [`read_outlines`] for files in memory. `path` is for messages.
///
/// # Errors
/// As [`read_outlines`].
pub fn parse_outlines(
    path: &Path,
    bytes: &[u8],
    companions: &Companions,
    layer: Option<&str>,
    site: &Dem,
    limits: &Limits,
) -> Result<Sketch> {
    let refuse = |cause: String| Error::invalid(path, cause);
    let mut content = if bytes.starts_with(b"PK\x03\x04") {
        archive::parse(path, bytes, layer, limits)?
    } else if bytes.starts_with(shapefile::SIGNATURE) {
        shapefile::parse(bytes, companions).map_err(refuse)?
    } else if bytes.starts_with(geopackage::SIGNATURE) {
        geopackage::parse(bytes, companions, layer, limits).map_err(refuse)?
    } else {
        of_text(path, bytes, companions, layer, limits)?
    };
    if layer.is_some() && !content.has_layers {
        content.warnings.push(format!("{} has no layers, so all of it is read", content.format));
    }
    placing::on_site(path, content, site, limits)
}

fn of_text(
    path: &Path,
    bytes: &[u8],
    companions: &Companions,
    layer: Option<&str>,
    limits: &Limits,
) -> Result<Content> {
    let refuse = |cause: String| Error::invalid(path, cause);
    let unknown = || match foreign::name(bytes) {
        Some(name) => refuse(format!("{FORMATS}, but {name}")),
        None => refuse(FORMATS.into()),
    };
    let text = decode(path, bytes).map_err(|_| unknown())?;
    if dxf::is_dxf(&text) {
        cad::parse(path, &text, companions.system(), layer, limits)
    } else if text.trim_start().starts_with('{') {
        let mut content = Content::of("GeoJSON", geojson::parse(&text).map_err(refuse)?);
        let is_marked = bytes.starts_with(&[0xff, 0xfe]) || bytes.starts_with(&[0xfe, 0xff]);
        content.warnings.extend((!is_marked && str::from_utf8(bytes).is_err()).then(|| {
            "it is not in UTF-8, as GeoJSON must be, so its names may be garbled".to_owned()
        }));
        Ok(content)
    } else if landxml::is_xml(&text) {
        kml::parse(&text, layer).map_err(refuse)?.ok_or_else(unknown)
    } else {
        table::parse(&text, companions.system()).map_err(refuse)?.ok_or_else(unknown)
    }
}

/// [`read_outlines`] for GeoJSON in memory. `name` is for messages, and `system` replaces its own.
///
/// # Errors
/// As [`read_outlines`].
pub fn parse_geojson(
    name: &str,
    text: &str,
    system: Option<&str>,
    site: &Dem,
    limits: &Limits,
) -> Result<Sketch> {
    let path = Path::new(name);
    let sheet = geojson::parse(text).map_err(|cause| Error::invalid(path, cause))?;
    let system = system.map_or(sheet.system, |text| System::of_text(text, "its crs"));
    placing::on_site(path, Content::of("GeoJSON", Sheet { system, ..sheet }), site, limits)
}
