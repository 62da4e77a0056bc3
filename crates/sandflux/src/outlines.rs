//! Outlines, crests and gates from a file.

use std::collections::HashMap;
use std::path::Path;

use sandflux_case::{Error, Limits};
use sandflux_formats::terrain::{Feature, Form, Sketch, listed, parse_geojson, read_outlines};
use sandflux_stockpile::{Outline, Place};

use crate::ground::Ground;

/// What a file is read for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Wanted {
    /// Lines, and the rims of polygons.
    Lines,
    /// Polygons, and lines that are closed.
    Areas,
    /// Points, open lines as slots, and the rest as openings.
    Gates,
}

/// The outlines of a file.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outlines {
    /// Each feature that is of the kind wanted, in the file's order.
    pub outlines: Vec<Outline>,
    /// What was read, in a line.
    pub reading: String,
    /// What was left out, and what looks wrong.
    pub warnings: Vec<String>,
}

impl Ground {
    /// Reads what a GeoJSON or DXF file draws on this ground. Of a DXF that is one `layer`, or all
    /// that are shown.
    ///
    /// # Errors
    /// [`Error::Input`] if the file has nothing that is wanted, or is in another coordinate system,
    /// or if an outline crosses itself.
    pub fn outlines(
        &self,
        path: impl AsRef<Path>,
        wanted: Wanted,
        layer: Option<&str>,
        limits: &Limits,
    ) -> Result<Outlines, Error> {
        let sketch = read_outlines(path.as_ref(), layer, self.terrain.dem(), &limits.data)?;
        Outlines::of(&path.as_ref().display().to_string(), sketch, wanted)
    }

    /// Likewise for GeoJSON in memory, which messages call `name`. A `system`, as in
    /// [`from_raster_with`](Self::from_raster_with), replaces any that it names.
    ///
    /// # Errors
    /// As [`outlines`](Self::outlines).
    pub fn outlines_in(
        &self,
        name: &str,
        geojson: &str,
        system: Option<&str>,
        wanted: Wanted,
        limits: &Limits,
    ) -> Result<Outlines, Error> {
        let sketch = parse_geojson(name, geojson, system, self.terrain.dem(), &limits.data)?;
        Outlines::of(name, sketch, wanted)
    }
}

impl Outlines {
    fn of(file: &str, sketch: Sketch, wanted: Wanted) -> Result<Self, Error> {
        let (mut outlines, mut others, mut warnings) = (Vec::new(), Vec::new(), sketch.warnings);
        for feature in &sketch.features {
            let outline = outline(feature, wanted);
            let name = feature.name.as_ref().map_or(String::new(), |name| format!(", “{name}”"));
            check_shape(&outline).map_err(|cause| {
                Error::Input(format!("{file}: {}{name}: {cause}", feature.position))
            })?;
            match outline.places.is_empty() {
                true => others.push(feature.position.clone()),
                false => outlines.push(outline),
            }
        }
        number_namesakes(&mut outlines);
        let kind = match wanted {
            Wanted::Lines => "line",
            Wanted::Areas => "closed outline",
            Wanted::Gates => "gate",
        };
        let rest = listed(others.iter().cloned());
        match (outlines.is_empty(), others.is_empty()) {
            (true, true) => return Err(Error::Input(format!("{file}: it draws no {kind}"))),
            (true, false) => {
                return Err(Error::Input(format!(
                    "{file}: it draws no {kind}, only other shapes, at {rest}"
                )));
            }
            (false, false) => warnings.push(format!("what is no {kind} was left out, at {rest}")),
            (false, true) => {}
        }
        warnings.iter_mut().for_each(|warning| *warning = format!("{file}: {warning}"));
        let names =
            listed(outlines.iter().enumerate().map(|(index, outline)| outline.label(index)));
        let reading = format!("{}, {} {kind}(s): {names}", sketch.format, outlines.len());
        Ok(Self { outlines, reading, warnings })
    }
}

/// Adds its number to a name that several have, as those on one layer do.
fn number_namesakes(outlines: &mut [Outline]) {
    let mut counts = HashMap::<Option<String>, usize>::new();
    outlines.iter().for_each(|outline| *counts.entry(outline.name.clone()).or_default() += 1);
    for (number, outline) in (1..).zip(outlines).filter(|(_, outline)| counts[&outline.name] > 1) {
        outline.name = outline.name.take().map(|name| format!("{name} {number}"));
    }
}

/// The parts of a feature that are wanted.
fn outline(feature: &Feature, wanted: Wanted) -> Outline {
    let mut outline = Outline::default();
    outline.name.clone_from(&feature.name);
    for (form, points) in &feature.parts {
        let mut points = points.clone();
        points.dedup_by(|a, b| a[..2] == b[..2]);
        let (first, last) = (points[0], points[points.len() - 1]);
        let returns = points.len() > 2 && (first[0] - last[0]).hypot(first[1] - last[1]) < 1e-6;
        let is_ring = returns || matches!(form, Form::Ring | Form::Hole);
        points.truncate(points.len() - usize::from(returns));
        points.extend(Some(first).filter(|_| is_ring && wanted == Wanted::Lines));
        let plan = Vec::from_iter(points.iter().map(|&[x, y, _]| [x, y]));
        outline.places.push(match (wanted, form) {
            (Wanted::Gates, Form::Point) => Place::Point(plan[0]),
            (_, Form::Point) => continue,
            (Wanted::Lines, _) => Place::Line(plan),
            (_, Form::Hole) => {
                outline.holes.push(plan);
                continue;
            }
            _ if is_ring => Place::Polygon(plan),
            (Wanted::Gates, _) => Place::Line(plan),
            _ => continue,
        });
        outline.elevations.push(points.iter().map(|point| point[2]).collect());
    }
    if outline.elevations.iter().flatten().any(|z| z.is_nan()) {
        outline.elevations.clear();
    }
    outline
}

fn check_shape(outline: &Outline) -> Result<(), String> {
    outline.places.iter().try_for_each(Place::check_shape)?;
    outline.holes.iter().try_for_each(|hole| Place::Polygon(hole.clone()).check_shape())
}

/// Refuses outlines of some kind that are malformed or plainly off the ground, or that are not
/// `closed` when they must be.
pub(crate) fn check(
    outlines: &[Outline],
    kind: &str,
    closed: bool,
    ground: &Ground,
) -> Result<(), Error> {
    outlines.iter().enumerate().try_for_each(|(index, outline)| {
        let refuse =
            |cause: String| Error::Input(format!("{}: {cause}", outline.called(kind, index)));
        check_shape(outline).map_err(refuse)?;
        if outline.places.is_empty() || (closed && !outline.places.iter().all(Place::is_area)) {
            return Err(refuse("it must be a polygon".into()));
        }
        outline
            .places
            .iter()
            .try_for_each(|place| crate::plan::check(place, &ground.terrain, &ground.name))
            .map_err(refuse)
    })
}
