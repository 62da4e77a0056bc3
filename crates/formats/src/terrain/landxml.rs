//! LandXML surfaces. Their points give the northing first.

use std::collections::HashMap;
use std::path::Path;

use super::crs::{System, Unit};
use super::fields::number;
use super::found::{Content, Found, Shots};
use super::markers::is_missing;
use super::options::Options;
use super::reading::listed;
use super::sidecars::Sidecars;
use super::xml::{self, Element};
use crate::error::quote;
use crate::{Error, Limits, Result};

type Fault<T = ()> = std::result::Result<T, String>;

pub(super) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

#[derive(Default)]
struct Document {
    /// The finished surfaces, by name.
    surfaces: Vec<(String, Shots)>,
    /// The surface that is being read, and the index of each id of its points.
    open: Shots,
    ids: HashMap<String, u32>,
    /// Survey points outside any surface.
    loose: Shots,
    /// The units of coordinates and of heights.
    units: [Option<Unit>; 2],
    system: Option<System>,
    /// How many points, and how many faces, there have been.
    counts: [u64; 2],
}

impl Document {
    fn visit(&mut self, element: &Element, above: &[Element]) -> Fault {
        let root = above.first().unwrap_or(element).name;
        if root != "LandXML" {
            return Err(format!("it is XML, but its root is {} and not `LandXML`", quote(root)));
        }
        match (above.last().map_or("", |parent| parent.name), element.name) {
            ("Pnts", "P") => {
                let id = element.attribute("id").ok_or("a point has no `id`")?;
                if self.ids.insert(id.trim().into(), self.open.points.len() as u32).is_some() {
                    return Err(format!("a second point has the id {}", quote(&id)));
                }
                self.open.points.push(point(&element.text)?);
                self.counts[0] += 1;
            }
            // Invisible faces fill the holes and bays of a surface.
            ("Faces", "F") if element.attribute("i").is_some_and(|i| i == "1" || i == "true") => {}
            ("Faces", "F") => self.face(&element.text)?,
            (_, "CgPoint") if element.text.split_whitespace().count() == 3 => {
                self.loose.points.push(point(&element.text)?);
                self.counts[0] += 1;
            }
            ("Surfaces", "Surface") => {
                let name = element.attribute("name").unwrap_or_default().into_owned();
                let shots = std::mem::take(&mut self.open);
                self.surfaces.extend((!shots.points.is_empty()).then_some((name, shots)));
                self.ids.clear();
            }
            ("Units", "Metric" | "Imperial") => {
                for (unit, key) in self.units.iter_mut().zip(["linearUnit", "elevationUnit"]) {
                    let named = |name: &str| {
                        Unit::named(name).ok_or(format!("{} is not a known unit", quote(name)))
                    };
                    *unit = element.attribute(key).as_deref().map(named).transpose()?;
                }
            }
            ("LandXML", "CoordinateSystem") => {
                let given = |key| element.attribute(key).filter(|value| !value.trim().is_empty());
                let code = given("epsgCode")
                    .map(|code| format!("EPSG:{}", code.trim_start_matches("EPSG:")));
                let text = given("ogcWktCode").map(String::from).or(code);
                self.system = text.map(|text| System::of_text(&text, "its CoordinateSystem"));
            }
            _ => {}
        }
        Ok(())
    }

    fn face(&mut self, text: &str) -> Fault {
        let corner = |id| {
            self.ids.get(id).copied().ok_or_else(|| format!("no point has the id {}", quote(id)))
        };
        let corners = text.split_whitespace().map(corner).collect::<Fault<Vec<u32>>>()?;
        if !(3..=4).contains(&corners.len()) {
            return Err(format!("the face {} has neither three nor four corners", quote(text)));
        }
        self.open.add_face(&corners);
        self.counts[1] += corners.len() as u64 - 2;
        Ok(())
    }

    /// The one surface, or the one of this name, and what to call it.
    fn choose(&mut self, wanted: Option<&str>) -> Fault<(String, Shots)> {
        let names = listed(self.surfaces.iter().map(|(name, _)| quote(name)));
        let any = !self.surfaces.is_empty();
        self.surfaces.retain(|(name, _)| {
            wanted.is_none_or(|wanted| name.to_lowercase() == wanted.to_lowercase())
        });
        match (self.surfaces.pop(), self.surfaces.len()) {
            (Some((name, shots)), 0) => Ok((format!("surface {}", quote(&name)), shots)),
            (Some(_), _) => {
                Err(format!("it has the surfaces {names}; choose the ground with --layer NAME"))
            }
            (None, _) if any => Err(format!(
                "it has no surface {}, only {names}",
                quote(wanted.unwrap_or_default())
            )),
            (None, _) if self.loose.points.is_empty() => {
                Err("it has no surface with points, and no CgPoints".into())
            }
            (None, _) => Ok(("CgPoints".into(), std::mem::take(&mut self.loose))),
        }
    }
}

fn point(text: &str) -> Fault<[f64; 3]> {
    let mut numbers = text.split_whitespace().map(|word| number(word).map(|(value, _)| value));
    match [(); 4].map(|()| numbers.next()) {
        [Some(Some(north)), Some(Some(east)), Some(Some(z)), None] => {
            Ok([east, north, if is_missing(z, None) { f64::NAN } else { z }])
        }
        _ => Err(format!("{} is not a northing, an easting and a height", quote(text.trim()))),
    }
}

pub(super) fn parse(
    path: &Path,
    text: &str,
    sidecars: &Sidecars,
    options: &Options,
    limits: &Limits,
) -> Result<Found> {
    let mut document = Document::default();
    let walked = xml::walk(text, &mut |element, above| {
        document.visit(element, above)?;
        if document.counts.iter().any(|&count| count > limits.cells) {
            Err(String::new())
        } else {
            Ok(())
        }
    });
    limits.check_cells(path, document.counts[0], "points or more")?;
    limits.check_cells(path, document.counts[1], "faces or more")?;
    let chosen = walked.and_then(|()| document.choose(options.layer.as_deref()));
    let (name, shots) = chosen.map_err(|cause| Error::invalid(path, cause))?;

    let mut system = document.system.or_else(|| sidecars.system()).unwrap_or_default();
    if let [Some(plan), height] = document.units {
        system.set_units(
            plan.declared_by("its Units"),
            height.unwrap_or(plan).declared_by("its Units"),
        );
    }
    Ok(Found {
        format: format!(
            "LandXML, {name}: {} points and {} faces",
            shots.points.len(),
            shots.faces.len()
        ),
        content: Content::Shots(shots),
        system: Some(system),
        layered: true,
        ..Found::default()
    })
}
