//! The mesh whose vertices are the centres of a raster's cells.
//!
//! Four cells meet at each corner of the grid. If all are valid, their centres make two
//! triangles. Otherwise a fan round the corner covers the valid quarters, out to the outline.

use std::collections::HashMap;

use sandflux_mesh::Point;

use crate::blocks::block;
use crate::sparse::Sparse;
use crate::terrain::Cell;
use crate::{Terrain, Window};

/// The cells round a corner, anticlockwise, from the one that has it as its north-east corner.
const ROUND: [Cell; 4] = [[-1, -1], [0, -1], [0, 0], [-1, 0]];

/// A mesh in the making, with the height of each vertex.
#[derive(Default)]
pub(crate) struct Triangles {
    pub points: Vec<Point>,
    pub heights: Vec<f64>,
    pub cells: Vec<u32>,
}

struct Builder<'a> {
    terrain: &'a Terrain,
    /// One more than the number of the vertex at each cell's centre, once it has one.
    centres: Sparse<u32>,
    /// Each vertex of the outline by its place in half cells, and which of two there it is.
    outline: HashMap<([i64; 2], usize), u32>,
    made: Triangles,
}

/// With `alternate`, the diagonals favour no direction. Without, they all rise, which gives every
/// inner vertex the area of its cell.
pub(crate) fn mesh(terrain: &Terrain, window: &Window, alternate: bool) -> Triangles {
    let (mut inside, mut listed, mut corners) = (Sparse::default(), Sparse::default(), Vec::new());
    for cell in terrain.cells(window) {
        inside.insert(cell);
        let new = block(cell, cell.map(|k| k + 1)).filter(|&corner| listed.insert(corner));
        corners.extend(new.map(|corner| (z_order(corner), corner.map(|k| k as u32))));
    }
    corners.sort_unstable_by_key(|&(key, _)| key);
    let (centres, outline, made) = Default::default();
    let mut builder = Builder { terrain, centres, outline, made };
    for corner in corners.into_iter().map(|(_, corner)| corner.map(i64::from)) {
        let round = ROUND.map(|step| [corner[0] + step[0], corner[1] + step[1]]);
        match round.map(|cell| inside.get(cell)) {
            [true, true, true, true] => {
                builder.square(round, !alternate || (corner[0] + corner[1]) % 2 == 0);
            }
            valid => builder.fan(corner, round, valid),
        }
    }
    builder.made
}

/// Interleaves the bits of the column and the row, which keeps neighbours close in memory.
fn z_order([column, row]: Cell) -> u64 {
    let spread = |k: i64| {
        let gap = |bits: u64, width: u32| (bits | bits << width) & (u64::MAX / ((1 << width) + 1));
        [16, 8, 4, 2, 1].into_iter().fold(u64::from(k as u32), gap)
    };
    spread(column) | spread(row) << 1
}

impl Triangles {
    fn add(&mut self, point: Point, height: f64) -> u32 {
        self.points.push(point);
        self.heights.push(height);
        self.points.len() as u32 - 1
    }
}

impl Builder<'_> {
    /// The vertex at a place in half cells, with the mean of the heights that `owners` give it.
    fn vertex(&mut self, place: [i64; 2], copy: usize, owners: &[Cell]) -> u32 {
        *self.outline.entry((place, copy)).or_insert_with(|| {
            let steps = place.map(|halves| halves as f64 / 2.0);
            let heights =
                owners.iter().filter_map(|&cell| self.terrain.dem().continued(cell, steps));
            let height = heights.sum::<f64>() / owners.len() as f64;
            self.made.add(self.terrain.grid().point(steps), height)
        })
    }

    fn centre(&mut self, cell: Cell) -> u32 {
        let number = self.centres.at(cell);
        if *number == 0 {
            let point = self.terrain.grid().point(cell.map(|k| k as f64 + 0.5));
            *number = 1 + self.made.add(point, self.terrain.value(cell).unwrap_or(f64::NAN));
        }
        *number - 1
    }

    fn square(&mut self, round: [Cell; 4], rising: bool) {
        let [a, b, c, d] = round.map(|cell| self.centre(cell));
        self.made.cells.extend(if rising { [a, b, c, a, c, d] } else { [a, b, d, b, c, d] });
    }

    /// Cells that touch only at the corner get a vertex each there, so no sand passes between.
    fn fan(&mut self, corner: Cell, round: [Cell; 4], valid: [bool; 4]) {
        let together: Vec<Cell> = (0..4).filter(|&k| valid[k]).map(|k| round[k]).collect();
        for k in (0..4).filter(|&k| valid[k]) {
            let (cell, before, after) = (round[k], (k + 3) % 4, (k + 1) % 4);
            let place = corner.map(|k| 2 * k);
            let hub = match valid[before] || valid[after] {
                true => self.vertex(place, 0, &together),
                false => self.vertex(place, k, &[cell]),
            };
            let centre = self.centre(cell);
            let mut towards = |other: usize| match valid[other] {
                true => self.centre(round[other]),
                false => self.vertex([0, 1].map(|k| cell[k] + round[other][k] + 1), 0, &[cell]),
            };
            let (behind, ahead) = (towards(before), towards(after));
            self.made.cells.extend([hub, centre, ahead]);
            if !valid[before] {
                self.made.cells.extend([hub, behind, centre]);
            }
        }
    }
}
