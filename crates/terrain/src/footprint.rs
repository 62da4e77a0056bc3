//! The cells that hold sand.

use sandflux_mesh::Point;
use sandflux_raster::{Grid, Raster};

/// Below this share of the greatest thickness, a value is a solver's rounding.
const TRACE: f64 = 1e-5;

pub(crate) struct Footprint {
    grid: Grid,
    /// The least column and row with sand, and the greatest.
    ends: [[usize; 2]; 2],
    pub area: f64,
    pub volume: f64,
}

/// The column, the row and the thickness of each cell with sand.
pub(crate) fn sanded(thickness: &Raster) -> impl Iterator<Item = ([usize; 2], f64)> {
    let columns = thickness.grid().size[0];
    let least = TRACE * thickness.values().iter().copied().fold(0.0, f64::max);
    let cells = thickness.values().iter().enumerate().filter(move |(_, depth)| **depth > least);
    cells.map(move |(cell, &depth)| ([cell % columns, cell / columns], depth))
}

impl Footprint {
    /// `None` if there is no sand.
    pub fn of(thickness: &Raster) -> Option<Self> {
        let grid = *thickness.grid();
        let mut pile = Self { grid, ends: [grid.size, [0; 2]], area: 0.0, volume: 0.0 };
        for (cell, depth) in sanded(thickness) {
            let [low, high] = pile.ends;
            pile.ends = [[0, 1].map(|k| low[k].min(cell[k])), [0, 1].map(|k| high[k].max(cell[k]))];
            pile.area += grid.cell_area();
            pile.volume += depth * grid.cell_area();
        }
        (pile.area > 0.0).then_some(pile)
    }

    /// The south-west and north-east corners of the box round it.
    pub fn bounds(&self) -> [Point; 2] {
        [0, 1].map(|end| self.grid.point(self.ends[end].map(|k| (k + end) as f64)))
    }

    /// Whether it comes within a cell of the grid's west and south sides, and of its east and north.
    pub fn sides(&self) -> [[bool; 2]; 2] {
        let [low, high] = self.ends;
        [low.map(|k| k <= 1), [0, 1].map(|k| high[k] + 2 >= self.grid.size[k])]
    }
}

/// The area on which sand lies against walls: Σ min(thickness, rise)·width over the sides of cells
/// where the ground rises by over two widths, or ends.
pub(crate) fn wall_area(ground: &Raster, thickness: &Raster) -> f64 {
    let width = ground.grid().cell[0];
    let against = |(cell, depth): ([usize; 2], f64)| {
        let [column, row] = cell.map(|k| k as i64);
        let own = ground.get([column, row]).unwrap_or(f64::NAN);
        let beside = [[column - 1, row], [column + 1, row], [column, row - 1], [column, row + 1]];
        let rises = beside.map(|cell| ground.get(cell).map_or(f64::INFINITY, |z| z - own));
        rises
            .into_iter()
            .filter(|&rise| rise > 2.0 * width)
            .fold(0.0, |sum, rise| sum + rise.min(depth))
    };
    width * sanded(thickness).map(against).fold(0.0, |sum, depth| sum + depth)
}
