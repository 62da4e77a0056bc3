//! The sand on a raster at one time.

use sandflux_mesh::Point;
use sandflux_raster::{Grid, Raster};

/// The thickness and the flux on those cells of a grid that have either.
#[derive(Debug, Clone, PartialEq)]
pub struct Layer {
    /// The grid.
    pub grid: Grid,
    /// The numbers of the cells, rising.
    pub cells: Vec<u32>,
    /// The thickness at the centre of each.
    pub thickness: Vec<f64>,
    /// The mean flux there over the last step.
    pub flux: Vec<Point>,
}

impl Layer {
    /// No sand.
    pub fn bare(grid: Grid) -> Self {
        Self { grid, cells: Vec::new(), thickness: Vec::new(), flux: Vec::new() }
    }

    /// The thickness and the flux on a cell.
    pub fn on(&self, cell: usize) -> (f64, Point) {
        let found = self.cells.binary_search(&(cell as u32));
        found.map_or((0.0, [0.0; 2]), |index| (self.thickness[index], self.flux[index]))
    }

    /// Each cell's number with its thickness.
    pub fn depths(&self) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.cells.iter().map(|&cell| cell as usize).zip(self.thickness.iter().copied())
    }

    /// The volume of the sand.
    pub fn volume(&self) -> f64 {
        self.thickness.iter().fold(0.0, |sum, depth| sum + depth) * self.grid.cell_area()
    }

    /// The thickness on every cell; NaN where the ground has no data.
    pub fn raster(&self, ground: &Raster) -> Raster {
        let bare = ground.values().iter().map(|z| if z.is_nan() { *z } else { 0.0 });
        let mut values: Vec<f64> = bare.collect();
        self.depths().for_each(|(cell, depth)| values[cell] = depth);
        Raster::new(self.grid, values)
    }

    /// For each cell of either layer on one grid, its index in this one and in the other.
    pub(crate) fn paired<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = [Option<usize>; 2]> + 'a {
        let mut next = [0, 0];
        std::iter::from_fn(move || {
            let cells = [self.cells.get(next[0]), other.cells.get(next[1])];
            let least = cells.into_iter().flatten().min()?;
            let pair = [0, 1].map(|k| (cells[k] == Some(least)).then_some(next[k]));
            next = [0, 1].map(|k| next[k] + usize::from(pair[k].is_some()));
            Some(pair)
        })
    }

    /// The thickness in this layer and in another, on each cell of either.
    pub(crate) fn depths_with<'a>(
        &'a self,
        other: &'a Self,
    ) -> impl Iterator<Item = [f64; 2]> + 'a {
        self.paired(other).map(|[own, theirs]| {
            [own.map_or(0.0, |k| self.thickness[k]), theirs.map_or(0.0, |k| other.thickness[k])]
        })
    }

    /// The means over blocks of `stride` × `stride` cells, as [`Raster::coarsened`] has them.
    pub fn coarsened(&self, stride: usize) -> Self {
        let (grid, columns) = (self.grid.coarsened(stride), self.grid.size[0]);
        let (mut sums, share) = (vec![[0.0; 3]; grid.size[0]], 1.0 / (stride * stride) as f64);
        let (mut coarse, mut index) = (Self::bare(grid), 0);
        let row_of = |cell: &u32| *cell as usize / (columns * stride);
        for band in self.cells.chunk_by(|a, b| row_of(a) == row_of(b)) {
            for &cell in band {
                let (sum, [x, y]) = (&mut sums[cell as usize % columns / stride], self.flux[index]);
                *sum = [sum[0] + self.thickness[index], sum[1] + x, sum[2] + y];
                index += 1;
            }
            for (column, sum) in sums.iter_mut().enumerate().filter(|(_, sum)| **sum != [0.0; 3]) {
                let [depth, x, y] = std::mem::take(sum).map(|sum| share * sum);
                coarse.cells.push((row_of(&band[0]) * grid.size[0] + column) as u32);
                coarse.thickness.push(depth);
                coarse.flux.push([x, y]);
            }
        }
        coarse
    }
}
