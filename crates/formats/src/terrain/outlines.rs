//! Points, lines and rings that are drawn on a site: crests, toes and gates, from GeoJSON or DXF.

mod feature;
mod geojson;

use std::path::Path;

use self::feature::printable;
pub use self::feature::{Feature, Form};
use super::crs::{Kind, System, Unit};
use super::dem::Dem;
use super::drawing::{Role, Shape};
use super::dxf;
use super::grid::bounds;
use super::reading::{brief, listed};
use super::sidecars::Sidecars;
use crate::error::quote_name;
use crate::{Error, Limits, Result, decode, read_bytes};

/// The content of a file of outlines.
#[derive(Debug, Clone, PartialEq)]
pub struct Sketch {
    /// The format, and the coordinate system if it names one.
    pub format: String,
    /// What it draws, in its own order.
    pub features: Vec<Feature>,
    /// What looks wrong.
    pub warnings: Vec<String>,
}

/// Reads the outlines that are drawn on a site, on one `layer` of a DXF or on all that are shown.
///
/// # Errors
/// Refuses damaged files, and those in another coordinate system than the site's.
pub fn read_outlines(
    path: &Path,
    layer: Option<&str>,
    site: &Dem,
    limits: &Limits,
) -> Result<Sketch> {
    let (refuse, bytes) = (|cause: String| Error::invalid(path, cause), read_bytes(path, limits)?);
    let unknown = || {
        refuse(
            "outlines are read from GeoJSON and from DXF in text, and this is neither\n  help: \
             `ogr2ogr outlines.geojson FILE` converts a shapefile, a GeoPackage or KML"
                .into(),
        )
    };
    let text = decode(path, &bytes).map_err(|_| unknown())?;
    let mut warnings = Vec::new();
    let (format, features, system) = if dxf::is_dxf(&text) {
        let (features, units) = drawn(path, &text, layer, limits)?;
        ("DXF", features, dxf::system(units, Sidecars::read(path, limits)?.system()))
    } else if text.trim_start().starts_with('{') {
        warnings.extend(layer.map(|_| "GeoJSON has no layers, so all of it is read".to_owned()));
        let is_marked = bytes.starts_with(&[0xff, 0xfe]) || bytes.starts_with(&[0xfe, 0xff]);
        warnings.extend((!is_marked && str::from_utf8(&bytes).is_err()).then(|| {
            "it is not in UTF-8, as GeoJSON must be, so its names may be garbled".to_owned()
        }));
        let (features, system) = geojson::parse(&text).map_err(refuse)?;
        ("GeoJSON", features, system)
    } else {
        return Err(unknown());
    };
    checked(path, Sketch { format: format.into(), features, warnings }, system, site, limits)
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
    let (features, own) = geojson::parse(text).map_err(|cause| Error::invalid(path, cause))?;
    let system = system.map_or(own, |text| System::of_text(text, "its crs"));
    let sketch = Sketch { format: "GeoJSON".into(), features, warnings: Vec::new() };
    checked(path, sketch, system, site, limits)
}

/// Refuses a sketch that is too large, or whose system is not the site's.
fn checked(
    path: &Path,
    Sketch { format, features, mut warnings }: Sketch,
    system: System,
    site: &Dem,
    limits: &Limits,
) -> Result<Sketch> {
    let refuse = |cause: String| Error::invalid(path, cause);
    let parts = features.iter().flat_map(|feature| &feature.parts);
    let points = Vec::from_iter(parts.flat_map(|(_, points)| points).copied());
    limits.check_cells(path, points.len() as u64, "points")?;
    if !points.is_empty() {
        warnings.extend(locate(&system, &points, site).map_err(refuse)?);
    }
    let format = system.name.map_or(format.clone(), |name| format!("{format} in {name}"));
    Ok(Sketch { format, features, warnings })
}

/// A drawing's points and lines, and the code of its unit.
fn drawn(
    path: &Path,
    text: &str,
    wanted: Option<&str>,
    limits: &Limits,
) -> Result<(Vec<Feature>, i64)> {
    let (drawing, units) = dxf::draw(path, text, limits)?;
    let figures =
        drawing.figures.iter().filter(|f| f.role == Role::Plain && f.shape != Shape::Face);
    let is_wanted = |layer: usize| match (wanted, &drawing.layers[layer]) {
        (Some(wanted), layer) => wanted.to_lowercase() == layer.name.to_lowercase(),
        (None, layer) => !layer.hidden,
    };
    let features = figures.clone().filter(|figure| is_wanted(figure.layer)).map(|figure| {
        let (layer, mut points) = (&drawing.layers[figure.layer].name, figure.points.clone());
        points.iter_mut().filter(|_| figure.is_at_zero()).for_each(|point| point[2] = f64::NAN);
        Feature {
            name: printable(layer).filter(|name| name != "0"),
            position: format!("line {}", figure.line),
            parts: vec![(
                if figure.shape == Shape::Point { Form::Point } else { Form::Line },
                points,
            )],
        }
    });
    let features = Vec::from_iter(features);
    let layers = std::collections::BTreeSet::from_iter(figures.map(|figure| figure.layer));
    if features.is_empty() && !layers.is_empty() {
        let names = listed(layers.iter().map(|&layer| quote_name(&drawing.layers[layer].name)));
        let asked = wanted.map_or("a layer that is shown".into(), |name| {
            format!("the layer {}", quote_name(name))
        });
        return Err(Error::invalid(
            path,
            format!("it has no line or point on {asked}, only on {names}"),
        ));
    }
    Ok((features, units))
}

/// Refuses points that are not in the site's coordinates, and warns if they may not be.
fn locate(
    system: &System,
    points: &[[f64; 3]],
    site: &Dem,
) -> std::result::Result<Option<String>, String> {
    let ([low, high], [first, last]) = (bounds(points), site.grid().bounds());
    let (frame, reading) = (site.frame(), site.reading());
    let meets = (0..2).all(|k| high[k] >= first[k] && low[k] <= last[k]);
    let code = frame.stated.code.map_or("SYSTEM".into(), |code| format!("EPSG:{code}"));
    let help = format!("\n  help: `ogr2ogr -t_srs {code} NEW OLD` puts it in the site's system");
    let own = reading.system.as_ref().map_or("lengths on the ground".into(), Clone::clone);
    // A site's own grid may well start at zero, but its outlines are then wider than a cell.
    let extent = (high[0] - low[0]).max(high[1] - low[1]);
    let could_be_degrees =
        (0..2).all(|k| low[k].abs().max(high[k].abs()) <= [180.0, 90.0][k]) && extent < 0.5;
    let is_speck = extent > 0.0 && extent < 0.05 * site.grid().cell[0];
    let is_far = (0..2).any(|k| first[k].max(-last[k]) > 1000.0);
    if system.kind == Kind::Degrees || (could_be_degrees && (is_speck || is_far)) {
        let verb = if system.kind == Kind::Degrees { "are" } else { "look like" };
        return Err(format!(
            "it is in another coordinate system than the site: its coordinates {verb} longitude and \
             latitude in degrees, and the site is in {own}{help}"
        ));
    }
    if let Err([its, theirs]) = system.agrees(&frame.stated, frame.centre) {
        return Err(format!(
            "it is in another coordinate system than the site: its {its}, and the site's {theirs}{help}"
        ));
    }
    let unit = Unit::of(reading.metres).unwrap_or(Unit::METRE);
    let other =
        system.plan.as_ref().filter(|plan| (plan.unit.metres() / unit.metres() - 1.0).abs() > 1e-4);
    let other = other.map(|plan| {
        format!(
            "{} gives the {}, but the site's unit is the {}",
            plan.source,
            plan.unit.name(),
            unit.name()
        )
    });
    if meets {
        return Ok(other.map(|other| other + "; its numbers were taken as they are"));
    }
    let is_swapped = (0..2).all(|k| high[1 - k] >= first[k] && low[1 - k] <= last[k]);
    let cause = match other {
        Some(other) => other,
        None if is_swapped => "it has the northing first".into(),
        None => "it may be in another coordinate system".into(),
    };
    let span = |[low, high]: [[f64; 2]; 2]| {
        let [[west, south], [east, north]] = [low, high].map(|corner| corner.map(brief));
        format!("x from {west} to {east} and y from {south} to {north}")
    };
    Err(format!(
        "it misses the site: it covers {}, outside the site's {}; {cause}",
        span([low, high]),
        span([first, last])
    ))
}

impl Dem {
    /// Refuses another survey that is not in this one's coordinate system and unit, with the cause.
    ///
    /// # Errors
    /// Words that follow “its”.
    pub fn admits(&self, other: &Self) -> std::result::Result<(), [String; 2]> {
        let [own, theirs] = [self, other].map(Dem::reading);
        other.frame().stated.agrees(&self.frame().stated, self.frame().centre)?;
        match (own.metres / theirs.metres - 1.0).abs() < 1e-4 {
            true => Ok(()),
            false => {
                Err([theirs, own]
                    .map(|r| format!("unit is the {} ({})", r.unit_name, r.unit_source)))
            }
        }
    }
}
