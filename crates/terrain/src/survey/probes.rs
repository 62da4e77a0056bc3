//! The heights of triangles at scattered points.

use sandflux_formats::terrain::{Shots, bounds};
use sandflux_mesh::Point;

use super::sampling::{Face, corners, cross};

/// A face is a sliver if the box round it is so many times twice its area.
const SLIVER: f64 = 8.0;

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
            let window @ [low, high] = bounds(&face);
            let is_sliver = (high[0] - low[0]) * (high[1] - low[1]) > SLIVER * cross(face).abs();
            search(&self.0, 0, window, is_sliver.then_some(&face), &mut |point, k| {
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

/// Visits the points in a window, but for some of those that are off a `sliver`.
fn search(
    points: &[(Point, usize)],
    axis: usize,
    window @ [low, high]: [Point; 2],
    sliver: Option<&Face>,
    visit: &mut impl FnMut(Point, usize),
) {
    let middle = points.len() / 2;
    let Some(&(point, number)) = points.get(middle) else { return };
    if sliver.is_some_and(|&face| is_off(face, window)) {
        return;
    }
    if (0..2).all(|k| (low[k]..=high[k]).contains(&point[k])) {
        visit(point, number);
    }
    if low[axis] <= point[axis] {
        let mut lower = window;
        lower[1][axis] = high[axis].min(point[axis]);
        search(&points[..middle], 1 - axis, lower, sliver, visit);
    }
    if high[axis] >= point[axis] {
        let mut upper = window;
        upper[0][axis] = low[axis].max(point[axis]);
        search(&points[middle + 1..], 1 - axis, upper, sliver, visit);
    }
}

/// Whether a window lies wholly beyond one side of a face.
fn is_off(face @ [a, b, c]: Face, [low, high]: [Point; 2]) -> bool {
    let whole = cross(face);
    let corners = [low, [high[0], low[1]], high, [low[0], high[1]]];
    let is_beyond = |[from, to]: [[f64; 3]; 2]| {
        corners.iter().all(|&[x, y]| cross([from, to, [x, y, 0.0]]) / whole < -1e-6)
    };
    [[a, b], [b, c], [c, a]].into_iter().any(is_beyond)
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slivers_that_fill_a_square_miss_none_of_the_points_in_it() {
        let place = |u: f64, v: f64| [0.8 * u - 0.6 * v, 0.6 * u + 0.8 * v];
        let corner = |k: u32| {
            let [x, y] = place(f64::from(k % 2), f64::from(k / 2) / 200.0);
            [x, y, 3.0 * x - y]
        };
        let mut shots = Shots::of((0..402).map(corner).collect());
        shots.faces = (0..400).map(|k| [k, k + 1, k + 2]).collect();
        let points = Vec::from_iter(
            (1..500).map(f64::from).map(|k| place((0.755 * k).fract() * 0.9 + 0.05, k / 500.0)),
        );
        let heights = Probes::new(points.iter().copied()).on(&shots);
        assert!(points.iter().zip(heights).all(|([x, y], z)| (z - 3.0 * x + y).abs() < 1e-9));
    }
}
