//! Tells apart the piles on a raster.

use sandflux_raster::Raster;

use crate::{FILM, Outline, scan};

/// The separate piles on a raster, from the south. Each is a patch of cells that are thicker than a
/// film and share their sides, with the film that lies nearest to it.
pub struct Piles {
    /// For each cell, one more than the index of its pile; zero if it has none.
    labels: Vec<u32>,
    /// How many there are.
    pub count: usize,
}

impl Piles {
    /// Those of a thickness.
    pub fn of(thickness: &Raster) -> Self {
        let (depths, columns) = (thickness.values(), thickness.grid().size[0]);
        let film = FILM * depths.iter().copied().fold(0.0, f64::max);
        let (mut labels, mut count) = (vec![0; depths.len()], 0);
        let (mut open, mut fringe) = (Vec::new(), std::collections::VecDeque::new());
        let beside = |cell: usize| {
            let column = cell % columns;
            let [west, east] =
                [cell - usize::from(column > 0), cell + usize::from(column + 1 < columns)];
            [cell.wrapping_sub(columns), cell + columns, west, east]
                .into_iter()
                .filter(|&k| k < depths.len())
        };
        for first in (0..depths.len()).filter(|&cell| depths[cell] > film) {
            if labels[first] == 0 {
                count += 1;
                labels[first] = count;
                open.push(first);
            }
            while let Some(cell) = open.pop() {
                for other in beside(cell) {
                    if labels[other] == 0 && depths[other] > 0.0 {
                        labels[other] = count;
                        if depths[other] > film {
                            open.push(other)
                        } else {
                            fringe.push_back(other)
                        }
                    }
                }
            }
        }
        while let Some(cell) = fringe.pop_front() {
            for other in beside(cell) {
                if labels[other] == 0 && depths[other] > 0.0 {
                    labels[other] = labels[cell];
                    fringe.push_back(other);
                }
            }
        }
        Self { labels, count: count as usize }
    }

    /// Each cell of a pile, with that pile's index.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        let labels = self.labels.iter().enumerate();
        labels.filter_map(|(cell, &label)| Some((cell, (label as usize).checked_sub(1)?)))
    }

    /// For each pile, the labels of the outlines that lie on it or round it.
    pub fn names(&self, thickness: &Raster, outlines: &[Outline]) -> Vec<Vec<String>> {
        let (grid, mut names) = (thickness.grid(), vec![Vec::new(); self.count]);
        for (index, outline) in outlines.iter().enumerate() {
            let mut met = vec![false; self.count + 1];
            for place in &outline.places {
                let line = place.from(grid.origin).outline();
                if place.is_area() {
                    let cells = scan::inside(grid, &[line]).into_iter().flatten();
                    cells.for_each(|cell| met[self.labels[cell] as usize] = true);
                    continue;
                }
                for (at, _) in scan::trace(thickness, &line, 0.0).into_iter().flatten() {
                    let cell = grid.index([0, 1].map(|k| (at[k] / grid.cell[k]) as i64));
                    met[cell.map_or(0, |cell| self.labels[cell] as usize)] = true;
                }
            }
            let named = names.iter_mut().zip(&met[1..]).filter(|(_, met)| **met);
            named.for_each(|(names, _)| names.push(outline.label(index)));
        }
        names
    }
}
