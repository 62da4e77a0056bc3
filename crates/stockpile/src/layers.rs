//! The record of what lies where: for each cell, its layers of stock from the ground up.
//!
//! A pour adds a layer to each cell that it raises, and a draw takes layers from the top. A column
//! that gets too many has its thin layers merged, which blurs its grades and keeps all its sums.

pub(crate) mod blocks;
mod parcel;

use sandflux_raster::{Grid, Raster};

pub use self::parcel::{Assay, Parcel};
use self::parcel::{VOLUME, WEIGHT, add};
use crate::{Change, Yard};

/// The most layers of a column at first, and the fewest that this is ever lowered to. A merged layer
/// is at most 4/n of its column's height, where n is that number.
const MOST_LAYERS: usize = 256;
const FEWEST_LAYERS: usize = 16;
/// It is halved whenever all columns together hold more numbers than this, which take 320 MB.
const BUDGET: usize = 40_000_000;

/// The layers of the stock in a yard.
#[derive(Debug, Clone)]
pub struct Layers {
    cell_area: f64,
    grades: usize,
    /// For each cell, one more than the index of its column; zero if it has never had stock.
    slots: Vec<u32>,
    /// The sums of each layer of each column, as a [`Parcel`] has them.
    columns: Vec<Vec<f64>>,
    /// How many numbers those are.
    stored: usize,
    most: usize,
}

impl Layers {
    /// No stock, and no grades.
    pub fn new(grid: &Grid) -> Self {
        Self {
            cell_area: grid.cell_area(),
            grades: 0,
            slots: vec![0; grid.size[0] * grid.size[1]],
            columns: Vec::new(),
            stored: 0,
            most: MOST_LAYERS,
        }
    }

    /// The most layers that a column keeps apart.
    pub fn resolution(&self) -> usize {
        self.most
    }

    /// Adds a grade, which is unknown of all the stock so far.
    pub fn add_grade(&mut self) {
        let width = self.width();
        for column in &mut self.columns {
            let wider = |layer: &[f64]| [layer, &[layer[WEIGHT], 0.0]].concat();
            *column = column.chunks_exact(width).flat_map(wider).collect();
        }
        self.grades += 1;
        self.stored = self.stored / width * self.width();
    }

    /// Lays a material on some cells, each to a depth. `unit` is a unit volume of it.
    pub fn lay(&mut self, depths: impl Iterator<Item = (usize, f64)>, unit: &Parcel) {
        let (width, unit) = (self.width(), &unit.0[..]);
        assert_eq!(unit.len(), width, "a material has a place for each grade");
        for (cell, depth) in depths.filter(|&(_, depth)| depth > 0.0) {
            if self.slots[cell] == 0 {
                self.columns.push(Vec::new());
                self.slots[cell] = self.columns.len() as u32;
            }
            let column = &mut self.columns[self.slots[cell] as usize - 1];
            let volume = depth * self.cell_area;
            self.stored -= column.len();
            if column.len() >= self.most * width {
                merge_thin(column, width, self.most);
            }
            match column.rchunks_exact_mut(width).next().filter(|top| is_same(top, unit)) {
                Some(top) => add(top, unit, volume),
                None => column.extend(unit.iter().map(|sum| volume * sum)),
            }
            self.stored += column.len();
        }
        while self.stored > BUDGET && self.most > FEWEST_LAYERS {
            self.coarsen();
        }
    }

    /// Takes away what a draw has taken from a yard, and gives that.
    pub fn take(&mut self, draw: &impl Change, yard: &Yard<'_>) -> Parcel {
        let width = self.width();
        let mut taken = Parcel::empty(self.grades);
        for (cell, rise) in draw.rises() {
            let Some(slot) = (self.slots[cell] as usize).checked_sub(1) else { continue };
            let column = &mut self.columns[slot];
            let mut due = if yard.depth(cell) > 0.0 { -rise * self.cell_area } else { f64::MAX };
            while let Some(top) = column.rchunks_exact_mut(width).next().filter(|_| due > 0.0) {
                if top[VOLUME] > due {
                    let share = due / top[VOLUME];
                    taken.add(top, share);
                    top.iter_mut().for_each(|sum| *sum -= share * *sum);
                    break;
                }
                taken.add(top, 1.0);
                due -= top[VOLUME];
                column.truncate(column.len() - width);
                self.stored -= width;
            }
            if column.is_empty() {
                column.shrink_to_fit();
            }
        }
        taken
    }

    /// The weight of the stock on a cell down to a depth.
    pub fn weight_of_top(&self, cell: usize, depth: f64) -> f64 {
        let mut due = depth * self.cell_area;
        let mut weight = 0.0;
        for layer in self.sums(cell).rev() {
            if layer[VOLUME] >= due {
                return weight + layer[WEIGHT] * due / layer[VOLUME];
            }
            weight += layer[WEIGHT];
            due -= layer[VOLUME];
        }
        weight
    }

    /// The layers on a cell, from the ground up.
    pub fn column(&self, cell: usize) -> Vec<Parcel> {
        self.sums(cell).map(|sums| Parcel(sums.into())).collect()
    }

    /// One on each cell of its grid that has ever had stock, and zero on the others.
    pub fn footprint(&self, grid: &Grid) -> Raster {
        Raster::new(*grid, self.slots.iter().map(|&slot| f64::from(slot > 0)).collect())
    }

    /// All the stock.
    pub fn total(&self) -> Parcel {
        let mut total = Parcel::empty(self.grades);
        for column in &self.columns {
            let mut own = Parcel::empty(self.grades);
            column.chunks_exact(self.width()).for_each(|layer| own.add(layer, 1.0));
            total.add(&own.0, 1.0);
        }
        total
    }

    fn sums(&self, cell: usize) -> std::slice::ChunksExact<'_, f64> {
        let slot = (self.slots[cell] as usize).checked_sub(1);
        slot.map_or(&[][..], |slot| &self.columns[slot]).chunks_exact(self.width())
    }

    /// The numbers in one layer.
    fn width(&self) -> usize {
        parcel::width(self.grades)
    }

    fn coarsen(&mut self) {
        let width = self.width();
        self.most /= 2;
        for column in self.columns.iter_mut().filter(|column| column.len() > self.most * width / 2)
        {
            merge_thin(column, width, self.most);
            column.shrink_to_fit();
        }
        self.stored = self.columns.iter().map(Vec::len).sum();
    }
}

/// Whether a layer is of the material that has these sums in a unit volume.
#[inline]
fn is_same(layer: &[f64], unit: &[f64]) -> bool {
    let agrees =
        |(sum, unit): (&f64, &f64)| (sum - layer[VOLUME] * unit).abs() <= 1e-13 * sum.abs();
    layer.iter().zip(unit).all(agrees)
}

/// Merges neighbours that together are under 4/`most` of the column. Any two that are left are then
/// thicker than that, so about `most`/2 layers remain.
fn merge_thin(column: &mut Vec<f64>, width: usize, most: usize) {
    let volume: f64 = column.iter().step_by(width).sum();
    let thin = 4.0 * volume / most as f64;
    let mut top = 0;
    for start in (width..column.len()).step_by(width) {
        let (below, rest) = column.split_at_mut(start);
        if below[top + VOLUME] + rest[VOLUME] <= thin {
            add(&mut below[top..top + width], rest, 1.0);
        } else {
            top += width;
            column.copy_within(start..start + width, top);
        }
    }
    column.truncate(top + width);
}

#[cfg(test)]
mod tests {
    use super::*;

    const GRID: Grid = Grid { size: [2, 1], origin: [0.0; 2], cell: [1.0, 2.0] };

    #[test]
    fn merging_bounds_the_layers_and_keeps_their_sums_and_their_order() {
        let mut layers = Layers::new(&GRID);
        layers.add_grade();
        for load in 0..10_000 {
            layers.lay([(1, 0.01)].into_iter(), &Parcel::unit(2.0, &[Some(load.into())]));
        }
        for most in [MOST_LAYERS, MOST_LAYERS / 2] {
            let column = layers.column(1);
            assert!(column.len() <= most && layers.stored == 4 * column.len());
            assert!(column.iter().all(|layer| layer.volume() <= 4.0001 * 200.0 / most as f64));
            assert!(column.is_sorted_by_key(|layer| layer.assay(0).mean));
            let total = layers.total();
            assert!((total.weight() - 400.0).abs() < 1e-10);
            assert!((total.assay(0).mean.unwrap() - 4999.5).abs() < 1e-8);
            layers.coarsen();
        }
    }

    #[test]
    fn a_new_grade_is_unknown_of_the_stock_before_it() {
        let mut layers = Layers::new(&GRID);
        layers.lay([(0, 1.0)].into_iter(), &Parcel::unit(3.0, &[]));
        layers.add_grade();
        assert_eq!(layers.total().assay(0), Assay { mean: None, unknown: 1.0 });
        layers.lay([(0, 1.0)].into_iter(), &Parcel::unit(1.0, &[Some(60.0)]));
        assert_eq!(layers.total().assay(0), Assay { mean: Some(60.0), unknown: 0.75 });
        assert_eq!(layers.weight_of_top(0, 1.5), 5.0);
    }
}
