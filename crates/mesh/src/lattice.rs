//! The nearly equilateral lattice that fills a region away from its outline.

use std::collections::{BTreeMap, HashSet};

use crate::{Point, plane};

/// The height of an equilateral triangle of side 1.
const ROW: f64 = 0.866_025_403_784_438_6;
/// The gap kept from the outline, in spacings.
const CLEARANCE: f64 = 0.52;

/// The points ((column + (row mod 2)/2)·width, row·height).
pub(crate) struct Lattice {
    width: f64,
    height: f64,
}

impl Lattice {
    pub fn equilateral(spacing: f64) -> Self {
        Self { width: spacing, height: ROW * spacing }
    }

    /// Stretched a little, so that whole rows and columns span a box.
    pub fn fitted(spacing: f64, [width, height]: Point) -> Self {
        let fit =
            |length: f64, step: f64| (length / (length / step).round().max(1.0)).max(step / 2.0);
        Self { width: fit(width, spacing), height: fit(height, ROW * spacing) }
    }

    fn point(&self, column: i64, row: i64) -> Point {
        [(column as f64 + (row & 1) as f64 / 2.0) * self.width, row as f64 * self.height]
    }

    /// The points inside an outline of short edges, and clear of it. The work is linear in the
    /// edges and the points, however little of its box the outline fills.
    pub fn inside(&self, edges: impl Iterator<Item = [Point; 2]>) -> Vec<Point> {
        let gap = CLEARANCE * self.width.min(self.height / ROW);
        let near = |low: f64, high: f64, step: f64| {
            ((low - gap) / step).floor() as i64 - 1..=((high + gap) / step).ceil() as i64
        };
        let mut crossings = BTreeMap::<i64, Vec<f64>>::new();
        let mut crowded = HashSet::new();
        for edge @ [a, b] in edges {
            let [low, high] = plane::bounds(&edge);
            for row in near(low[1], high[1], self.height) {
                if let Some(x) = plane::crossing(edge, row as f64 * self.height) {
                    crossings.entry(row).or_default().push(x);
                }
                for column in near(low[0], high[0], self.width) {
                    let p = self.point(column, row);
                    if plane::distance(p, plane::along(a, b, plane::foot(a, b, p))) < gap {
                        crowded.insert((column, row));
                    }
                }
            }
        }
        let mut points = Vec::new();
        for (row, mut ends) in crossings {
            ends.sort_unstable_by(f64::total_cmp);
            let column = |x: f64| ((x - self.point(0, row)[0]) / self.width).ceil() as i64;
            let columns = ends.chunks_exact(2).flat_map(|run| column(run[0])..column(run[1]));
            let clear = columns.filter(|&column| !crowded.contains(&(column, row)));
            points.extend(clear.map(|column| self.point(column, row)));
        }
        points
    }
}
