//! The part of a terrain that is meshed.

use std::collections::BTreeSet;

use sandflux_mesh::{Mesh, Point};

use crate::Terrain;
use crate::blocks::{around, block};
use crate::sparse::Sparse;
use crate::terrain::Cell;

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

    /// The tiles that hold some cells.
    fn tiles_of(&self, cells: impl Iterator<Item = Cell>) -> BTreeSet<Cell> {
        let mut seen = Sparse::default();
        cells.map(|cell| self.tile(cell)).filter(|&tile| seen.insert(tile)).collect()
    }

    pub(crate) fn holds(&self, cell: Cell) -> bool {
        self.tiles.contains(&self.tile(cell))
    }
}

impl Terrain {
    /// All of the terrain.
    pub fn whole(&self) -> Window {
        Window { side: self.span(), tiles: BTreeSet::from([[0; 2]]) }
    }

    /// Whether it is small enough to mesh whole.
    pub fn is_small(&self) -> bool {
        self.valid_cells() as f64 * self.triangles_per_cell() <= SMALL
    }

    /// The window that holds all ground within `reach` of some points, and a margin; all of a
    /// small terrain.
    pub fn window(&self, points: impl Iterator<Item = Point>, reach: f64) -> Window {
        if self.is_small() {
            return self.whole();
        }
        let mut window = Window { side: self.tile_side(), tiles: BTreeSet::new() };
        let last = self.grid().size.map(|count| count as i64 - 1);
        let cells = points.map(|point| self.cell_at(point));
        let tiles = window.tiles_of(cells.map(|cell| [0, 1].map(|k| cell[k].clamp(0, last[k]))));
        let tile = window.side as f64 * self.grid().cell[0].min(self.grid().cell[1]);
        let reach = (reach / tile).round().min(self.span() as f64) as i64;
        self.add(&mut window, &tiles, 2 + reach);
        window
    }

    /// The window that a mesh was made from.
    pub fn window_of(&self, mesh: &Mesh) -> Window {
        let mut window = Window { side: self.tile_side(), tiles: BTreeSet::new() };
        let centres = (0..mesh.cell_count()).map(|cell| mesh.centre(cell));
        window.tiles = window.tiles_of(centres.map(|centre| self.cell_at(centre)));
        window
    }

    /// The window, grown if any of the places where sand lay or moved is within a tile of ground
    /// that was left out. `None` means that a larger window would give the same answer.
    pub fn widen(&self, window: &Window, sand: impl IntoIterator<Item = Point>) -> Option<Window> {
        let mut reached = window.tiles_of(sand.into_iter().map(|point| self.cell_at(point)));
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

    /// Those of some places that are within a tile of the window's edge. Sand elsewhere cannot
    /// [widen](Self::widen) it.
    pub fn near_edge(
        &self,
        window: &Window,
        places: impl Iterator<Item = usize>,
        point: impl Fn(usize) -> Point,
    ) -> Vec<usize> {
        let mut inner = Sparse::default();
        for &tile in &window.tiles {
            *inner.at(tile) = around(tile, 1).all(|other| window.tiles.contains(&other));
        }
        places.filter(|&place| !inner.get(window.tile(self.cell_at(point(place))))).collect()
    }

    /// About how many triangles the window's mesh has.
    pub fn cell_estimate(&self, window: &Window) -> f64 {
        self.count(window) as f64 * self.triangles_per_cell()
    }

    /// About how many triangles cover an area.
    pub fn triangles_in(&self, area: f64) -> f64 {
        area / self.grid().cell_area() * self.triangles_per_cell()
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
        self.dem().values().iter().filter(|value| !value.is_nan()).count()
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

    /// Adds the tiles of the grid that are within `reach` of these.
    fn add(&self, window: &mut Window, tiles: &BTreeSet<Cell>, reach: i64) {
        let last = self.grid().size.map(|count| (count as i64 - 1) / window.side);
        for tile in tiles {
            let low = tile.map(|k| (k - reach).max(0));
            window.tiles.extend(block(low, [0, 1].map(|k| (tile[k] + reach).min(last[k]))));
        }
    }
}
