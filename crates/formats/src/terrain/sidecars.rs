//! The files beside a terrain file that change its meaning.

use std::path::{Path, PathBuf};

use super::crs::{Declared, System, Unit};
use super::xml;
use crate::error::quote;
use crate::{Error, Limits, Result, read_bytes, read_text};

/// The contents of those files.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Sidecars {
    /// `NAME.prj`, the coordinate system.
    pub projection: Option<String>,
    /// `NAME.EXT.aux.xml`, where GDAL keeps what a format has no place for.
    pub auxiliary: Option<String>,
    /// `NAME.EXT.msk`, a TIFF that is zero where there is no data.
    pub mask: Option<Vec<u8>>,
    /// `NAME.tfw`, the place of a plain TIFF.
    pub world: Option<String>,
}

/// The file for each field of [`Sidecars`], where it exists.
fn find(path: &Path) -> [Option<PathBuf>; 4] {
    let first = |extensions: &[&str], name: fn(&Path, &str) -> PathBuf| {
        extensions.iter().map(|end| name(path, end)).find(|file| file.is_file() && file != path)
    };
    let replaced = |path: &Path, end: &str| path.with_extension(end);
    let added = |path: &Path, end: &str| path.with_added_extension(end);
    [
        first(&["prj", "PRJ"], replaced),
        first(&["aux.xml", "AUX.XML"], added),
        first(&["msk", "MSK"], added),
        first(&["tfw", "TFW", "tifw", "tiffw", "wld", "WLD"], replaced),
    ]
}

/// The files beside a terrain file that are read with it.
pub fn sidecars(path: &Path) -> Vec<PathBuf> {
    find(path).into_iter().flatten().collect()
}

/// What GDAL's `.aux.xml` says of a raster and its first band.
#[derive(Default)]
pub(super) struct Auxiliary {
    pub system: Option<System>,
    /// x, its steps along a row and down a column, and the same for y, from the first corner.
    pub transform: Option<[f64; 6]>,
    pub nodata: Option<f64>,
    pub scaling: Option<[f64; 2]>,
    pub label: Option<Declared>,
}

impl Sidecars {
    pub(super) fn read(path: &Path, limits: &Limits) -> Result<Self> {
        let [projection, auxiliary, mask, world] = find(path);
        let text = |file: Option<PathBuf>| file.map(|file| read_text(&file, limits)).transpose();
        Ok(Self {
            projection: text(projection)?,
            auxiliary: text(auxiliary)?,
            mask: mask.map(|file| read_bytes(&file, limits)).transpose()?,
            world: text(world)?,
        })
    }

    /// The coordinate system in the `.prj` file.
    pub(super) fn system(&self) -> Option<System> {
        let text = self.projection.as_ref().filter(|text| !text.trim().is_empty())?;
        Some(System::of_text(text, "the .prj file"))
    }

    pub(super) fn auxiliary(&self, path: &Path) -> Result<Auxiliary> {
        let mut found = Auxiliary::default();
        let text = self.auxiliary.as_deref().unwrap_or_default();
        let walked = xml::walk(text, &mut |element, above| {
            let text = element.text.trim();
            let in_band = matches!(above, [_, band] if band.name == "PAMRasterBand"
                && band.attribute("band").is_none_or(|number| number == "1"));
            match (element.name, in_band, above.len()) {
                ("SRS", _, 1) if !text.is_empty() => {
                    found.system = Some(System::of_text(text, "the .aux.xml file"));
                }
                ("GeoTransform", _, 1) => found.transform = Some(six(text.split(','))?),
                ("NoDataValue", true, _) => found.nodata = Some(setting(text)?),
                ("Scale", true, _) => found.scaling.get_or_insert([1.0, 0.0])[0] = setting(text)?,
                ("Offset", true, _) => found.scaling.get_or_insert([1.0, 0.0])[1] = setting(text)?,
                ("UnitType", true, _) => found.label = band_unit(text),
                _ => {}
            }
            Ok(())
        });
        walked.map_err(|cause| Error::invalid(path, format!("in its .aux.xml file, {cause}")))?;
        Ok(found)
    }

    /// The world file as a transform. It gives the centre of the first cell.
    pub(super) fn world(&self, path: &Path) -> Result<Option<[f64; 6]>> {
        let Some(text) = &self.world else { return Ok(None) };
        let [width, tilt, skew, height, x, y] = six(text.split_whitespace())
            .map_err(|cause| Error::invalid(path, format!("in its world file, {cause}")))?;
        Ok(Some([x - (width + skew) / 2.0, width, skew, y - (tilt + height) / 2.0, tilt, height]))
    }
}

pub(super) fn band_unit(name: &str) -> Option<Declared> {
    Unit::named(name).map(|unit| unit.declared_by("the band's unit"))
}

/// A number in GDAL's metadata, which some locales have written with a comma.
pub(super) fn setting(text: &str) -> std::result::Result<f64, String> {
    text.trim().replace(',', ".").parse().map_err(|_| format!("{} is not a number", quote(text)))
}

fn six<'a>(words: impl Iterator<Item = &'a str>) -> std::result::Result<[f64; 6], String> {
    let numbers = words.take(6).map(setting).collect::<std::result::Result<Vec<f64>, _>>()?;
    numbers.try_into().map_err(|_| "the transform has fewer than six numbers".into())
}
