//! The heights of a GeoTIFF, with its masks and what GDAL keeps in it and beside it.

use std::path::Path;

use super::directory::{Directory, tag};
use super::image::{Image, Sample, damaged};
use crate::terrain::crs::GeoKeys;
use crate::terrain::found::{Content, Found};
use crate::terrain::geotags::GeoTags;
use crate::terrain::grid::{self, Grid};
use crate::terrain::sidecars::{Auxiliary, Sidecars, band_unit, setting};
use crate::terrain::{advice, markers, xml};
use crate::{Error, Limits, Result};

const PALETTE: u64 = 3;
/// The subfile type of a mask at full resolution.
const MASK: u64 = 4;

pub fn parse(path: &Path, bytes: &[u8], sidecars: &Sidecars, limits: &Limits) -> Result<Found> {
    let directories = directories(path, bytes)?;
    let first = &directories[0];
    let alpha = alpha_band(path, first)?;
    let image = Image::of(path, first, limits)?;
    let auxiliary = sidecars.auxiliary(path)?;
    let own = metadata(first)
        .map_err(|cause| Error::invalid(path, format!("in GDAL's tags, {cause}")))?;
    let mut tags = geotags(first);
    let mut found =
        Found { format: format!("GeoTIFF of {}", describe(&image)), ..Found::default() };
    if first.first(tag::PHOTOMETRIC) == Some(PALETTE) {
        found.warnings.push("it has a palette of colours, as a scanned map has; the numbers of the colours were taken for heights".into());
    }
    scale(&mut found, &mut tags, &own, &auxiliary);
    let grid = place(path, &mut tags, image.size, &auxiliary, sidecars)?;

    let nodata = auxiliary.nodata.or(own.nodata);
    let mut values = image.band(0, own.nodata.unwrap_or(0.0))?;
    // The marker of a float may have been rounded, but that of an integer is exact.
    let (rounded, exact) =
        if image.sample == Sample::Float { (nodata, None) } else { (None, nodata) };
    for value in &mut values {
        if markers::is_missing(*value, rounded) || Some(*value) == exact {
            *value = f64::NAN;
        }
    }
    if let Some(band) = alpha {
        hide(&mut values, &image.band(band, 0.0)?);
    }
    let inner = directories[1..].iter().find(|mask| mask.first(tag::SUBFILE_TYPE) == Some(MASK));
    match (inner, &sidecars.mask) {
        (Some(mask), _) => hide(&mut values, &mask_of(path, mask, image.size, limits)?),
        (None, Some(bytes)) => hide(&mut values, &outer_mask(path, bytes, image.size, limits)?),
        (None, None) => {}
    }
    grid::flip(&mut values, grid.size[0], tags.reversed);

    found.system = match (auxiliary.system, tags.keys.system()) {
        (None, Some(keyed)) => {
            found.keyed_system = true;
            Some(keyed)
        }
        (Some(beside), Some(keyed)) => Some(beside.completed_by(keyed)),
        (None, None) => sidecars.system().inspect(|_| found.hidden_system = true),
        (beside, None) => beside,
    };
    Ok(Found {
        content: Content::Cells(grid, values),
        label: auxiliary.label.or(own.label),
        has_nodata: nodata.is_some(),
        tags: Some(tags),
        ..found
    })
}

fn directories<'a>(path: &Path, bytes: &'a [u8]) -> Result<Vec<Directory<'a>>> {
    Directory::all(bytes).ok_or_else(|| damaged(path, "its tags lie beyond its end"))
}

fn describe(image: &Image) -> String {
    let kind = if image.sample == Sample::Float { "floats" } else { "integers" };
    format!("{}-bit {kind}", image.bits)
}

/// The band that is zero where there is no data, if there is one. Other bands are refused.
fn alpha_band(path: &Path, directory: &Directory) -> Result<Option<usize>> {
    let bands = directory.first(tag::SAMPLES_PER_PIXEL).unwrap_or(1);
    let alpha = matches!(directory.integers(tag::EXTRA_SAMPLES).last(), Some(1 | 2));
    match (bands, alpha) {
        (0 | 1, _) => Ok(None),
        (2, true) => Ok(Some(1)),
        _ => {
            let mask = if alpha { format!("-b 1 -mask {bands}") } else { "-b 1".into() };
            let message = format!(
                "it has {bands} bands, like a picture; if the first holds heights, take it out with {}",
                advice::translate(path, &mask)
            );
            Err(Error::invalid(path, message))
        }
    }
}

fn geotags(directory: &Directory) -> GeoTags {
    let keys = GeoKeys {
        directory: directory.integers(tag::GEO_KEYS).map(|short| short as u16).collect(),
        doubles: directory.doubles(tag::GEO_DOUBLES),
        text: directory.text(tag::GEO_TEXT).into(),
    };
    let [scale, tie, matrix] =
        [tag::PIXEL_SCALE, tag::TIEPOINT, tag::TRANSFORMATION].map(|tag| directory.doubles(tag));
    GeoTags { scale, tie, matrix, keys, ..GeoTags::default() }
}

/// What GDAL's own two tags say of the first band.
fn metadata(directory: &Directory) -> std::result::Result<Auxiliary, String> {
    let [nodata, items] = [tag::GDAL_NODATA, tag::GDAL_METADATA]
        .map(|tag| String::from_utf8_lossy(directory.text(tag)));
    let nodata = Some(nodata.trim_matches(['\0', ' '])).filter(|text| !text.is_empty());
    let mut found = Auxiliary { nodata: nodata.map(setting).transpose()?, ..Auxiliary::default() };
    // Other items are no reason to refuse a file, however they are written.
    let items = if items.contains("role=") { items.trim_end_matches('\0') } else { "" };
    xml::walk(items, &mut |item, _| {
        let role = item
            .attribute("role")
            .filter(|_| item.attribute("sample").is_none_or(|band| band == "0"));
        match role.as_deref() {
            Some("scale") => found.scaling.get_or_insert([1.0, 0.0])[0] = setting(&item.text)?,
            Some("offset") => found.scaling.get_or_insert([1.0, 0.0])[1] = setting(&item.text)?,
            Some("unittype") => found.label = band_unit(&item.text),
            _ => {}
        }
        Ok(())
    })?;
    Ok(found)
}

/// Takes the first scale and offset in GDAL's order, and warns of any other that differs.
fn scale(found: &mut Found, tags: &mut GeoTags, own: &Auxiliary, beside: &Auxiliary) {
    let keyed = tags.take_scaling().filter(|_| tags.keys.has_vertical());
    let keyed = (keyed, "the pixel scale and tiepoint");
    let (keyed, ignored) =
        if tags.keys.is_recent() { (keyed, (None, "")) } else { ((None, ""), keyed) };
    let given = [keyed, (own.scaling, "GDAL's metadata"), (beside.scaling, "the .aux.xml file")];
    found.scaling = given.iter().find_map(|&(scaling, source)| Some((scaling?, source)));
    for (scaling, source) in given.into_iter().chain([ignored]) {
        if let Some([scale, offset]) =
            scaling.filter(|&other| found.scaling.is_none_or(|used| used.0 != other))
        {
            found.warnings.push(format!(
                "the scale {scale} and offset {offset} in {source} were not applied, since GDAL does not apply them"
            ));
        }
    }
}

fn place(
    path: &Path,
    tags: &mut GeoTags,
    size: [usize; 2],
    auxiliary: &Auxiliary,
    sidecars: &Sidecars,
) -> Result<Grid> {
    let transform = match (auxiliary.transform, tags.transform()) {
        (None, Some(own)) => Some(own),
        (None, None) => sidecars.world(path)?.inspect(|&world| tags.set_transform(world)),
        (beside, _) => beside.inspect(|&beside| tags.set_transform(beside)),
    };
    let transform = transform.ok_or_else(|| {
        let cause = "it does not say where its cells lie, or how large they are, and no world file \
                     (.tfw) is beside it";
        Error::invalid(path, cause)
    })?;
    tags.place(transform, size).ok_or_else(|| {
        let command = advice::warp(path, "", "north-up.tif");
        Error::invalid(path, format!("its grid is rotated; turn it north up with {command}"))
    })
}

fn mask_of(path: &Path, mask: &Directory, size: [usize; 2], limits: &Limits) -> Result<Vec<f64>> {
    let image = Image::of(path, mask, limits)?;
    if image.size != size {
        let [columns, rows] = image.size;
        return Err(Error::invalid(path, format!("its mask has another size, {columns} × {rows}")));
    }
    image.band(0, 0.0)
}

/// The values of the `.msk` file beside a raster, from its first row down.
pub fn outer_mask(
    path: &Path,
    bytes: &[u8],
    size: [usize; 2],
    limits: &Limits,
) -> Result<Vec<f64>> {
    let read = || mask_of(path, &directories(path, bytes)?[0], size, limits);
    read().map_err(|error| match error {
        Error::Invalid { message, .. } => {
            Error::invalid(path, format!("in its .msk file, {message}"))
        }
        other => other,
    })
}

/// Takes out the values where a mask is zero.
pub fn hide(values: &mut [f64], mask: &[f64]) {
    values
        .iter_mut()
        .zip(mask)
        .filter(|(_, shown)| **shown == 0.0)
        .for_each(|(value, _)| *value = f64::NAN);
}
