//! A function on a fine grid, for the solutions that have no formula.

use sandflux_mesh::Point;

use crate::plane::{Bounds, minus};

/// The intervals along the longer side of a grid.
const INTERVALS: f64 = 512.0;

/// Values at the nodes of a grid over a box, row by row.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Samples {
    low: Point,
    pub spacing: Point,
    /// The nodes along each axis.
    pub size: [usize; 2],
    pub values: Vec<f64>,
}

impl Samples {
    pub fn zeros(Bounds { low, high }: Bounds) -> Self {
        let sides = minus(high, low);
        let counts = sides.map(|side| (INTERVALS * side / sides[0].max(sides[1])).ceil().max(1.0));
        let size = counts.map(|count| count as usize + 1);
        let spacing = [0, 1].map(|k| sides[k] / counts[k]);
        Self { low, spacing, size, values: vec![0.0; size[0] * size[1]] }
    }

    /// The column and the row of a node.
    pub fn indices(&self, node: usize) -> [usize; 2] {
        [node % self.size[0], node / self.size[0]]
    }

    pub fn position(&self, indices: [usize; 2]) -> Point {
        [0, 1].map(|k| self.low[k] + indices[k] as f64 * self.spacing[k])
    }

    /// The column and the row of the grid's nearest point, with their fractions.
    pub fn locate(&self, point: Point) -> Point {
        [0, 1].map(|k| {
            ((point[k] - self.low[k]) / self.spacing[k]).max(0.0).min((self.size[k] - 1) as f64)
        })
    }

    /// The bilinear interpolant.
    pub fn at(&self, point: Point) -> f64 {
        let place = self.locate(point);
        let [i, j] = [0, 1].map(|k| (place[k] as usize).min(self.size[k] - 2));
        let mix = |a: f64, b: f64, share: f64| a + share * (b - a);
        let row = |j: usize| {
            let pair = &self.values[j * self.size[0] + i..];
            mix(pair[0], pair[1], place[0] - i as f64)
        };
        mix(row(j), row(j + 1), place[1] - j as f64)
    }
}
