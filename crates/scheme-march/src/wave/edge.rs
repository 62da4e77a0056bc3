//! A straight source with a linear key.

use sandflux_mesh::plane::{cross, distance, dot, minus};
use sandflux_raster::Grid;
use sandflux_scheme::Point;

/// A point and its key.
pub(super) type Corner = (Point, f64);

#[derive(Clone, Copy)]
pub(super) struct Edge {
    start: Corner,
    /// The unit vector along it.
    way: Point,
    length: f64,
    /// The key's gradient g along it.
    grade: f64,
    /// g/√(1 − g²), the tangent of the angle by which its rays lean from the normal.
    lean: f64,
    pub owner: u32,
    /// Whether the edges before and after it in the list go on from its ends.
    pub joined: [bool; 2],
}

impl Edge {
    /// If the key changes faster than the distance, the lower end stands for all of it.
    pub fn new(from: Corner, to: Corner, owner: u32) -> Self {
        let (length, joined) = (distance(from.0, to.0), [false; 2]);
        let grade = (to.1 - from.1) / length;
        if grade.abs() < 1.0 {
            let way = minus(to.0, from.0).map(|part| part / length);
            let lean = grade / (1.0 - grade * grade).sqrt();
            return Self { start: from, way, length, grade, lean, owner, joined };
        }
        let start = if to.1 < from.1 { to } else { from };
        Self { start, way: [1.0, 0.0], length: 0.0, grade: 0.0, lean: 0.0, owner, joined }
    }

    /// min over t of K₀ + g·t + √((s − t)² + r²) for a point s along it and r aside, and the foot at
    /// that t, which is s − r·g/√(1 − g²) or an end.
    #[inline]
    pub fn reach(&self, point: Point) -> (f64, Point) {
        let ((start, key), arm) = (self.start, minus(point, self.start.0));
        let (ahead, aside) = (dot(arm, self.way), cross(self.way, arm).abs());
        let t = (ahead - self.lean * aside).max(0.0).min(self.length);
        let gap = ((ahead - t) * (ahead - t) + aside * aside).sqrt();
        (key + self.grade * t + gap, [0, 1].map(|k| start[k] + t * self.way[k]))
    }
}

/// Even steps no longer than `spacing` along the part of a side that lies on a grid, with both its
/// ends, as shares of the whole. The side is measured from the grid's origin.
pub fn shares_on(
    grid: &Grid,
    [from, to]: [Point; 2],
    spacing: f64,
) -> impl Iterator<Item = f64> + use<> {
    let (mut first, mut last) = (0.0_f64, 1.0_f64);
    for k in 0..2 {
        let (span, margin) = (to[k] - from[k], 1e-7 * grid.cell[k]);
        let sides = [-margin, grid.size[k] as f64 * grid.cell[k] + margin];
        let [a, b] = sides.map(|side| (side - from[k]) / span);
        (first, last) = (first.max(a.min(b)), last.min(a.max(b)));
    }
    // Rounding must not make a side from far away longer than the grid.
    let most = (grid.size[0] as f64 * grid.cell[0]).hypot(grid.size[1] as f64 * grid.cell[1]);
    let steps = (((last - first) * distance(from, to)).min(most) / spacing).ceil().max(1.0);
    let count = if first <= last { steps as usize + 1 } else { 0 };
    (0..count).map(move |step| first + (last - first) * (step as f64 / steps))
}
