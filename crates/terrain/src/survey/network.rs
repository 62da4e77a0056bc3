//! Triangles on surveyed points, and the ground that they span.

use std::collections::BTreeMap;

use sandflux_formats::terrain::{Grid, Shots, bounds, range};
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::Error;
use crate::doubts::{Place, SpikeTest};

/// A cell's centre that is within this many cells of a face lies on it.
const SLACK: f64 = 1e-7;

struct Vertex {
    place: Point2<f64>,
    point: u32,
}

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.place
    }
}

/// Gives points their Delaunay triangles. Of those at one place, the first gets their mean
/// height, and the others no triangle.
pub(super) fn triangulate(shots: &mut Shots) -> Result<(), Error> {
    let [low, _] = bounds(&shots.points);
    let vertex = |(point, [x, y, _]): (u32, &[f64; 3])| Vertex {
        place: spade::mitigate_underflow(Point2::new(x - low[0], y - low[1])),
        point,
    };
    let mut vertices: Vec<Vertex> = (0..).zip(&shots.points).map(vertex).collect();
    vertices.sort_unstable_by(|a, b| {
        (a.place.x.total_cmp(&b.place.x))
            .then(a.place.y.total_cmp(&b.place.y))
            .then(a.point.cmp(&b.point))
    });
    for same in vertices.chunk_by(|a, b| a.place == b.place).filter(|same| same.len() > 1) {
        let sum: f64 = same.iter().map(|vertex| shots.points[vertex.point as usize][2]).sum();
        shots.points[same[0].point as usize][2] = sum / same.len() as f64;
    }
    vertices.dedup_by(|a, b| a.place == b.place);
    let network = DelaunayTriangulation::<Vertex>::bulk_load(vertices)
        .map_err(|_| Error::Survey("the points' coordinates are out of range".into()))?;
    shots.faces =
        network.inner_faces().map(|face| face.vertices().map(|v| v.data().point)).collect();
    Ok(())
}

fn corners(shots: &Shots) -> impl Iterator<Item = [[f64; 3]; 3]> {
    shots.faces.iter().map(|face| face.map(|corner| shots.points[corner as usize]))
}

/// Twice a triangle's area in plan, with the sign of its turn.
fn cross([a, b, c]: [[f64; 3]; 3]) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
}

/// The area of the faces in plan.
pub(super) fn area(shots: &Shots) -> f64 {
    corners(shots).map(|face| cross(face).abs() / 2.0).sum()
}

/// The height of the highest face over the centre of each cell, or NaN, and how often faces at
/// different heights cover one. A corner without a height leaves its faces out.
pub(super) fn sample(shots: &Shots, grid: &Grid) -> (Vec<f64>, usize) {
    let [columns, rows] = grid.size;
    let (mut heights, mut overlaps) = (vec![f64::NAN; columns * rows], 0);
    // The whole numbers between two bounds, from 0 up to a count.
    let between = |[low, high]: [f64; 2], count: usize| {
        (low - SLACK).ceil() as usize..count.min((high + SLACK + 1.0) as usize)
    };
    for face in corners(shots).filter(|face| face.iter().all(|corner| !corner[2].is_nan())) {
        // In these coordinates the centres are whole numbers.
        let face = face.map(|[x, y, z]| {
            let [column, row] = grid.steps([x, y]);
            [column - 0.5, row - 0.5, z]
        });
        if cross(face).abs() < SLACK * SLACK {
            continue;
        }
        let span = range(face.iter().map(|corner| corner[1]));
        for row in between(span, rows) {
            // The row enters and leaves the face, and the height is linear between those places.
            let y = (row as f64).clamp(span[0], span[1]);
            let (mut left, mut right) = ([f64::INFINITY, 0.0], [f64::NEG_INFINITY, 0.0]);
            for (a, b) in [(face[0], face[1]), (face[1], face[2]), (face[2], face[0])] {
                let t = (y - a[1]) / (b[1] - a[1]);
                if (0.0..=1.0).contains(&t) {
                    let crossing = [0, 2].map(|k| a[k] + t * (b[k] - a[k]));
                    left = if crossing[0] < left[0] { crossing } else { left };
                    right = if crossing[0] > right[0] { crossing } else { right };
                }
            }
            for column in between([left[0], right[0]], columns) {
                let t =
                    ((column as f64 - left[0]) / (right[0] - left[0]).max(SLACK)).clamp(0.0, 1.0);
                let (z, height) =
                    (left[1] + t * (right[1] - left[1]), &mut heights[row * columns + column]);
                overlaps += usize::from((z - *height).abs() > 0.01 * grid.cell[0]);
                *height = height.max(z);
            }
        }
    }
    (heights, overlaps)
}

/// The corners that stand out from those that they share a face with.
pub(super) fn spikes(shots: &Shots, test: &SpikeTest) -> Vec<(f64, Place)> {
    let point = |corner: u32| shots.points[corner as usize];
    let apart = |a: [f64; 3], b: [f64; 3]| ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt();
    let turns = || shots.faces.iter().flat_map(|&[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
    let mut steep = vec![false; shots.points.len()];
    for [a, b, _] in turns() {
        let (from, to) = (point(a), point(b));
        steep[a as usize] |= (from[2] - to[2]).abs() > test.least_jump(from[2], apart(from, to));
    }
    let mut rings: BTreeMap<u32, Vec<u32>> = BTreeMap::new();
    for [a, b, c] in turns().filter(|[a, ..]| steep[*a as usize]) {
        rings.entry(a).or_default().extend([b, c]);
    }
    let spike = |(corner, mut ring): (u32, Vec<u32>)| {
        ring.sort_unstable();
        ring.dedup();
        let own = point(corner);
        let mut distances: Vec<f64> = ring.iter().map(|&other| apart(own, point(other))).collect();
        distances.sort_unstable_by(f64::total_cmp);
        let heights: Vec<f64> =
            ring.iter().map(|&other| point(other)[2]).filter(|z| !z.is_nan()).collect();
        let jump = test.jump(own[2], &heights, distances[(distances.len() - 1) / 2])?;
        Some((jump, Place { point: own, line: shots.lines.get(corner as usize).copied() }))
    };
    rings.into_iter().filter_map(spike).collect()
}
