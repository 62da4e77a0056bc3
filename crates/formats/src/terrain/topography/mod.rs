//! Tells the ground in a drawing from the rest, and accounts for both.

mod contours;
mod overlap;
mod zero;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::drawing::{Drawing, Figure, Layer, Role, Shape};
use super::found::{Content, Found};
use super::grid::bounds;
use super::markers::is_missing;
use super::omissions::Account;
use super::reading::{listed, names};
use super::shots::Shots;
use crate::error::quote_name;
use crate::{Error, Limits, Result};

/// Fewer points than this beyond the faces are control points or the like, and not more ground.
const LEAST_AROUND: usize = 20;
const CHOOSE: &str = "`layer` names the layers that are ground";

/// The ground of a drawing: what has heights on the `wanted` layers, or else on those that are
/// shown. Where there are faces, they alone count.
pub(super) fn of(
    path: &Path,
    format: &str,
    Drawing { layers, mut figures }: Drawing,
    wanted: Option<&str>,
    limits: &Limits,
) -> Result<Found> {
    let refuse = |cause: String| Error::invalid(path, cause);
    if let Some(Figure { line, .. }) = figures
        .iter()
        .find(|figure| figure.points.as_flattened().iter().any(|&x| is_missing(x, None)))
    {
        return Err(refuse(format!("line {line}: the coordinates are out of range")));
    }
    let drawn: BTreeSet<usize> =
        figures.iter().filter(|figure| figure.is_read()).map(|figure| figure.layer).collect();
    let named = |set: &BTreeSet<usize>| names(set.iter().map(|&layer| &*layers[layer].name));
    let chosen =
        wanted.map(|wanted| choose(&layers, &drawn, wanted)).transpose().map_err(|name| {
            let only = if drawn.is_empty() {
                String::new()
            } else {
                format!(", only on {}", named(&drawn))
            };
            refuse(format!(
                "it has no faces, lines or points on the layer {}{only}",
                quote_name(name)
            ))
        })?;
    let mut found = Found { layered: true, ..Found::default() };
    keep_readable(&mut figures, &layers, chosen.as_ref(), &mut found);
    zero::sift(&mut figures, chosen.is_some(), &mut found);
    if figures.is_empty() {
        let hidden = BTreeSet::from_iter(drawn.into_iter().filter(|&layer| layers[layer].hidden));
        let mut cause = "it has no faces, contours, breaklines or points with heights".to_owned();
        let (rest, _) = found.account.close();
        if !rest.is_empty() {
            cause += &format!(", only {}", listed(rest.into_iter()));
        }
        if !hidden.is_empty() && chosen.is_none() {
            cause += &format!("; `layer` can name the hidden {}", named(&hidden));
        }
        return Err(refuse([vec![cause], found.warnings].concat().join("; ")));
    }

    let (faces, mut loose): (Vec<_>, Vec<_>) =
        figures.into_iter().partition(|figure| figure.shape == Shape::Face);
    let (surface, owners) = joined(&faces);
    limits.check_cells(
        path,
        surface.points.len().max(surface.faces.len()) as u64,
        "points or faces",
    )?;
    if let Some(both) = chosen.is_none().then(|| overlap::layers(&surface, &owners)).flatten() {
        return Err(refuse(format!(
            "the surfaces on the layers {} overlap; choose the ground with `layer`, among {}",
            named(&both.into()),
            named(&drawn)
        )));
    }
    if !surface.faces.is_empty() && !surround(&loose, &surface) {
        for figure in loose.drain(..) {
            let kind = format!("{}(s) beside the faces", figure.noun());
            figure.add_to(found.account.doubt(&kind, 1, CHOOSE));
        }
    }

    let (mut around, mut counts) = (Shots::default(), BTreeMap::new());
    for figure in &loose {
        figure.add_to(&mut around);
        around.lines.resize(around.points.len(), figure.line);
        *counts.entry(figure.noun()).or_insert(0) += 1;
    }
    let mut used = Vec::from_iter(counts.iter().map(|(noun, count)| format!("{count} {noun}s")));
    let read = named(&faces.iter().chain(&loose).map(|figure| figure.layer).collect());
    if surface.faces.is_empty() {
        found.content = Content::Shots(around);
    } else {
        used.insert(0, format!("{} faces on {} points", surface.faces.len(), surface.points.len()));
        found.warnings.extend((!loose.is_empty()).then(|| {
            format!("its faces cover only a part of it; they are the ground where they lie, and its lines and points elsewhere; {CHOOSE}")
        }));
        (found.content, found.around) = (Content::Shots(surface), around);
    }
    Ok(Found { format: format!("{format}, layer {read}: {}", listed(used.into_iter())), ..found })
}

/// The layer of this name, or those of these names between commas. Fails with a name that is none.
fn choose<'a>(
    layers: &[Layer],
    drawn: &BTreeSet<usize>,
    wanted: &'a str,
) -> std::result::Result<BTreeSet<usize>, &'a str> {
    let find = |name: &'a str| {
        let lower = name.trim().to_lowercase();
        drawn.iter().copied().find(|&layer| layers[layer].name.to_lowercase() == lower).ok_or(name)
    };
    find(wanted).map(|layer| [layer].into()).or_else(|_| wanted.split(',').map(find).collect())
}

/// Takes out the figures on other layers, and those of kinds that are not read.
fn keep_readable(
    figures: &mut Vec<Figure>,
    layers: &[Layer],
    chosen: Option<&BTreeSet<usize>>,
    Found { account, warnings, .. }: &mut Found,
) {
    let mut opaque = BTreeSet::new();
    figures.retain(|figure| {
        let (noun, Layer { name, hidden }) = (figure.noun(), &layers[figure.layer]);
        match &figure.role {
            _ if chosen.is_some_and(|chosen| !chosen.contains(&figure.layer)) => {
                account.count(&format!("{noun}(s) on other layers"), 1);
            }
            _ if chosen.is_none() && *hidden => {
                let kind = format!("{noun}(s) on the frozen or hidden layer {}", quote_name(name));
                figure.leave_out(&kind, CHOOSE, account);
            }
            Role::Plain | Role::Symbol => return true,
            Role::Unread(_) | Role::Hatch(_) => {
                figure.leave_out(
                    &format!("{noun}(s)"),
                    "draw what is ground as faces, lines or points",
                    account,
                );
            }
            Role::Opaque(_) => {
                account.count(&format!("{noun}(s)"), 1);
                opaque.insert(format!("{noun}s"));
            }
        }
        false
    });
    warnings.extend((!opaque.is_empty()).then(|| {
        format!("its {} cannot be read; explode or bind any that hold ground, or leave them out with `layer`", listed(opaque.into_iter()))
    }));
}

impl Figure {
    fn add_to(&self, shots: &mut Shots) {
        if self.shape == Shape::Face {
            let first = shots.points.len() as u32;
            shots.points.extend(&self.points);
            shots.add_face(&Vec::from_iter(first..shots.points.len() as u32));
        } else {
            shots.add_line(&self.points);
        }
    }

    /// Counts it, and keeps its place if it has heights.
    fn leave_out(&self, kind: &str, remedy: &'static str, account: &mut Account) {
        match self.is_at_zero() {
            true => account.count(kind, 1),
            false => self.add_to(account.doubt(kind, 1, remedy)),
        }
    }
}

/// Some faces as triangles with each vertex once, and the layer of each triangle.
fn joined(faces: &[Figure]) -> (Shots, Vec<usize>) {
    let (mut shots, mut owners, mut vertices) = (Shots::default(), Vec::new(), HashMap::new());
    for face in faces {
        let index = |&corner: &[f64; 3]| {
            *vertices.entry(corner.map(f64::to_bits)).or_insert_with(|| {
                shots.points.push(corner);
                shots.points.len() as u32 - 1
            })
        };
        let corners: Vec<u32> = face.points.iter().map(index).collect();
        shots.add_face(&corners);
        owners.resize(shots.faces.len(), face.layer);
    }
    (shots, owners)
}

/// Whether most of some lines and points lie beyond the box round a surface.
fn surround(loose: &[Figure], surface: &Shots) -> bool {
    let [low, high] = bounds(&surface.points);
    let points = || loose.iter().flat_map(|figure| &figure.points);
    let beyond = points().filter(|p| (0..2).any(|k| !(low[k]..=high[k]).contains(&p[k]))).count();
    beyond >= LEAST_AROUND && 2 * beyond > points().count()
}
