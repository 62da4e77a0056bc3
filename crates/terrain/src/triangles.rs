//! The mesh whose vertices are the centres of a raster's cells.
//!
//! Four cells meet at each corner of the grid. If all are valid, their centres make two
//! triangles. Otherwise a fan round the corner covers the valid quarters, out to the outline.

use std::collections::HashMap;

use sandflux_mesh::{Mesh, MeshError, Point};

use crate::terrain::Cell;
use crate::window::block;
use crate::{Terrain, Window};

/// The cells round a corner, anticlockwise, from the one that has it as its north-east corner.
const ROUND: [Cell; 4] = [[-1, -1], [0, -1], [0, 0], [-1, 0]];

struct Builder<'a> {
    terrain: &'a Terrain,
    /// Each vertex by its place in half cells, and which of two that share a corner it is.
    numbers: HashMap<([i64; 2], usize), u32>,
    points: Vec<Point>,
    heights: Vec<f64>,
    cells: Vec<u32>,
}

/// The mesh and the height of each vertex.
pub(crate) fn mesh(terrain: &Terrain, window: &Window) -> Result<(Mesh, Vec<f64>), MeshError> {
    let inside = |cell| terrain.value(cell).is_some() && window.holds(cell);
    let corners = terrain.cells(window).flat_map(|cell| block(cell, cell.map(|k| k + 1)));
    let mut corners: Vec<(u64, Cell)> = corners.map(|corner| (z_order(corner), corner)).collect();
    corners.sort_unstable_by_key(|&(key, _)| key);
    corners.dedup();
    let mut builder = Builder {
        terrain,
        numbers: HashMap::new(),
        points: vec![],
        heights: vec![],
        cells: vec![],
    };
    for (_, corner) in corners {
        let round = ROUND.map(|step| [corner[0] + step[0], corner[1] + step[1]]);
        match round.map(inside) {
            [true, true, true, true] => builder.square(corner, round),
            valid => builder.fan(corner, round, valid),
        }
    }
    Ok((Mesh::new(2, builder.points, builder.cells)?, builder.heights))
}

/// Interleaves the bits of the column and the row, which keeps neighbours close in memory.
fn z_order([column, row]: Cell) -> u64 {
    let spread = |k: i64| (0..32).fold(0, |bits, bit| bits | (k as u64 >> bit & 1) << (2 * bit));
    spread(column) | spread(row) << 1
}

impl Builder<'_> {
    /// The vertex at a place in half cells, with the mean of the heights that `owners` give it.
    fn vertex(&mut self, place: [i64; 2], copy: usize, owners: &[Cell]) -> u32 {
        *self.numbers.entry((place, copy)).or_insert_with(|| {
            let steps = place.map(|halves| halves as f64 / 2.0);
            let heights = owners.iter().filter_map(|&cell| self.terrain.height_from(cell, steps));
            self.heights.push(heights.sum::<f64>() / owners.len() as f64);
            self.points.push(self.terrain.grid().point(steps));
            self.points.len() as u32 - 1
        })
    }

    fn centre(&mut self, cell: Cell) -> u32 {
        self.vertex(cell.map(|k| 2 * k + 1), 0, &[cell])
    }

    /// Diagonals alternate, so that the mesh favours no direction.
    fn square(&mut self, corner: Cell, round: [Cell; 4]) {
        let [a, b, c, d] = round.map(|cell| self.centre(cell));
        let rising = (corner[0] + corner[1]) % 2 == 0;
        self.cells.extend(if rising { [a, b, c, a, c, d] } else { [a, b, d, b, c, d] });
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
            self.cells.extend([hub, centre, ahead]);
            if !valid[before] {
                self.cells.extend([hub, behind, centre]);
            }
        }
    }
}
