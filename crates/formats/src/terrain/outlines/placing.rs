//! Brings outlines to the coordinates of a site.

use std::path::Path;

use sandflux_mesh::Point;

use super::feature::{Content, Fault, Feature, Sheet, Sketch};
use crate::terrain::crs::{Kind, Reprojection, System, Unit};
use crate::terrain::dem::Dem;
use crate::terrain::grid::bounds;
use crate::terrain::reading::brief;
use crate::{Error, Limits, Result};

pub(super) fn on_site(
    path: &Path,
    content: Content,
    site: &Dem,
    limits: &Limits,
) -> Result<Sketch> {
    let refuse = |cause: String| Error::invalid(path, cause);
    let all = || content.sheets.iter().flat_map(|sheet| &sheet.features);
    limits.check_cells(path, all().flat_map(Feature::points).count() as u64, "points")?;
    let is_sound =
        |&[x, y, z]: &[f64; 3]| x.abs() < 1e30 && y.abs() < 1e30 && (z.is_nan() || z.abs() < 1e30);
    if let Some(feature) = all().find(|feature| !feature.points().all(is_sound)) {
        return Err(refuse(format!("{}: its coordinates are out of range", feature.position)));
    }
    let named = content.sheets.first().and_then(|sheet| sheet.system.name.as_ref());
    let format =
        named.map_or(content.format.into(), |name| format!("{} in {name}", content.format));
    let mut sketch = Sketch { format, warnings: content.warnings, ..Sketch::default() };
    let mut misses = Vec::new();
    let mut meets = false;
    for mut sheet in content.sheets {
        if sheet.features.iter().any(|feature| !feature.parts.is_empty()) {
            let unit_doubt = convert(&mut sheet, site, &mut sketch).map_err(refuse)?;
            match miss(&sheet.features, site, unit_doubt.as_deref()) {
                Some(cause) => misses.push(cause),
                None => {
                    meets = true;
                    let doubt =
                        unit_doubt.map(|doubt| doubt + "; its numbers were taken as they are");
                    sketch.warnings.extend(doubt);
                }
            }
        }
        sketch.features.extend(sheet.features);
    }
    sketch.conversions.dedup();
    sketch.warnings.dedup();
    match misses.into_iter().next().filter(|_| !meets) {
        Some(cause) => Err(refuse(cause)),
        None => Ok(sketch),
    }
}

fn extent(features: &[Feature]) -> [Point; 2] {
    bounds(&Vec::from_iter(features.iter().flat_map(Feature::points).copied()))
}

/// Whether coordinates in no stated system can only be degrees. A site's own grid may well start at
/// zero, but its outlines are then wider than a cell.
fn look_like_degrees(features: &[Feature], site: &Dem) -> bool {
    let ([low, high], [first, last]) = (extent(features), site.grid().bounds());
    let width = (high[0] - low[0]).max(high[1] - low[1]);
    let is_on_globe = (0..2).all(|k| low[k].abs().max(high[k].abs()) <= [180.0, 90.0][k]);
    let is_speck = width > 0.0 && width < 0.05 * site.grid().cell[0];
    let is_far = (0..2).any(|k| first[k].max(-last[k]) > 1000.0);
    is_on_globe && width < 0.5 && (is_speck || is_far)
}

/// Reprojects a sheet that is in another system than the site. Of one that stays as it is, gives any
/// doubt about its unit.
fn convert(sheet: &mut Sheet, site: &Dem, sketch: &mut Sketch) -> Fault<Option<String>> {
    let frame = site.frame();
    let unit = Unit::of(site.reading().metres).unwrap_or(Unit::METRE);
    let is_guessed = sheet.system.kind != Kind::Degrees && look_like_degrees(&sheet.features, site);
    let system = if is_guessed { &System::wgs84() } else { &sheet.system };
    let has_heights = sheet.features.iter().flat_map(Feature::points).any(|at| !at[2].is_nan());
    if let Err([its, theirs]) = system.agrees_in_height(&frame.stated)
        && has_heights
    {
        sketch
            .warnings
            .push(format!("its {its}, and the site's {theirs}; its elevations were not shifted"));
    }
    let other_unit = system.plan.as_ref().filter(|plan| plan.unit != unit);
    let is_mapped = system.projection.is_some() && frame.stated.projection.is_some();
    let difference = match system.agrees_in_plan(&frame.stated, frame.centre) {
        _ if system.kind == Kind::Degrees => {
            let verb = if is_guessed { "look like" } else { "are" };
            let own = site.reading().system.as_deref().unwrap_or("no stated system");
            format!(
                "its coordinates {verb} longitude and latitude in degrees, and the site is in {own}"
            )
        }
        Err([its, theirs]) => format!("its {its}, and the site's {theirs}"),
        Ok(()) if is_mapped && other_unit.is_some() => "it has another unit".into(),
        Ok(()) => {
            return Ok(other_unit.filter(|plan| !plan.unit.is_like(unit)).map(|plan| {
                let [its, theirs] = [plan.unit, unit].map(Unit::name);
                format!("{} gives the {its}, but the site's unit is the {theirs}", plan.source)
            }));
        }
    };
    let way = Reprojection::new(system, &frame.stated, unit).ok_or_else(|| {
        format!(
            "it is in another coordinate system than the site, and cannot be reprojected: {difference}\n  \
             help: save it in the site's coordinates, or state both systems in .prj files"
        )
    })?;
    for feature in &mut sheet.features {
        let position = feature.position.clone();
        for point in feature.points_mut() {
            *point = way.apply(*point).ok_or_else(|| {
                let [x, y] = [point[0], point[1]].map(brief);
                format!("{position}: ({x}, {y}) has no place in the site's system: {difference}")
            })?;
        }
    }
    let guess = if is_guessed { "taken for degrees, and " } else { "" };
    sketch.conversions.push(format!("{guess}{}", way.account));
    sketch.warnings.extend(way.doubt);
    Ok(None)
}

/// The refusal for features that all lie off the site.
fn miss(features: &[Feature], site: &Dem, unit_doubt: Option<&str>) -> Option<String> {
    let (own @ [low, high], theirs @ [first, last]) = (extent(features), site.grid().bounds());
    if (0..2).all(|k| high[k] >= first[k] && low[k] <= last[k]) {
        return None;
    }
    let is_swapped = (0..2).all(|k| high[1 - k] >= first[k] && low[1 - k] <= last[k]);
    let cause = unit_doubt.unwrap_or(match is_swapped {
        true => "it has the northing first",
        false => "it may be in another coordinate system",
    });
    let [own, theirs] = [own, theirs].map(|corners| {
        let [[west, south], [east, north]] = corners.map(|corner| corner.map(brief));
        format!("x from {west} to {east} and y from {south} to {north}")
    });
    Some(format!("it misses the site: it covers {own}, outside the site's {theirs}; {cause}"))
}
