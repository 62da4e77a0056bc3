//! The outlines of a DXF drawing: its points and lines, and the boundaries of its hatches.

use std::collections::BTreeSet;
use std::path::Path;

use sandflux_mesh::Point;

use super::feature::{Content, Feature, Form, Part, Sheet, is_wanted, printable};
use crate::error::quote_name;
use crate::terrain::crs::System;
use crate::terrain::drawing::{Figure, Role, Shape};
use crate::terrain::dxf::{self, Purpose};
use crate::terrain::grid::bounds;
use crate::terrain::reading::{listed, names};
use crate::{Error, Limits, Result};

/// A hatch repeats a line if their boxes agree to this share of their size.
const SAME_BOX: f64 = 0.002;

pub(super) fn parse(
    path: &Path,
    text: &str,
    system: Option<System>,
    wanted: Option<&str>,
    limits: &Limits,
) -> Result<Content> {
    let (drawing, units) = dxf::draw(path, text, Purpose::Outlines, limits)?;
    let is_drawn = |figure: &&Figure| {
        matches!(figure.role, Role::Plain | Role::Hatch(_)) && figure.shape != Shape::Face
    };
    let is_shown = |figure: &&Figure| {
        let layer = &drawing.layers[figure.layer];
        is_wanted(&layer.name, wanted) && (wanted.is_some() || !layer.hidden)
    };
    let layers_of = |figures: &[&Figure]| {
        let layers = BTreeSet::from_iter(figures.iter().map(|figure| figure.layer));
        names(layers.into_iter().map(|layer| &*drawing.layers[layer].name))
    };
    let (shown, others): (Vec<_>, Vec<_>) =
        drawing.figures.iter().filter(is_drawn).partition(is_shown);
    if shown.is_empty() && !others.is_empty() {
        let asked = wanted.map_or("a layer that is shown".into(), |name| {
            format!("the layer {}", quote_name(name))
        });
        let cause = format!("it has no line or point on {asked}, only on {}", layers_of(&others));
        return Err(Error::invalid(path, cause));
    }

    let mut warnings = Vec::new();
    if wanted.is_none() && !others.is_empty() {
        warnings.push(format!(
            "what is on the frozen or hidden layers was left out: {}; `outline_layer` can name one",
            layers_of(&others)
        ));
    }
    let opaque =
        drawing.figures.iter().filter(is_shown).filter(|f| matches!(f.role, Role::Opaque(_)));
    let opaque = BTreeSet::from_iter(opaque.map(|figure| format!("{}s", figure.noun())));
    if !opaque.is_empty() {
        let kinds = listed(opaque.into_iter());
        warnings.push(format!("its {kinds} cannot be read; explode or bind any that are outlines"));
    }

    let is_ring = |figure: &&&Figure| {
        figure.role == Role::Plain
            && figure.points.len() > 3
            && figure.points.first() == figure.points.last()
    };
    let rings = Vec::from_iter(shown.iter().filter(is_ring).map(|figure| bounds(&figure.points)));
    let mut features = Vec::new();
    // Each hatch is a run of loops, numbered from zero.
    for run in shown.chunk_by(|_, next| matches!(next.role, Role::Hatch(1..))) {
        let first = run[0];
        let shapes = match (&first.role, first.shape) {
            (Role::Hatch(_), _) => {
                let mut areas = nested(run.iter().map(|figure| figure.points.clone()).collect());
                areas.retain(|area| !rings.iter().any(|ring| is_same(ring, &bounds(&area[0].1))));
                areas
            }
            (_, Shape::Point) => vec![vec![(Form::Point, first.points.clone())]],
            _ => vec![vec![(Form::Line, first.points.clone())]],
        };
        for parts in shapes {
            let mut feature = Feature { parts, ..Feature::at(format!("line {}", first.line)) };
            feature.name = printable(&drawing.layers[first.layer].name).filter(|name| name != "0");
            feature.forget_zero_heights();
            features.push(feature);
        }
    }
    let sheet = Sheet { features, system: dxf::system(units, system) };
    Ok(Content { has_layers: true, warnings, ..Content::of("DXF", sheet) })
}

fn is_same(a: &[Point; 2], b: &[Point; 2]) -> bool {
    let slack = SAME_BOX * (a[1][0] - a[0][0]).max(a[1][1] - a[0][1]);
    a.as_flattened().iter().zip(b.as_flattened()).all(|(a, b)| (a - b).abs() <= slack)
}

/// Sorts rings into polygons. A ring within an odd number of others is a hole in the nearest.
pub(super) fn nested(mut rings: Vec<Vec<[f64; 3]>>) -> Vec<Vec<Part>> {
    rings.retain(|ring| !ring.is_empty());
    let boxes = Vec::from_iter(rings.iter().map(|ring| bounds(ring)));
    let holds = |outer: usize, inner: usize| {
        let ([low, high], [least, most]) = (boxes[outer], boxes[inner]);
        // A hole may touch its ring at a corner, so most of a few corners decide.
        let corners = || rings[inner].iter().skip(1).take(3);
        boxes[outer] != boxes[inner]
            && (0..2).all(|k| low[k] <= least[k] && most[k] <= high[k])
            && 2 * corners().filter(|corner| encloses(&rings[outer], corner)).count()
                > corners().count()
    };
    let width = |ring: usize| boxes[ring][1][0] - boxes[ring][0][0];
    let parent = |inner: usize| {
        let outers = Vec::from_iter((0..rings.len()).filter(|&outer| holds(outer, inner)));
        let nearest = outers.iter().copied().min_by(|&a, &b| width(a).total_cmp(&width(b)));
        nearest.filter(|_| outers.len() % 2 == 1)
    };
    let parents = Vec::from_iter((0..rings.len()).map(parent));
    let mut polygons = vec![Vec::new(); rings.len()];
    for (index, ring) in rings.into_iter().enumerate() {
        match parents[index].filter(|&parent| parents[parent].is_none()) {
            Some(parent) => polygons[parent].push((Form::Hole, ring)),
            None => polygons[index].insert(0, (Form::Ring, ring)),
        }
    }
    polygons.retain(|polygon| !polygon.is_empty());
    polygons
}

fn encloses(ring: &[[f64; 3]], &[x, y, _]: &[f64; 3]) -> bool {
    let sides = ring.iter().zip(ring.iter().cycle().skip(1));
    let crosses = |(a, b): &(&[f64; 3], &[f64; 3])| {
        (a[1] > y) != (b[1] > y) && x < a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0])
    };
    sides.filter(crosses).count() % 2 == 1
}
