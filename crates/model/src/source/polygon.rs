//! A unit volume spread over a polygon.

use sandflux_mesh::Point;

use super::footprint::{Footprint, Ground};
use crate::error::place;
use crate::plane::{Bounds, between, cross, dot, minus, scaled};

/// The moments (1/|P|) ∫_{σ∩P} λᵢ of a polygon P, by clipping it to each cell.
pub(super) fn polygon(ground: &Ground, points: &[Point]) -> Result<Footprint, String> {
    let mesh = &*ground.mesh;
    let mut points = points.to_vec();
    points.dedup();
    if points.first() == points.last() {
        points.pop();
    }
    if points.len() < 3 {
        return Err("is a Polygon, which needs three or more different corners".into());
    }
    if let Some(at) = self_contact(&points) {
        return Err(format!(
            "is a Polygon that crosses or touches itself, on the side from {}; list its corners \
             in order around it",
            place(2, at)
        ));
    }
    let origin = points[0];
    let outline: Vec<Point> = points.iter().map(|&point| minus(point, origin)).collect();
    let (whole, _) = area_and_centroid(&outline);
    if !whole.is_normal() {
        return Err("is a Polygon without area; use a Line".into());
    }

    let mut footprint = Footprint::default();
    for (run, cells) in ground.runs_near(Bounds::around(points)) {
        let (low, high) = (minus(run.low, origin), minus(run.high, origin));
        let sides =
            [(low, [1.0, 0.0]), (low, [0.0, 1.0]), (high, [-1.0, 0.0]), (high, [0.0, -1.0])];
        let nearby = clip(&outline, sides);
        for cell in cells.filter(|_| !nearby.is_empty()) {
            let inward = mesh.barycentric_gradients(cell);
            let side = |i: usize| (minus(mesh.corner(cell, (i + 1) % 3), origin), inward[i]);
            let (area, centroid) = area_and_centroid(&clip(&nearby, [0, 1, 2].map(side)));
            // A concave polygon leaves slivers of no width on cells that it does not reach.
            if area.abs() > 1e-11 * mesh.measure(cell).min(whole.abs()) {
                footprint.add(cell, area / whole, ground.barycentric(cell, origin, centroid));
            }
        }
    }
    Ok(footprint.closed())
}

/// The part of an outline within some half planes, each a point and an inward normal.
pub fn clip<const N: usize>(outline: &[Point], sides: [(Point, Point); N]) -> Vec<Point> {
    let mut kept = outline.to_vec();
    for (on, inward) in sides {
        let whole = std::mem::take(&mut kept);
        for (&a, &b) in whole.iter().zip(whole.iter().cycle().skip(1)) {
            let [from, to] = [a, b].map(|point| dot(minus(point, on), inward));
            if from >= 0.0 {
                kept.push(a);
            }
            if (from >= 0.0) != (to >= 0.0) {
                kept.push(between(a, b, from / (from - to)));
            }
        }
    }
    kept
}

/// The signed area of an outline, and its centroid.
pub fn area_and_centroid(outline: &[Point]) -> (f64, Point) {
    let Some(&origin) = outline.first() else { return (0.0, [0.0; 2]) };
    let (mut area, mut moment) = (0.0, [0.0; 2]);
    for side in outline.windows(2) {
        let (a, b) = (minus(side[0], origin), minus(side[1], origin));
        let part = cross(a, b) / 2.0;
        area += part;
        moment = [0, 1].map(|k| moment[k] + part * (a[k] + b[k]) / 3.0);
    }
    (area, minus(origin, scaled(moment, -1.0 / area)))
}

/// The start of a side that meets another which is not its neighbour.
pub fn self_contact(points: &[Point]) -> Option<Point> {
    let count = points.len();
    let ends = |side: usize| [points[side], points[(side + 1) % count]];
    let straddles = |[a, b]: [Point; 2], other: [Point; 2]| {
        other.map(|p| cross(minus(b, a), minus(p, a))).iter().product::<f64>() <= 0.0
    };
    let mut sides: Vec<_> = (0..count).map(|side| (side, Bounds::around(ends(side)))).collect();
    sides.sort_by(|a, b| a.1.low[0].total_cmp(&b.1.low[0]));
    let touched = |&rank: &usize| {
        let (side, bounds) = sides[rank];
        let later = sides[rank + 1..].iter().take_while(|next| next.1.low[0] <= bounds.high[0]);
        later.filter(|next| next.1.meets(bounds)).any(|&(other, _)| {
            ![1, count - 1].contains(&side.abs_diff(other))
                && straddles(ends(side), ends(other))
                && straddles(ends(other), ends(side))
        })
    };
    (0..count).find(touched).map(|rank| points[sides[rank].0])
}
