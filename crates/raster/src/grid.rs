//! Where the cells of a raster lie.

use sandflux_mesh::Point;

/// A column and a row, counted from the south-west. They may lie off the grid.
pub type Cell = [i64; 2];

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
    #[inline]
    pub fn point(&self, steps: Point) -> Point {
        [0, 1].map(|k| self.origin[k] + steps[k] * self.cell[k])
    }

    /// How many columns and rows from the origin a place lies.
    #[inline]
    pub fn steps(&self, point: Point) -> Point {
        [0, 1].map(|k| (point[k] - self.origin[k]) / self.cell[k])
    }

    /// The cells that hold the place at so many [`steps`](Self::steps), its own first. A place on a
    /// side or a corner belongs to all that meet there. Cells recur, and may lie off the grid.
    #[doc(hidden)]
    #[inline]
    pub fn cells_at(steps: Point) -> impl Iterator<Item = Cell> {
        let nudges = [[0.0, 0.0], [-1.0, -1.0], [1.0, -1.0], [-1.0, 1.0], [1.0, 1.0]].into_iter();
        let cell = move |nudge: Point| [0, 1].map(|k| (steps[k] + 1e-6 * nudge[k]).floor() as i64);
        nudges.filter(move |_| steps.iter().all(|step| step.is_finite())).map(cell)
    }

    /// The south-west and north-east corners.
    pub fn bounds(&self) -> [Point; 2] {
        [self.origin, self.point(self.size.map(|count| count as f64))]
    }

    /// The centre of a cell.
    #[inline]
    pub fn centre(&self, cell: usize) -> Point {
        self.point([cell % self.size[0], cell / self.size[0]].map(|k| k as f64 + 0.5))
    }

    /// The area of a cell.
    pub fn cell_area(&self) -> f64 {
        self.cell[0] * self.cell[1]
    }

    /// The grid whose cells are blocks of `stride` × `stride` of these. It may reach further north
    /// and east.
    #[doc(hidden)]
    pub fn coarsened(&self, stride: usize) -> Self {
        let (size, cell) =
            (self.size.map(|n| n.div_ceil(stride)), self.cell.map(|h| h * stride as f64));
        Self { size, origin: self.origin, cell }
    }

    /// The number of a cell that lies on the grid.
    #[inline]
    pub fn index(&self, [column, row]: Cell) -> Option<usize> {
        let [columns, rows] = self.size;
        let (column, row) = (usize::try_from(column).ok()?, usize::try_from(row).ok()?);
        (column < columns && row < rows).then(|| row * columns + column)
    }

    /// Refuses cells that are slivers, or too small to tell apart at their coordinates.
    #[doc(hidden)]
    pub fn check(&self) -> Result<(), String> {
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
