//! Tells what was drawn in plan, such as a frame or a label, from ground at height zero.

use std::collections::BTreeSet;

use super::contours::Contours;
use crate::terrain::drawing::{Figure, Role, Shape, is_at_zero};
use crate::terrain::found::Found;
use crate::terrain::grid::{bounds, range};

/// Zero may be a height of the ground if the others come this near it, or within a tenth of their
/// own range. That allows for the interval between contours.
const NEAR: f64 = 10.0;

/// Takes out the figures at height zero that are not ground. Where the other heights are far from
/// zero, none is. Where they are near, these are: faces; whatever shares its layer with heights, or
/// is on a layer that was `chosen`, but for a frame; and points, if the ground then reaches zero.
/// A line is ground too if it fits in among contours whose levels lead to zero.
pub(super) fn sift(figures: &mut Vec<Figure>, chosen: bool, found: &mut Found) {
    let raised = || figures.iter().filter(|figure| !figure.is_at_zero());
    let [low, high] = range(raised().flat_map(|figure| {
        let real = |point: &&[f64; 3]| figure.shape == Shape::Face || !is_at_zero(point);
        figure.points.iter().filter(real).map(|point| point[2])
    }));
    if low > high {
        return sift_flat(figures, found);
    }
    let near = low.max(-high) <= NEAR.max((high - low) / 10.0);
    let layers: BTreeSet<usize> = raised().map(|figure| figure.layer).collect();
    let site = bounds(&Vec::from_iter(
        raised().flat_map(|figure| bounds(&figure.points).map(|[x, y]| [x, y, 0.0])),
    ));
    let is_frame = |figure: &Figure| {
        let [low, high] = bounds(&figure.points);
        let spans = |k: usize| low[k] < site[0][k] && high[k] > site[1][k];
        let beside = |k: usize| high[k] < site[0][k] || low[k] > site[1][k];
        figure.points.len() <= 5 && (0..2).any(|k| spans(k) && (spans(1 - k) || beside(1 - k)))
    };
    let belongs = |figure: &Figure| {
        figure.shape == Shape::Face
            || ((chosen || layers.contains(&figure.layer)) && !is_frame(figure))
    };
    let is_flat_line = |figure: &Figure| figure.shape == Shape::Line && figure.is_at_zero();
    // Where the contours' own layers have lines at zero, those on other layers are a plan.
    let has_own = figures.iter().any(|figure| is_flat_line(figure) && belongs(figure));
    let contours =
        figures.iter().any(is_flat_line).then(|| Contours::reaching_zero(figures)).flatten();
    let is_contour = |figure: &Figure| {
        is_flat_line(figure)
            && (belongs(figure) || (!has_own && figure.points.len() > 5))
            && contours.as_ref().is_some_and(|contours| contours.admit(&figure.points))
    };
    let reaches = (low..=high).contains(&0.0)
        || figures.iter().any(|figure| belongs(figure) && figure.points.iter().any(is_at_zero));
    figures.retain_mut(|figure| {
        if !figure.is_at_zero() {
            // A corner that was snapped to something in plan has lost its height.
            let count = figure.points.len();
            figure.points.retain(|point| near || !is_at_zero(point));
            found.account.count("corner(s) of lines at height zero", count - figure.points.len());
            return true;
        }
        let is_point = figure.shape == Shape::Point && figure.role == Role::Plain;
        if (near && (belongs(figure) || (is_point && reaches))) || is_contour(figure) {
            return true;
        }
        let kind = format!("{}(s) at height zero", figure.noun());
        match near {
            true => figure.add_to(found.account.doubt(
                &kind,
                1,
                "`layer` names the layers that are ground",
            )),
            false => found.account.count(&kind, 1),
        }
        false
    });
}

/// With no height anywhere, faces and points are a level floor, and the rest is a plan.
fn sift_flat(figures: &mut Vec<Figure>, found: &mut Found) {
    figures.retain(|figure| {
        let floor = figure.shape != Shape::Line && figure.role == Role::Plain;
        if !floor {
            found.account.count(&format!("{}(s) at height zero", figure.noun()), 1);
        }
        floor
    });
    if !figures.is_empty() && figures.iter().all(|figure| figure.shape == Shape::Point) {
        let doubt = "all of its points are at height zero, as in a plan; heights that are only written beside them are not read";
        found.warnings.push(doubt.into());
    }
}
