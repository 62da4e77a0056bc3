//! Where the cells of a raster lie.

use sandflux_mesh::Point;

/// Equal cells in rows. Cell `row * columns + column` counts from the south-west.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    /// The number of columns, and of rows.
    pub size: [usize; 2],
    /// The south-west corner of the first cell.
    pub origin: Point,
    /// The width and the height of a cell.
    pub cell: Point,
}

impl Grid {
    /// The place that lies so many columns and rows from the origin.
    pub fn point(&self, steps: Point) -> Point {
        [0, 1].map(|k| self.origin[k] + steps[k] * self.cell[k])
    }

    /// How many columns and rows from the origin a place lies.
    pub fn steps(&self, point: Point) -> Point {
        [0, 1].map(|k| (point[k] - self.origin[k]) / self.cell[k])
    }

    /// The south-west and north-east corners.
    pub fn bounds(&self) -> [Point; 2] {
        [self.origin, self.point(self.size.map(|count| count as f64))]
    }

    /// The centre of a cell.
    pub fn centre(&self, cell: usize) -> Point {
        self.point([cell % self.size[0], cell / self.size[0]].map(|k| k as f64 + 0.5))
    }

    /// Refuses cells that are slivers, or too small to tell apart at their coordinates.
    pub(super) fn check(&self) -> Result<(), String> {
        let [low, high] = self.bounds();
        let sound = |k: usize| {
            let reach = low[k].abs().max(high[k].abs());
            low[k].is_finite() && reach < 1e30 && self.cell[k] > 1e-30f64.max(1e-12 * reach)
        };
        if sound(0) && sound(1) && (1e-3..1e3).contains(&(self.cell[0] / self.cell[1])) {
            return Ok(());
        }
        let ([width, height], [x, y]) = (self.cell, self.origin);
        Err(format!("cells of {width:?} × {height:?} from ({x:?}, {y:?}) make no usable grid"))
    }
}

/// Reverses the columns of an image, its rows, or both.
pub(super) fn flip(values: &mut [f64], columns: usize, [across, down]: [bool; 2]) {
    if across {
        values.chunks_exact_mut(columns).for_each(<[f64]>::reverse);
    }
    let mut rows = values.chunks_exact_mut(columns);
    while down && let Some((first, last)) = rows.next().zip(rows.next_back()) {
        first.swap_with_slice(last);
    }
}

/// The least and the greatest of the values that are not NaN.
pub fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    })
}

/// The south-west and north-east corners of the box round some points.
pub fn bounds(points: &[[f64; 3]]) -> [Point; 2] {
    let [x, y] = [0, 1].map(|k| range(points.iter().map(|point| point[k])));
    [[x[0], y[0]], [x[1], y[1]]]
}
