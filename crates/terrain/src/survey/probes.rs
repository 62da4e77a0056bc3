//! The heights of triangles at scattered points.

use sandflux_formats::terrain::{Shots, bounds};
use sandflux_mesh::Point;

use super::sampling::{Face, corners, cross};

/// Points, each with its number, as a k-d tree: the middle of each run parts the rest of it.
pub(crate) struct Probes(Vec<(Point, usize)>);

impl Probes {
    pub fn new(points: impl Iterator<Item = Point>) -> Self {
        let mut points = Vec::from_iter(points.zip(0..));
        part(&mut points, 0);
        Self(points)
    }

    /// What `height` gives at each point, in their own order.
    pub fn map(&self, height: impl Fn(Point) -> f64) -> Vec<f64> {
        let mut heights = vec![f64::NAN; self.0.len()];
        self.0.iter().for_each(|&(point, k)| heights[k] = height(point));
        heights
    }

    /// The height of the highest face over each point, or NaN.
    pub fn on(&self, shots: &Shots) -> Vec<f64> {
        let mut heights = vec![f64::NAN; self.0.len()];
        for face in corners(shots) {
            search(&self.0, 0, bounds(&face), &mut |point, k| {
                heights[k] = heights[k].max(height(face, point));
            });
        }
        heights
    }
}

fn part(points: &mut [(Point, usize)], axis: usize) {
    if points.len() > 1 {
        let (before, _, after) =
            points.select_nth_unstable_by(points.len() / 2, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        part(before, 1 - axis);
        part(after, 1 - axis);
    }
}

fn search(
    points: &[(Point, usize)],
    axis: usize,
    window @ [low, high]: [Point; 2],
    visit: &mut impl FnMut(Point, usize),
) {
    let middle = points.len() / 2;
    let Some(&(point, number)) = points.get(middle) else { return };
    if (0..2).all(|k| (low[k]..=high[k]).contains(&point[k])) {
        visit(point, number);
    }
    if low[axis] <= point[axis] {
        search(&points[..middle], 1 - axis, window, visit);
    }
    if high[axis] >= point[axis] {
        search(&points[middle + 1..], 1 - axis, window, visit);
    }
}

/// NaN off the face.
fn height(face @ [a, b, c]: Face, [x, y]: Point) -> f64 {
    let (at, whole) = ([x, y, 0.0], cross(face));
    let weights = [[at, b, c], [a, at, c], [a, b, at]].map(|part| cross(part) / whole);
    match weights.iter().all(|&weight| weight >= -1e-9) {
        true => a[2] + weights[1] * (b[2] - a[2]) + weights[2] * (c[2] - a[2]),
        false => f64::NAN,
    }
}
