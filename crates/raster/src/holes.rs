//! Fills the holes in a raster.

use crate::Raster;

/// A row, a column and the two diagonals.
const DIRECTIONS: [[i64; 2]; 4] = [[1, 0], [0, 1], [1, 1], [1, -1]];

impl Raster {
    /// Gives a value to each cell without data that data surround, and lists those cells in order.
    ///
    /// The value is linear along each of four chords through the cell. A chord whose ends lie a and b
    /// from the cell has the weight 1/(a·b), so the result meets the hole's rim, keeps a plane, and
    /// lies between the heights round the hole.
    #[doc(hidden)]
    pub fn with_holes_filled(self) -> (Self, Vec<usize>) {
        let grid = *self.grid();
        let regions = grid.regions(self.values().iter().map(|z| z.is_nan()).collect());
        let is_enclosed =
            |region: &Vec<usize>| region.iter().all(|&cell| grid.beside(cell).count() == 4);
        let mut holes = Vec::from_iter(regions.filter(is_enclosed).flatten());
        holes.sort_unstable();
        let place = |cell: usize| [cell % grid.size[0], cell / grid.size[0]].map(|k| k as i64);
        let mut sums = vec![0.0; holes.len()];
        let mut weights = vec![0.0; holes.len()];
        for [dx, dy] in DIRECTIONS {
            let step = (dx as f64 * grid.cell[0]).hypot(dy as f64 * grid.cell[1]);
            for [x, y] in holes.iter().map(|&cell| place(cell)) {
                let Some(start) = self.get([x - dx, y - dy]) else { continue };
                let along = |k: i64| [x + k * dx, y + k * dy];
                let chord = (0..).map_while(|k| holes.binary_search(&grid.index(along(k))?).ok());
                let chord = Vec::from_iter(chord);
                let Some(end) = self.get(along(chord.len() as i64)) else { continue };
                for (index, &hole) in chord.iter().enumerate() {
                    let [behind, ahead] = [index + 1, chord.len() - index].map(|k| k as f64 * step);
                    let weight = (behind * ahead).recip();
                    sums[hole] += weight * (start + (end - start) * behind / (behind + ahead));
                    weights[hole] += weight;
                }
            }
        }
        let mut values = self.into_values();
        for (hole, &cell) in holes.iter().enumerate() {
            values[cell] = sums[hole] / weights[hole];
        }
        (Self::new(grid, values), holes)
    }
}

#[cfg(test)]
mod tests {
    use crate::{Grid, Raster};

    #[test]
    fn a_hole_in_a_plane_is_filled_exactly_and_a_bay_in_the_edge_is_not() {
        let grid = Grid { size: [40, 30], origin: [0.0; 2], cell: [0.5, 0.7] };
        let plane = |[x, y]: [f64; 2]| 100.0 + 0.3 * x - 0.1 * y;
        let in_ring = |[x, y]: [f64; 2]| (2.0..6.0).contains(&(x - 11.0).hypot(y - 10.0));
        let in_bay = |[x, y]: [f64; 2]| x < 3.0 && (5.0..9.0).contains(&y);
        let holed =
            Raster::from_fn(
                grid,
                |at| if in_ring(at) || in_bay(at) { f64::NAN } else { plane(at) },
            );
        let (filled, cells) = holed.with_holes_filled();
        for (cell, z) in filled.values().iter().enumerate() {
            let at = grid.centre(cell);
            assert_eq!(cells.contains(&cell), in_ring(at));
            assert!(if in_bay(at) { z.is_nan() } else { (z - plane(at)).abs() < 1e-11 });
        }
    }
}
