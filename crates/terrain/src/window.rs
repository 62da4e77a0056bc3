//! The part of a terrain that is meshed.

use std::collections::BTreeSet;

use sandflux_mesh::{Mesh, Point};

use crate::terrain::Cell;
use crate::{Heap, Terrain};

/// A terrain that makes no more triangles than this is meshed whole.
const SMALL: f64 = 100_000.0;
/// The side of a tile, in cells or in units of h. It exceeds the reach of the mesher's smoothing.
const TILE: f64 = 12.0;

/// A set of square tiles of a terrain's grid.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Window {
    /// The side of a tile, in cells.
    pub(crate) side: i64,
    tiles: BTreeSet<Cell>,
}

impl Window {
    fn tile(&self, cell: Cell) -> Cell {
        cell.map(|k| k.div_euclid(self.side))
    }

    pub(crate) fn holds(&self, cell: Cell) -> bool {
        self.tiles.contains(&self.tile(cell))
    }
}

/// The cells from `low` to `high`, both included.
pub(crate) fn block(low: Cell, high: Cell) -> impl Iterator<Item = Cell> {
    (low[1]..=high[1]).flat_map(move |row| (low[0]..=high[0]).map(move |column| [column, row]))
}

pub(crate) fn around(cell: Cell, reach: i64) -> impl Iterator<Item = Cell> {
    block(cell.map(|k| k - reach), cell.map(|k| k + reach))
}

impl Terrain {
    /// All of the terrain.
    pub fn whole(&self) -> Window {
        Window { side: self.span(), tiles: BTreeSet::from([[0; 2]]) }
    }

    /// A window that is likely to hold these heaps at a slope of repose; all of a small terrain.
    pub fn window(&self, heaps: &[Heap], slope: f64) -> Window {
        if self.valid_cells() as f64 * self.triangles_per_cell() <= SMALL {
            self.whole()
        } else {
            self.window_round(heaps, slope)
        }
    }

    /// The window that a mesh was made from.
    pub fn window_of(&self, mesh: &Mesh) -> Window {
        let mut window = Window { side: self.tile_side(), tiles: BTreeSet::new() };
        let centres = (0..mesh.cell_count()).map(|cell| mesh.centre(cell));
        window.tiles = centres.map(|centre| window.tile(self.cell_at(centre))).collect();
        window
    }

    /// The window, grown if any of the places where sand lay or moved is within a tile of ground
    /// that was left out. `None` means that a larger window would give the same answer.
    pub fn widen(&self, window: &Window, sand: impl IntoIterator<Item = Point>) -> Option<Window> {
        let mut reached: BTreeSet<Cell> =
            sand.into_iter().map(|point| window.tile(self.cell_at(point))).collect();
        let left_out =
            |tile| !window.tiles.contains(&tile) && self.cells_of(window, tile).next().is_some();
        reached.retain(|&tile| around(tile, 1).any(left_out));
        if reached.is_empty() {
            return None;
        }
        let mut wider = window.clone();
        // Growing by half its width keeps the cost of all earlier attempts near that of the last.
        let width = self.count(window).isqrt() as i64 / window.side;
        self.add(&mut wider, &reached, (width / 2).max(3));
        Some(wider)
    }

    /// About how many triangles the window's mesh has.
    pub fn cell_estimate(&self, window: &Window) -> f64 {
        self.count(window) as f64 * self.triangles_per_cell()
    }

    /// The valid cells in a window.
    pub(crate) fn cells<'a>(&'a self, window: &'a Window) -> impl Iterator<Item = Cell> + 'a {
        window.tiles.iter().flat_map(|&tile| self.cells_of(window, tile))
    }

    fn cells_of(&self, window: &Window, tile: Cell) -> impl Iterator<Item = Cell> {
        let high =
            [0, 1].map(|k| ((tile[k] + 1) * window.side).min(self.grid().size[k] as i64) - 1);
        block(tile.map(|k| k * window.side), high).filter(|&cell| self.value(cell).is_some())
    }

    /// The number of valid cells in a window.
    fn count(&self, window: &Window) -> usize {
        if window.side == self.span() { self.valid_cells() } else { self.cells(window).count() }
    }

    /// The side of a tile that covers the grid.
    fn span(&self) -> i64 {
        self.grid().size[0].max(self.grid().size[1]) as i64
    }

    fn valid_cells(&self) -> usize {
        self.raster().values().iter().filter(|value| !value.is_nan()).count()
            * self.split.pow(2) as usize
    }

    pub(crate) fn is_whole(&self, window: &Window) -> bool {
        self.count(window) == self.valid_cells()
    }

    fn cell_at(&self, point: Point) -> Cell {
        self.grid().steps(point).map(|steps| steps.floor() as i64)
    }

    fn tile_side(&self) -> i64 {
        let cell = self.grid().cell;
        let side = (TILE * self.h.map_or(1.0, |h| h / cell[0].min(cell[1]))).ceil();
        (side as i64).clamp(1, self.span())
    }

    fn window_round(&self, heaps: &[Heap], slope: f64) -> Window {
        let mut window = Window { side: self.tile_side(), tiles: BTreeSet::new() };
        let covered = heaps.iter().flat_map(|heap| self.flood(heap, slope));
        let tiles = covered.map(|cell| window.tile(cell)).collect();
        self.add(&mut window, &tiles, 2);
        window
    }

    /// Adds the tiles of the grid that are within `reach` of these.
    fn add(&self, window: &mut Window, tiles: &BTreeSet<Cell>, reach: i64) {
        let last = self.grid().size.map(|count| (count as i64 - 1) / window.side);
        for tile in tiles {
            let low = tile.map(|k| (k - reach).max(0));
            window.tiles.extend(block(low, [0, 1].map(|k| (tile[k] + reach).min(last[k]))));
        }
    }
}
