//! One `Surface`: the faces that define it, and the `SourceData` that they were made from.

use std::collections::HashMap;

use crate::error::quote;
use crate::terrain::fields::number;
use crate::terrain::grid::range;
use crate::terrain::markers::is_missing;
use crate::terrain::omissions::Account;
use crate::terrain::shots::{Boundary, Enclosed, Shots};
use crate::terrain::xml::Element;

pub(super) type Fault<T = ()> = Result<T, String>;

pub(super) const EXCLUDED: &str = "point(s) marked `donotinclude`";
const WITHOUT_HEIGHTS: &str = "breakline(s) without heights";
pub(super) const UNMARK: &str = "change the DTMAttribute of any that are ground";

#[derive(Default)]
pub(super) struct Surface {
    pub name: String,
    pub definition: Shots,
    /// The index of each id of the definition's points.
    ids: HashMap<String, u32>,
    /// Whether each of them is excluded, which matters only if there are no faces.
    marked: Vec<bool>,
    pub source: Shots,
    /// How many points and how many lines the source has.
    pub sources: [usize; 2],
    /// The breaklines that lie wholly at height zero, which may have been drawn in plan.
    at_zero: Vec<Vec<[f64; 3]>>,
    pub boundaries: Vec<Boundary>,
    /// What is left out of the definition, and of the source.
    pub accounts: [Account; 2],
    /// The kinds of source that are kept elsewhere, or have no heights of their own.
    pub unread: Vec<&'static str>,
    /// How many points and corners it has had.
    pub size: usize,
}

/// Whether an element, or one round it, is marked as no part of any surface.
pub(super) fn is_excluded(element: &Element, above: &[Element]) -> bool {
    let mark = std::iter::once(element)
        .chain(above.iter().rev().take(4))
        .find_map(|e| e.attribute("DTMAttribute"));
    mark.is_some_and(|mark| mark.trim().eq_ignore_ascii_case("donotinclude"))
}

/// The points in a list of northings, eastings and, unless they share one, heights.
pub(super) fn points(text: &str, shared: Option<f64>) -> Fault<Vec<[f64; 3]>> {
    let numbers: Option<Vec<f64>> =
        text.split_whitespace().map(|word| Some(number(word)?.0)).collect();
    let width = 2 + usize::from(shared.is_none());
    let numbers = numbers.filter(|numbers| numbers.len() % width == 0).ok_or_else(|| {
        let parts = if width == 3 {
            "a northing, an easting and a height"
        } else {
            "a northing and an easting"
        };
        format!("{} is not {parts}", quote(text.trim()))
    })?;
    let point = |numbers: &[f64]| {
        let z = shared.unwrap_or(numbers[width - 1]);
        match numbers[..2].iter().any(|&x| is_missing(x, None)) {
            true => Err("the coordinates are out of range".into()),
            false => Ok([numbers[1], numbers[0], if is_missing(z, None) { f64::NAN } else { z }]),
        }
    };
    numbers.chunks_exact(width).map(point).collect()
}

impl Surface {
    /// Takes an element from within a `Surface`.
    pub fn visit(&mut self, element: &Element, above: &[Element]) -> Fault {
        let Some(parent) = above.last() else { return Ok(()) };
        match (parent.name, element.name) {
            ("Pnts", "P") => {
                let id = element.attribute("id").ok_or("a point has no `id`")?;
                let [point] = points(&element.text, None)?[..] else {
                    return Err(format!(
                        "{} is not a northing, an easting and a height",
                        quote(&element.text)
                    ));
                };
                if self.ids.insert(id.trim().into(), self.definition.points.len() as u32).is_some()
                {
                    return Err(format!("a second point has the id {}", quote(&id)));
                }
                self.marked.push(is_excluded(element, above));
                self.definition.points.push(point);
                self.size += 1;
            }
            // Invisible faces fill the holes and bays of a surface.
            ("Faces", "F") if element.attribute("i").is_some_and(|i| i == "1" || i == "true") => {
                self.accounts[0].count("invisible face(s)", 1);
            }
            ("Faces", "F") => self.face(&element.text)?,
            ("DataPoints" | "Breakline" | "Contour" | "Boundary", "PntList3D" | "PntList2D") => {
                self.list(element, parent, is_excluded(element, above))?;
            }
            (_, "PointFile") => self.skip("file(s) of points"),
            (_, "RetWall") => self.skip("retaining wall(s)"),
            ("SourceData", "Chain") => self.skip("chain(s) of points"),
            _ => {}
        }
        Ok(())
    }

    /// Completes it, once all its elements have been visited.
    pub fn close(mut self, name: String) -> Self {
        if self.definition.faces.is_empty() {
            let mut marks = self.marked.iter();
            let excluded = Vec::from_iter(
                self.definition.points.extract_if(.., |_| marks.next() == Some(&true)),
            );
            self.accounts[0].doubt(EXCLUDED, excluded.len(), UNMARK).points.extend(excluded);
        }
        let [low, high] = range(self.source.points.iter().map(|point| point[2]));
        let reaches_zero = low > high || low.max(-high) <= high - low;
        for line in std::mem::take(&mut self.at_zero) {
            if reaches_zero {
                self.sources[1] += 1;
                self.source.add_line(&line);
            } else {
                self.skip(WITHOUT_HEIGHTS);
            }
        }
        Self { name, ..self }
    }

    fn skip(&mut self, kind: &'static str) {
        self.accounts[1].count(kind, 1);
        if !self.unread.contains(&kind) {
            self.unread.push(kind);
        }
    }

    fn face(&mut self, text: &str) -> Fault {
        let corner = |id| {
            self.ids.get(id).copied().ok_or_else(|| format!("no point has the id {}", quote(id)))
        };
        let corners = text.split_whitespace().map(corner).collect::<Fault<Vec<u32>>>()?;
        if !(3..=4).contains(&corners.len()) {
            return Err(format!("the face {} has neither three nor four corners", quote(text)));
        }
        self.definition.add_face(&corners);
        Ok(())
    }

    fn list(&mut self, list: &Element, parent: &Element, excluded: bool) -> Fault {
        let elevation = parent.attribute("elev").and_then(|text| number(text.trim()));
        let shared = (list.name == "PntList2D").then(|| elevation.map_or(f64::NAN, |(z, _)| z));
        let mut points = points(&list.text, shared)?;
        self.size += points.len();
        if parent.name == "Boundary" {
            let encloses = match parent.attribute("bndType").as_deref() {
                Some("void") => Enclosed::Void,
                Some("island") => Enclosed::Island,
                _ => Enclosed::Site,
            };
            let corners = points.iter().map(|&[x, y, _]| [x, y]).collect();
            self.boundaries.extend((points.len() > 2).then_some(Boundary { encloses, corners }));
            // Programs write a boundary that was drawn in plan with heights of zero.
            if points.iter().all(|point| point[2] == 0.0 || point[2].is_nan()) {
                return Ok(());
            }
            points.push(points[0]);
        }
        let is_at_zero = points.iter().all(|point| point[2] == 0.0);
        if shared.is_some_and(f64::is_nan) {
            self.skip("list(s) of points without heights");
        } else if parent.attribute("brkType").is_some_and(|kind| kind == "proximity") && is_at_zero
        {
            self.skip(WITHOUT_HEIGHTS);
        } else if excluded {
            self.accounts[1].doubt(EXCLUDED, points.len(), UNMARK).points.extend(points);
        } else if parent.name == "DataPoints" {
            self.sources[0] += points.len();
            self.source.points.extend(points);
        } else if parent.name == "Breakline" && is_at_zero {
            self.at_zero.push(points);
        } else {
            self.sources[1] += 1;
            self.source.add_line(&points);
        }
        Ok(())
    }
}
