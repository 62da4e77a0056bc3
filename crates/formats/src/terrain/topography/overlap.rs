//! Finds surfaces on different layers that lie over one another.

use sandflux_mesh::plane::{cross, minus};

use crate::terrain::grid::bounds;
use crate::terrain::shots::Shots;

/// Faces that are closer than this, in the drawing's unit, are one surface drawn twice.
const SAME: f64 = 0.01;
/// Twice the area in plan that rounding may give an upright face.
const UPRIGHT: f64 = 1e-6;

/// Two layers of which one has the middle of a face over or under a face of the other. `owners`
/// gives the layer of each face.
pub(super) fn layers(surface: &Shots, owners: &[usize]) -> Option<[usize; 2]> {
    owners.iter().find(|&&owner| owner != owners[0])?;
    let corners = |face: usize| surface.faces[face].map(|corner| surface.points[corner as usize]);
    let ([low, high], side) = (bounds(&surface.points), owners.len().isqrt());
    let square = |x: f64, k: usize| {
        (((x - low[k]) / (high[k] - low[k]) * side as f64) as usize).min(side - 1)
    };
    let mut middles = vec![Vec::new(); side * side];
    for (face, &owner) in owners.iter().enumerate() {
        let [a, b, c] = corners(face);
        // An upright face covers no ground.
        if ((b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])).abs() <= UPRIGHT {
            continue;
        }
        let middle = [0, 1, 2].map(|k| (a[k] + b[k] + c[k]) / 3.0);
        middles[square(middle[1], 1) * side + square(middle[0], 0)].push((middle, owner));
    }
    owners.iter().enumerate().find_map(|(face, &owner)| {
        let corners = corners(face);
        let [[west, south], [east, north]] =
            bounds(&corners).map(|[x, y]| [square(x, 0), square(y, 1)]);
        let near = (south..=north).flat_map(|row| &middles[row * side..][west..=east]).flatten();
        let mut others = near.filter(|(_, other)| *other != owner);
        others.find(|(middle, _)| is_off(corners, *middle)).map(|&(_, other)| [owner, other])
    })
}

/// Whether a point lies within a face in plan, and not on it.
fn is_off(corners: [[f64; 3]; 3], [x, y, z]: [f64; 3]) -> bool {
    let arms = corners.map(|corner| minus([corner[0], corner[1]], [x, y]));
    let areas = [0, 1, 2].map(|k| cross(arms[(k + 1) % 3], arms[(k + 2) % 3]));
    let total: f64 = areas.iter().sum();
    let rise = |k: usize| areas[k] / total * (corners[k][2] - z);
    total.abs() > UPRIGHT
        && areas.iter().all(|area| area / total > -1e-9)
        && (rise(0) + rise(1) + rise(2)).abs() > SAME
}
