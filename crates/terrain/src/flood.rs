//! A quick guess at the cells that a heap will cover. It only chooses the first window.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

use sandflux_mesh::Point;

use crate::Terrain;
use crate::blocks::{around, block};
use crate::sparse::Sparse;
use crate::terrain::Cell;

/// Sand that is to be poured.
#[derive(Debug, Clone, PartialEq)]
pub struct Heap {
    /// It falls near this point, or this line.
    pub path: Vec<Point>,
    /// How near.
    pub radius: f64,
    /// The most that is poured.
    pub volume: f64,
    /// The thickness at which pouring stops; may be infinite.
    pub height: f64,
    /// The elevation at which it stops; may be infinite.
    pub level: f64,
}

/// A cell beside the covered ones, with the height z + k0·distance that a cone at `source` must
/// reach to cover it.
struct Shore {
    apex: f64,
    cell: Cell,
    source: Point,
}

/// The lowest comes first.
impl Ord for Shore {
    fn cmp(&self, other: &Self) -> Ordering {
        other.apex.total_cmp(&self.apex)
    }
}

impl PartialOrd for Shore {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Shore {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Shore {}

/// Covered cells that rise together.
struct Pool {
    level: f64,
    floor: f64,
    cells: f64,
}

impl Terrain {
    /// Sand at slope k0 on the ground z lies as water does on z + k0·distance. So this fills the
    /// hollows of that surface, each of which overflows into the next, until the sand is used up
    /// or leaves the terrain.
    pub(crate) fn flood(&self, heap: &Heap, slope: f64) -> Vec<Cell> {
        let grid = self.grid();
        let shore = |cell: Cell, source: Point| {
            let [x, y] = grid.point(cell.map(|k| k as f64 + 0.5));
            let distance = ((x - source[0]).powi(2) + (y - source[1]).powi(2)).sqrt();
            let distance = (distance - heap.radius).max(0.0);
            Some(Shore { apex: self.value(cell)? + slope * distance, cell, source })
        };
        let landing = self.landing(heap);
        let mut seen: Vec<Cell> = landing.iter().map(|&(cell, _)| cell).collect();
        let mut marks = Sparse::default();
        seen.iter().for_each(|&cell| *marks.at(cell) = true);
        let most = self.most_cells();
        let mut pending: BinaryHeap<Shore> =
            landing.into_iter().filter_map(|(cell, source)| shore(cell, source)).collect();
        let mut pools: Vec<Pool> = Vec::new();
        let mut left = 1.3 * heap.volume / (grid.cell[0] * grid.cell[1]);
        while let Some(Shore { apex, cell, source }) = pending.pop() {
            let mut pool = Pool { level: apex, floor: apex, cells: 1.0 };
            while let Some(lower) = pools.pop_if(|lower| lower.level <= apex) {
                left -= (apex - lower.level) * lower.cells;
                pool.floor = pool.floor.min(lower.floor);
                pool.cells += lower.cells;
            }
            let outside = |next| self.value(next).is_none();
            let spills = heap.path.len() == 1 && heap.radius == 0.0 && around(cell, 1).any(outside);
            if left < 0.0
                || seen.len() > most
                || apex > heap.level
                || apex - pool.floor > 1.1 * heap.height
                || spills
            {
                break;
            }
            pools.push(pool);
            let known = seen.len();
            seen.extend(around(cell, 1).filter(|&next| marks.insert(next)));
            pending.extend(seen[known..].iter().filter_map(|&next| shore(next, source)));
        }
        seen
    }

    /// The valid cells on which the sand falls, each with a point of the path near it.
    fn landing(&self, heap: &Heap) -> Vec<(Cell, Point)> {
        let grid = self.grid();
        let last = grid.size.map(|count| count as i64 - 1);
        // The margin takes in the cells on both sides of a point on the outline.
        let cell = |point: Point, sign: f64| {
            let steps = grid.steps(point.map(|x| x + sign * heap.radius));
            [0, 1].map(|k| ((steps[k] + sign * 1e-3).floor() as i64).clamp(0, last[k]))
        };
        let stride = heap.radius.max(grid.cell[0].min(grid.cell[1]));
        let ends = heap.path.iter().zip(heap.path.iter().skip(1).chain(heap.path.last()));
        let stops = ends.flat_map(|(a, b)| {
            let count = ((b[0] - a[0]).hypot(b[1] - a[1]) / stride).clamp(1.0, 1e6) as u32;
            (0..count).map(move |n| {
                [0, 1].map(|k| a[k] + (b[k] - a[k]) * f64::from(n) / f64::from(count))
            })
        });
        let under = |stop| block(cell(stop, -1.0), cell(stop, 1.0)).map(move |cell| (cell, stop));
        let mut seen = Sparse::default();
        let fresh = |&(cell, _): &(Cell, Point)| self.value(cell).is_some() && seen.insert(cell);
        stops.flat_map(under).filter(fresh).take(self.most_cells()).collect()
    }

    /// So many cells make more triangles than the limit allows.
    fn most_cells(&self) -> usize {
        (self.most_triangles / self.triangles_per_cell() + 1.0) as usize
    }
}
