//! Outlines, crests and gates from a file.

mod attributes;

use std::path::{Path, PathBuf};

use sandflux_case::{Error, Limits};
use sandflux_formats::terrain::{
    Feature, Form, Sketch, listed, outline_files, parse_geojson, read_outlines,
};
use sandflux_notice::counted;
use sandflux_stockpile::{Outline, Place};

use self::attributes::Names;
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

/// What a user may say of a file of outlines.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OutlineOptions {
    /// The one layer to read of a DXF or a GeoPackage, or the one folder of KML.
    pub layer: Option<String>,
    /// The attribute that names each outline.
    pub name_field: Option<String>,
}

/// The outlines of a file, in the coordinates of the ground.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Outlines {
    /// Each feature that is of the kind wanted, in the file's order.
    pub outlines: Vec<Outline>,
    /// What was read, in a line.
    pub reading: String,
    /// What was left out, and what looks wrong.
    pub warnings: Vec<String>,
    /// Whether they were brought from another coordinate system.
    pub reprojected: bool,
    /// The files that were read.
    pub files: Vec<PathBuf>,
}

impl Ground {
    /// Reads what a file draws on this ground: GeoJSON, a shapefile, a GeoPackage, KML, KMZ, DXF, or
    /// a table with WKT. That is one `layer`, or all that are shown. It is reprojected if need be.
    ///
    /// # Errors
    /// [`Error::Input`] if the file has nothing on the ground that is wanted, or cannot be brought to
    /// its coordinate system, or if an outline crosses itself.
    pub fn outlines(
        &self,
        path: impl AsRef<Path>,
        wanted: Wanted,
        layer: Option<&str>,
        limits: &Limits,
    ) -> Result<Outlines, Error> {
        let options = OutlineOptions { layer: layer.map(String::from), name_field: None };
        self.outlines_with(path, wanted, &options, limits)
    }

    /// Likewise, with all that the user says of the file.
    ///
    /// # Errors
    /// As [`outlines`](Self::outlines).
    pub fn outlines_with(
        &self,
        path: impl AsRef<Path>,
        wanted: Wanted,
        options: &OutlineOptions,
        limits: &Limits,
    ) -> Result<Outlines, Error> {
        let path = path.as_ref();
        let sketch =
            read_outlines(path, options.layer.as_deref(), self.terrain.dem(), &limits.data)?;
        let read = self.pick(&path.display().to_string(), sketch, wanted, options, limits)?;
        Ok(Outlines { files: outline_files(path), ..read })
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
        self.outlines_in_with(name, geojson, system, wanted, &OutlineOptions::default(), limits)
    }

    /// Likewise, with all that the user says of it.
    ///
    /// # Errors
    /// As [`outlines`](Self::outlines).
    pub fn outlines_in_with(
        &self,
        name: &str,
        geojson: &str,
        system: Option<&str>,
        wanted: Wanted,
        options: &OutlineOptions,
        limits: &Limits,
    ) -> Result<Outlines, Error> {
        let sketch = parse_geojson(name, geojson, system, self.terrain.dem(), &limits.data)?;
        self.pick(name, sketch, wanted, options, limits)
    }

    /// The features of a sketch that are wanted and lie on this ground.
    fn pick(
        &self,
        file: &str,
        sketch: Sketch,
        wanted: Wanted,
        options: &OutlineOptions,
        limits: &Limits,
    ) -> Result<Outlines, Error> {
        let refuse = |cause: String| Error::Input(format!("{file}: {cause}"));
        let kind = match wanted {
            Wanted::Lines => "line",
            Wanted::Areas => "closed outline",
            Wanted::Gates => "gate",
        };
        let each = sketch.features.iter().map(|feature| (feature, outline(feature, wanted)));
        let (drawn, others): (Vec<_>, Vec<_>) =
            each.partition(|(_, outline)| !outline.places.is_empty());
        let rest = listed(others.iter().map(|(feature, _)| feature.position.clone()));
        let mut warnings = sketch.warnings;
        match (drawn.is_empty(), others.is_empty()) {
            (true, true) => return Err(refuse(format!("it draws no {kind}"))),
            (true, false) => {
                return Err(refuse(format!("it draws no {kind}, only other shapes, at {rest}")));
            }
            (false, false) => warnings.push(format!("what is no {kind} was left out, at {rest}")),
            (false, true) => {}
        }
        let features = Vec::from_iter(drawn.iter().map(|(feature, _)| *feature));
        let corners =
            features.iter().flat_map(|feature| &feature.parts).map(|(_, points)| points.len());
        limits.check_outlines(features.len(), corners.sum()).map_err(|fault| fault.at(file))?;
        let names = Names::of(&features, options.name_field.as_deref()).map_err(refuse)?;
        warnings.extend(names.warning);

        let [first, last] = self.raster().grid().bounds();
        // The cells of a survey's points may stop half a cell short of them.
        let slack = self.raster().grid().cell;
        let is_off = |feature: &Feature| {
            let [low, high] = feature.bounds();
            (0..2).any(|k| high[k] < first[k] - slack[k] || low[k] > last[k] + slack[k])
        };
        let any_off = features.iter().any(|feature| is_off(feature));
        let (mut outlines, mut off) = (Vec::new(), Vec::new());
        for (index, ((feature, mut outline), name)) in
            drawn.into_iter().zip(names.names).enumerate()
        {
            let position = name
                .as_ref()
                .map_or(feature.position.clone(), |name| format!("{}, “{name}”", feature.position));
            // The others keep their numbers.
            outline.name = name.or_else(|| any_off.then(|| (index + 1).to_string()));
            if is_off(feature) {
                off.push(format!("“{}”", outline.label(index)));
                continue;
            }
            check_shape(&outline).map_err(|cause| refuse(format!("{position}: {cause}")))?;
            if wanted == Wanted::Areas {
                warnings.extend(attributes::describe(&mut outline, feature));
            }
            outlines.push(outline);
        }
        if outlines.is_empty() {
            return Err(refuse(format!(
                "it misses the site: each {kind} lies outside {}",
                self.name
            )));
        }
        warnings.extend(any_off.then(|| {
            format!("what lies off the survey was left out: {}", listed(off.into_iter()))
        }));
        warnings.iter_mut().for_each(|warning| *warning = format!("{file}: {warning}"));
        let labels =
            listed(outlines.iter().enumerate().map(|(index, outline)| outline.label(index)));
        let content = format!(
            "{}, {}, {}: {labels}",
            sketch.format,
            counted(outlines.len(), kind),
            names.account
        );
        let reprojected = !sketch.conversions.is_empty();
        let reading = [vec![content], sketch.conversions].concat().join("; ");
        Ok(Outlines { outlines, reading, warnings, reprojected, files: Vec::new() })
    }
}

/// The parts of a feature that are wanted.
fn outline(feature: &Feature, wanted: Wanted) -> Outline {
    let mut outline = Outline::default();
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

/// Refuses outlines that are malformed, or are no polygons.
pub(crate) fn check_areas(outlines: &[Outline]) -> Result<(), Error> {
    outlines.iter().enumerate().try_for_each(|(index, outline)| {
        let is_area = !outline.places.is_empty() && outline.places.iter().all(Place::is_area);
        let checked =
            if is_area { check_shape(outline) } else { Err("it must be a polygon".into()) };
        checked
            .map_err(|cause| Error::Input(format!("{}: {cause}", outline.called("outline", index))))
    })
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
