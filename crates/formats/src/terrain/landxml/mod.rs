//! LandXML surfaces. Their points give the northing first.

mod surface;

use std::path::Path;

use self::surface::{EXCLUDED, Fault, Surface, UNMARK, is_excluded, points};
use super::crs::{System, Unit};
use super::found::{Content, Found};
use super::omissions::Account;
use super::options::Options;
use super::reading::{listed, names};
use super::shots::Shots;
use super::sidecars::Sidecars;
use super::xml::{self, Element};
use crate::error::{quote, quote_name};
use crate::{Error, Limits, Result};

pub(super) fn is_xml(text: &str) -> bool {
    text.trim_start().starts_with('<')
}

#[derive(Default)]
struct Document {
    surfaces: Vec<Surface>,
    /// The surface that is being read.
    open: Surface,
    /// Survey points outside any surface.
    loose: Vec<[f64; 3]>,
    account: Account,
    /// The units of coordinates and of heights.
    units: [Option<Unit>; 2],
    system: Option<System>,
    /// How many points, and how many faces, there have been outside the open surface.
    counts: [usize; 2],
}

impl Document {
    fn visit(&mut self, element: &Element, above: &[Element]) -> Fault {
        let root = above.first().unwrap_or(element).name;
        if root != "LandXML" {
            return Err(format!("it is XML, but its root is {} and not `LandXML`", quote(root)));
        }
        let within = |name: &str| above.iter().take(4).any(|outer| outer.name == name);
        let words = || element.text.split_whitespace().count();
        match (above.last().map_or("", |parent| parent.name), element.name) {
            (_, "CgPoint") if words() == 3 => {
                let point = points(&element.text, None)?;
                self.counts[0] += 1;
                match is_excluded(element, above) {
                    true => self.account.doubt(EXCLUDED, 1, UNMARK).points.extend(point),
                    false => self.loose.extend(point),
                }
            }
            (_, "CgPoint") if words() > 0 => self.account.count("CgPoint(s) without a height", 1),
            ("Surfaces", "Surface") => {
                self.counts = self.counts();
                let name = element.attribute("name").unwrap_or_default().into_owned();
                self.surfaces.push(std::mem::take(&mut self.open).close(name));
            }
            _ if within("Surface") => self.open.visit(element, above)?,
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
            (_, "PlanFeature") => self.account.count(FEATURES, 1),
            (_, "Start" | "End" | "PntList3D" | "Location")
                if within("PlanFeature") && words() > 2 =>
            {
                let mut points = points(&element.text, None).unwrap_or_default();
                points.retain(|point| point[2] != 0.0);
                self.counts[0] += points.len();
                self.account.doubt(FEATURES, 0, ADD).add_line(&points);
            }
            (_, kind @ ("Alignment" | "Parcel" | "PipeNetwork" | "Roadway" | "Survey")) => {
                self.account.count(&format!("{kind}(s)"), 1);
            }
            _ => {}
        }
        Ok(())
    }

    fn counts(&self) -> [usize; 2] {
        [self.counts[0] + self.open.size, self.counts[1] + self.open.definition.faces.len()]
    }

    /// Takes out the surface of this name, or else the only one that holds anything.
    fn choose(&mut self, wanted: Option<&str>) -> Fault<Option<Surface>> {
        let count = self.surfaces.len();
        self.surfaces.retain(|surface| surface.size > 0 || !surface.unread.is_empty());
        self.account.count("empty surface(s)", count - self.surfaces.len());
        let all = names(self.surfaces.iter().map(|surface| &*surface.name));
        let matching = |same: &dyn Fn(&str, &str) -> bool| {
            let is_it = |&k: &usize| {
                wanted.is_none_or(|wanted| same(self.surfaces[k].name.trim(), wanted.trim()))
            };
            Some(Vec::from_iter((0..self.surfaces.len()).filter(is_it)))
                .filter(|found| !found.is_empty())
        };
        let found = matching(&|a, b| a == b)
            .or_else(|| matching(&|a, b| a.to_lowercase() == b.to_lowercase()));
        match (found.as_deref(), wanted.map(quote_name)) {
            (Some(&[index]), _) => Ok(Some(self.surfaces.remove(index))),
            (Some(_), None) => {
                Err(format!("it has the surfaces {all}; choose the ground with `layer`"))
            }
            (Some(_), Some(name)) => {
                Err(format!("several of its surfaces are named {name}; rename the ground"))
            }
            (None, Some(name)) if !all.is_empty() => {
                Err(format!("it has no surface {name}, only {all}"))
            }
            (None, _) => Ok(None),
        }
    }

    /// The ground: a surface's faces; or else its points and lines, and any CgPoints that can
    /// belong to no other surface.
    fn ground(mut self, wanted: Option<&str>) -> Fault<Found> {
        let chosen = self.choose(wanted)?;
        let title = chosen
            .as_ref()
            .map_or(String::new(), |surface| format!(", surface {}", quote_name(&surface.name)));
        let Surface {
            definition: mut shots, source, sources, boundaries, accounts, unread, ..
        } = chosen.unwrap_or_default();
        let mut found = Found { account: self.account, layered: true, ..Found::default() };
        let [of_definition, of_source] = accounts;
        found.account.add(of_definition);
        found.account.count("other surface(s)", self.surfaces.len());
        let mut used = Vec::new();
        if shots.faces.is_empty() {
            let own = shots.points.len() + sources[0];
            let unrivalled = self.surfaces.iter().all(|other| !other.definition.faces.is_empty());
            let loose = match self.surfaces.is_empty() || (own == 0 && unrivalled) {
                true => std::mem::take(&mut self.loose),
                false => Vec::new(),
            };
            let counts = [own, sources[1], boundaries.len(), loose.len()];
            let counts = counts.into_iter().zip(["points", "lines", "boundaries", "CgPoints"]);
            used.extend(
                counts
                    .filter(|(count, _)| *count > 0)
                    .map(|(count, noun)| format!("{count} {noun}")),
            );
            shots.append(source);
            shots.append(Shots::of(loose));
            found.account.add(of_source);
            found.boundaries = boundaries;
            found.warnings.extend((!unread.is_empty()).then(|| {
                let kinds = listed(unread.iter().map(|&kind| kind.into()));
                format!("the surface is also made from {kinds}, which are not read; export it with its faces")
            }));
        } else {
            used.push(format!("{} points and {} faces", shots.points.len(), shots.faces.len()));
            found.account.count("point(s) that the faces were made from", sources[0]);
            found.account.count("line(s) that the faces were made from", sources[1]);
        }
        if shots.points.is_empty() {
            let cause = "it has no surface with points or lines, and no CgPoints";
            return Err(found.warnings.pop().unwrap_or(cause.into()));
        }
        found
            .account
            .doubt("CgPoint(s) beside the surface", self.loose.len(), ADD)
            .points
            .append(&mut self.loose);
        let format = format!("LandXML{title}: {}", listed(used.into_iter()));
        Ok(Found { format, content: Content::Shots(shots), ..found })
    }
}

const FEATURES: &str = "PlanFeature(s)";
const ADD: &str = "add any that are ground to the surface";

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
        match document.counts().iter().any(|&count| count as u64 > limits.cells) {
            true => Err(String::new()),
            false => Ok(()),
        }
    });
    limits.check_cells(path, document.counts()[0] as u64, "points or more")?;
    limits.check_cells(path, document.counts()[1] as u64, "faces or more")?;
    let mut system = document.system.take().or_else(|| sidecars.system()).unwrap_or_default();
    if let [Some(plan), height] = document.units {
        // The schema has one word, `feet`, for the heights that go with either foot.
        let height = height.filter(|height| !height.is_like(plan)).unwrap_or(plan);
        system.set_units(plan.declared_by("its Units"), height.declared_by("its Units"));
    }
    let found = walked.and_then(|()| document.ground(options.layer.as_deref()));
    Ok(Found { system: Some(system), ..found.map_err(|cause| Error::invalid(path, cause))? })
}
