//! KML, as Google Earth and drone platforms save it. It is always in degrees on WGS 84.

use super::feature::{Content, Fault, Feature, Form, Sheet, is_wanted, printable};
use crate::error::quote;
use crate::terrain::crs::System;
use crate::terrain::xml::{self, Element};

#[derive(Default)]
struct Reader {
    is_kml: bool,
    /// Each placemark, with the offset of the folder that holds it.
    placemarks: Vec<(Feature, usize)>,
    /// The offset and the name of each folder.
    folders: Vec<(usize, String)>,
    open: Feature,
    /// Whether the open placemark's heights are elevations, and not heights over the ground.
    is_absolute: bool,
    links: usize,
}

/// `None` if it is other XML. Its folders are its layers.
pub(super) fn parse(text: &str, wanted: Option<&str>) -> Fault<Option<Content>> {
    let mut reader = Reader::default();
    xml::walk(text, &mut |element, above| reader.visit(element, above))?;
    let Reader { is_kml: true, placemarks, folders, links, .. } = reader else { return Ok(None) };
    let mut content = Content { format: "KML", has_layers: true, ..Content::default() };
    if wanted.is_some() {
        let names = Vec::from_iter(folders.iter().map(|(_, name)| &**name));
        content = Content::layered("KML", &names, wanted)?;
    }
    let chosen = Vec::from_iter(folders.iter().filter(|(_, name)| is_wanted(name, wanted)));
    let is_chosen =
        |folder: usize| wanted.is_none() || chosen.iter().any(|(offset, _)| *offset == folder);
    let features = placemarks.into_iter().filter(|(_, folder)| is_chosen(*folder));
    let features = features.map(|(feature, _)| feature).collect();
    content.sheets.push(Sheet { features, system: System::wgs84() });
    content
        .warnings
        .extend((links > 0).then(|| "its links to other files were not followed".into()));
    Ok(Some(content))
}

impl Reader {
    fn visit(&mut self, element: &Element, above: &[Element]) -> Fault {
        let ancestor = |steps: usize| above.len().checked_sub(steps).map(|index| &above[index]);
        let Some(parent) = ancestor(1) else {
            self.is_kml = element.name == "kml";
            return Ok(());
        };
        let text = element.text.trim();
        match (parent.name, element.name) {
            ("Placemark", "name") => self.open.set("name", text),
            ("Folder" | "Document", "name") => {
                self.folders.extend(printable(text).map(|name| (parent.offset, name)));
            }
            ("Data", "value") => self.open.set(&parent.attribute("name").unwrap_or_default(), text),
            (_, "SimpleData") => {
                self.open.set(&element.attribute("name").unwrap_or_default(), text)
            }
            (_, "altitudeMode") => self.is_absolute = text == "absolute",
            ("Point" | "LineString" | "LinearRing", "coordinates") => {
                let form = match parent.name {
                    "Point" => Form::Point,
                    "LineString" => Form::Line,
                    _ if ancestor(2).is_some_and(|side| side.name == "innerBoundaryIs") => {
                        Form::Hole
                    }
                    _ => Form::Ring,
                };
                let points = coordinates(text)?;
                self.open.parts.extend((!points.is_empty()).then_some((form, points)));
            }
            (_, "Placemark") => {
                let mut feature = std::mem::take(&mut self.open);
                feature.position = format!("placemark {}", self.placemarks.len() + 1);
                if !std::mem::take(&mut self.is_absolute) {
                    feature.points_mut().for_each(|point| point[2] = f64::NAN);
                }
                feature.forget_zero_heights();
                self.placemarks.push((feature, parent.offset));
            }
            (_, "NetworkLink" | "GroundOverlay" | "PhotoOverlay" | "Folder" | "Document") => {
                self.links += usize::from(element.name == "NetworkLink");
                self.open = Feature::default();
                self.is_absolute = false;
            }
            // A folder may have data of its own.
            ("Folder" | "Document", "ExtendedData") => self.open = Feature::default(),
            _ => {}
        }
        Ok(())
    }
}

/// Tuples of a longitude, a latitude and perhaps a height, between spaces.
fn coordinates(text: &str) -> Fault<Vec<[f64; 3]>> {
    // Some programs put a space after each comma.
    let tight = Vec::from_iter(text.split(',').map(str::trim)).join(",");
    let point = |tuple: &str| {
        let numbers: Result<Vec<f64>, _> = tuple.split(',').map(str::parse).collect();
        match numbers.as_deref() {
            Ok(&[x, y]) => Ok([x, y, f64::NAN]),
            Ok(&[x, y, z]) => Ok([x, y, z]),
            _ => Err(format!("{} is not a longitude, a latitude and a height", quote(tuple))),
        }
    };
    tight.split_whitespace().map(point).collect()
}
