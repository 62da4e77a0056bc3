//! A value on each cell of a grid, and between them.

use ndarray::{ArrayView2, Axis};
use sandflux_mesh::Point;

use crate::{Cell, Grid};

/// A value on each cell of a grid; NaN where there is no data.
#[derive(Debug, Clone, PartialEq)]
pub struct Raster {
    grid: Grid,
    values: Vec<f64>,
}

impl Raster {
    /// The raster of some values, in the [grid's order](Grid).
    ///
    /// # Panics
    /// Unless there is one for each cell.
    pub fn new(grid: Grid, values: Vec<f64>) -> Self {
        assert_eq!(values.len(), grid.size[0] * grid.size[1], "one value for each cell");
        Self { grid, values }
    }

    /// The raster of a function's values at the centres of the cells.
    pub fn from_fn(grid: Grid, mut value: impl FnMut(Point) -> f64) -> Self {
        let cells = 0..grid.size[0] * grid.size[1];
        Self { grid, values: cells.map(|cell| value(grid.centre(cell))).collect() }
    }

    /// The raster of an array whose first row is the northernmost. `origin` is its south-west
    /// corner, and `cell` the width and the height of its cells.
    pub fn from_array(mut array: ArrayView2<'_, f64>, origin: Point, cell: Point) -> Self {
        array.invert_axis(Axis(0));
        let mut values = Vec::with_capacity(array.len());
        array.rows().into_iter().for_each(|row| values.extend(row.iter()));
        Self { grid: Grid { size: [array.ncols(), array.nrows()], origin, cell }, values }
    }

    /// Its values as an array whose first row is the northernmost.
    pub fn array(&self) -> ArrayView2<'_, f64> {
        let [columns, rows] = self.grid.size;
        let mut array = ArrayView2::from_shape((rows, columns), &self.values)
            .expect("there is one value for each cell");
        array.invert_axis(Axis(0));
        array
    }

    /// Where the cells lie.
    #[inline]
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value of each cell, in the [grid's order](Grid).
    #[inline]
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Those values, to be changed.
    #[inline]
    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut self.values
    }

    /// Those values, without a copy.
    pub fn into_values(self) -> Vec<f64> {
        self.values
    }

    /// The value of a cell that has data.
    #[inline]
    pub fn get(&self, cell: Cell) -> Option<f64> {
        Some(self.values[self.grid.index(cell)?]).filter(|value| !value.is_nan())
    }

    /// The value at a point, or `None` if no cell with data holds it. It is bilinear between the
    /// centres of cells, and is continued linearly to the outline.
    pub fn at(&self, point: Point) -> Option<f64> {
        let steps = self.grid.steps(point);
        Grid::cells_at(steps).find_map(|cell| self.continued(cell, steps))
    }

    /// The mean of the data in each cell of the [coarsened](Grid::coarsened) grid.
    #[doc(hidden)]
    pub fn coarsened(&self, stride: usize) -> Self {
        let grid = self.grid.coarsened(stride);
        let mut values = Vec::with_capacity(grid.size[0] * grid.size[1]);
        for band in self.values.chunks(self.grid.size[0] * stride) {
            let mut sums = vec![[0.0; 2]; grid.size[0]];
            for row in band.chunks(self.grid.size[0]) {
                for (sum, block) in sums.iter_mut().zip(row.chunks(stride)) {
                    let data = block.iter().filter(|z| !z.is_nan());
                    *sum = data.fold(*sum, |[sum, count], z| [sum + z, count + 1.0]);
                }
            }
            values.extend(sums.iter().map(|[sum, count]| sum / count));
        }
        Self { grid, values }
    }

    /// z + u·(a − z) + v·(b − z) + u·v·(c − a − b + z), where z is the cell's value, a, b and c
    /// are its neighbours' on the side of `steps`, and u and v are the offsets from its centre.
    /// A missing neighbour mirrors the one opposite.
    #[doc(hidden)]
    pub fn continued(&self, cell @ [column, row]: Cell, steps: Point) -> Option<f64> {
        let own = self.get(cell)?;
        let [u, v] = [0, 1].map(|k| steps[k] - (cell[k] as f64 + 0.5));
        let [east, north] = [u, v].map(|offset| if offset < 0.0 { -1 } else { 1 });
        let rise = |dx: i64, dy: i64| {
            let ahead = self.get([column + dx, row + dy]).map(|next| next - own);
            let behind = || self.get([column - dx, row - dy]).map(|last| own - last);
            ahead.or_else(behind).unwrap_or(0.0)
        };
        let (a, b) = (rise(east, 0), rise(0, north));
        let joined = self.get([column + east, row]).or(self.get([column, row + north]));
        let diagonal = joined.and(self.get([column + east, row + north]));
        let twist = diagonal.map_or(0.0, |c| c - own - a - b);
        Some(own + u.abs() * a + v.abs() * b + (u * v).abs() * twist)
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn an_array_has_north_at_the_top_and_comes_back_as_it_was() {
        let heights = array![[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]];
        let raster = Raster::from_array(heights.view(), [10.0, 20.0], [2.0, 1.0]);
        assert_eq!(raster.at([11.0, 21.5]), Some(1.0));
        assert_eq!(raster.at([14.0, 20.5]), Some(5.5));
        assert_eq!(raster.at([9.0, 20.5]), None);
        assert_eq!(raster.array(), heights);
    }
}
