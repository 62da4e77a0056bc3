//! Squares of a raster's cells, and the ground that they can stand for.

use sandflux_raster::{Cell, Grid, Raster};
use sandflux_scheme::Point;

use crate::pile::Pile;
use crate::stars::{GridStars, Stars, Walls};

/// How far the ground of a block may be from its mean, in falls of the repose over a block.
const ROUGHNESS: f64 = 2.0;
/// The steepest ground that blocks stand for, as a share of the repose.
const STEEPEST: f64 = 0.8;

/// Squares of `stride` × `stride` cells.
pub struct Blocks {
    stride: u32,
    /// The vertex of the first cell, and what a step north adds to a vertex.
    first: u32,
    north: u32,
    cells: Grid,
    /// Their grid, from the origin of the cells.
    grid: Grid,
}

impl Blocks {
    /// `None` if they would be single cells, or if the raster is not two of them wide.
    pub fn new(stars: &GridStars, stride: usize) -> Option<Self> {
        let (first, north) = (stars.vertex([0, 0]), stars.vertex([0, 1]) - stars.vertex([0, 0]));
        let cells @ Grid { size, cell, .. } = *stars.grid();
        (stride >= 2 && size[0].min(size[1]) / stride >= 2).then(|| {
            let (size, cell) = (size.map(|count| count / stride), cell.map(|x| x * stride as f64));
            let grid = Grid { size, origin: [0.0; 2], cell };
            Self { stride: stride as u32, first, north, cells, grid }
        })
    }

    /// The grid of the cells.
    pub fn cells(&self) -> &Grid {
        &self.cells
    }

    /// The vertex of the cell with an index in that grid.
    #[inline]
    pub fn vertex(&self, cell: usize) -> u32 {
        let (cell, columns) = (cell as u32, self.cells.size[0] as u32);
        self.first + cell / columns * self.north + cell % columns
    }

    /// How far the repose of a pile falls over a block.
    pub fn fall(&self, pile: &Pile<impl Stars>) -> f64 {
        pile.repose * self.grid.cell_area().sqrt()
    }

    /// The block that holds a point.
    pub fn holding(&self, point: Point) -> Cell {
        self.grid.steps(point).map(|steps| steps.floor() as i64)
    }

    /// The vertices of a block of the grid.
    fn vertices(&self, block: Cell) -> impl Iterator<Item = u32> {
        let [columns, rows] = block.map(|k| k as u32 * self.stride..(k as u32 + 1) * self.stride);
        rows.flat_map(move |row| columns.clone().map(move |k| self.first + row * self.north + k))
    }

    /// A raster of one value for each block.
    pub fn raster(&self, value: impl Fn(Cell) -> Option<f64>) -> Raster {
        Raster::from_fn(self.grid, |centre| value(self.holding(centre)).unwrap_or(f64::NAN))
    }

    /// The mean of a field over a block.
    fn mean(&self, block: Cell, field: &[f64]) -> f64 {
        let sum: f64 = self.vertices(block).map(|vertex| field[vertex as usize]).sum();
        sum / f64::from(self.stride.pow(2))
    }

    /// The mean ground of each block where it is even and gentle. The others have no data, and so
    /// are outlets.
    pub fn ground(&self, pile: &Pile<impl Stars>) -> Raster {
        let ground = self.raster(|block| Some(self.mean(block, &pile.ground)));
        let reach = ROUGHNESS * self.fall(pile);
        self.raster(|block @ [column, row]| {
            let height = ground.get(block)?;
            // Slopes are taken over four blocks, so that mere roughness does not count.
            let slope = |axis: usize, [east, north]: Cell| {
                let ahead = ground.get([column + east, row + north])?;
                Some(
                    (ahead - ground.get([column - east, row - north])?)
                        / (4.0 * self.grid.cell[axis]),
                )
            };
            let (east, north) = (slope(0, [2, 0])?, slope(1, [0, 2])?);
            let is_even = self.vertices(block).all(|vertex| {
                !pile.stars.is_outlet(vertex)
                    && (pile.ground[vertex as usize] - height).abs() < reach
            });
            (is_even && east.hypot(north) < STEEPEST * pile.repose).then_some(height)
        })
    }

    /// The pile on that `ground`, with the mean thickness of each block.
    pub fn pile(&self, pile: &Pile<impl Stars>, ground: &Raster) -> Pile<GridStars> {
        let (stars, heights) = GridStars::new(ground, 0.0, pile.repose, Walls::default());
        let mut coarse = Pile::new(stars, pile.repose, 0.0, heights);
        (coarse.settings, coarse.cancel) = (pile.settings, pile.cancel.clone());
        for (vertex, depth) in (0..).zip(&mut coarse.thickness) {
            let block = coarse.stars.cell(vertex);
            *depth = ground.get(block).map_or(0.0, |_| self.mean(block, &pile.thickness));
        }
        coarse
    }
}
