//! What a file of outlines draws.

use sandflux_mesh::Point;

use crate::error::quote_name;
use crate::terrain::crs::System;
use crate::terrain::fields;
use crate::terrain::grid::bounds;
use crate::terrain::reading::names;

pub(super) type Fault<T = ()> = Result<T, String>;
pub(super) type Part = (Form, Vec<[f64; 3]>);

pub(super) const FORMATS: &str = "outlines are read from GeoJSON, a shapefile, a GeoPackage, KML, KMZ, DXF in \
                       text, or a table with a column of WKT, and this is none of them";

/// What a part of a feature is.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// One point.
    Point,
    /// A line. One that is closed ends on its first point.
    Line,
    /// The outside of a polygon, which ends on its first point.
    Ring,
    /// A hole in the ring before it.
    Hole,
}

/// One thing that is drawn. Its texts are safe to print.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Feature {
    /// What the format itself calls it, such as its id in GeoJSON or its layer in a DXF.
    pub name: Option<String>,
    /// Where it stands in the file, such as `feature 3`.
    pub position: String,
    /// Its parts, with NaN for a z that is not given.
    pub parts: Vec<(Form, Vec<[f64; 3]>)>,
    /// The key and the value of each attribute that is not blank.
    pub attributes: Vec<(String, String)>,
}

impl Feature {
    pub(super) fn at(position: String) -> Self {
        Self { position, ..Self::default() }
    }

    /// The value of an attribute, whose key may be in any letter case.
    pub fn attribute(&self, key: &str) -> Option<&str> {
        let key = key.to_lowercase();
        self.attributes.iter().find(|(own, _)| own.to_lowercase() == key).map(|(_, value)| &**value)
    }

    /// That value as a number, with a decimal point or a decimal comma.
    pub fn number(&self, key: &str) -> Option<f64> {
        Some(fields::number(self.attribute(key)?)?.0).filter(|number| number.is_finite())
    }

    /// The south-west and north-east corners of the box round it.
    pub fn bounds(&self) -> [Point; 2] {
        bounds(&Vec::from_iter(self.points().copied()))
    }

    pub(super) fn points(&self) -> impl Iterator<Item = &[f64; 3]> {
        self.parts.iter().flat_map(|(_, points)| points)
    }

    pub(super) fn points_mut(&mut self) -> impl Iterator<Item = &mut [f64; 3]> {
        self.parts.iter_mut().flat_map(|(_, points)| points)
    }

    pub(super) fn set(&mut self, key: &str, value: &str) {
        self.attributes.extend(printable(key).zip(printable(value)));
    }

    /// Programs write what was drawn in plan with heights of zero, which are no elevations.
    pub(super) fn forget_zero_heights(&mut self) {
        if self.points().all(|point| point[2].abs() < 1e-6) {
            self.points_mut().for_each(|point| point[2] = f64::NAN);
        }
    }
}

/// The content of a file of outlines, in the coordinates of the site.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Sketch {
    /// The format, and the coordinate system if it names one.
    pub format: String,
    /// What it draws, in its own order.
    pub features: Vec<Feature>,
    /// What was done to bring it to the site's coordinates.
    pub conversions: Vec<String>,
    /// What looks wrong.
    pub warnings: Vec<String>,
}

/// Features in one coordinate system.
#[derive(Default)]
pub(super) struct Sheet {
    pub features: Vec<Feature>,
    pub system: System,
}

/// A file as it is stored.
#[derive(Default)]
pub(super) struct Content {
    pub format: &'static str,
    pub sheets: Vec<Sheet>,
    pub has_layers: bool,
    pub warnings: Vec<String>,
}

impl Content {
    pub fn of(format: &'static str, sheet: Sheet) -> Self {
        Self { format, sheets: vec![sheet], ..Self::default() }
    }

    /// One that has yet to be given the sheets of those of its `layers` that are `wanted`.
    pub fn layered(format: &'static str, layers: &[&str], wanted: Option<&str>) -> Fault<Self> {
        let all = names(layers.iter().copied());
        let mut content = Self { format, has_layers: true, ..Self::default() };
        match wanted {
            Some(name) if !layers.iter().any(|layer| is_wanted(layer, wanted)) => {
                let only = if layers.is_empty() { String::new() } else { format!(", only {all}") };
                return Err(format!("it has no layer {}{only}", quote_name(name)));
            }
            None if layers.len() > 1 => content
                .warnings
                .push(format!("its layers {all} were all read; `outline_layer` chooses one")),
            _ => {}
        }
        Ok(content)
    }
}

pub(super) fn is_wanted(layer: &str, wanted: Option<&str>) -> bool {
    wanted.is_none_or(|wanted| wanted.to_lowercase() == layer.to_lowercase())
}

pub(super) fn printable(name: &str) -> Option<String> {
    let name: String =
        name.trim().chars().take(200).map(|c| if c.is_control() { ' ' } else { c }).collect();
    Some(name.trim().to_owned()).filter(|name| !name.is_empty())
}
