//! The stock as a block model.

use std::collections::BTreeMap;

use sandflux_mesh::Point;
use sandflux_raster::Raster;

use super::parcel::VOLUME;
use super::{Layers, Parcel};

/// The size of the blocks of a model.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BlockSize {
    /// The cells along each side in plan.
    pub cells: usize,
    /// The height. Blocks meet at its multiples.
    pub height: f64,
}

/// A block that holds stock, which need not fill it.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    /// Its centre in plan.
    pub at: Point,
    /// The elevation of its centre.
    pub elevation: f64,
    /// The stock in it.
    pub stock: Parcel,
}

impl Layers {
    /// The blocks that hold stock: by rows from the south-west, and upwards in each place.
    pub fn blocks<'a>(
        &'a self,
        ground: &'a Raster,
        size: BlockSize,
    ) -> impl Iterator<Item = Block> {
        let coarse = ground.grid().coarsened(size.cells);
        (0..coarse.size[0] * coarse.size[1]).flat_map(move |place| {
            let corner = [place % coarse.size[0], place / coarse.size[0]].map(|k| k * size.cells);
            let block = move |(level, stock): (i64, Parcel)| Block {
                at: coarse.centre(place),
                elevation: (level as f64 + 0.5) * size.height,
                stock,
            };
            self.stack(ground, corner, size).into_iter().map(block)
        })
    }

    /// The stock on the cells from a column and a row onwards, by the number of its level.
    fn stack(&self, ground: &Raster, corner: [usize; 2], size: BlockSize) -> BTreeMap<i64, Parcel> {
        let counts = ground.grid().size;
        let span = |k: usize| corner[k]..(corner[k] + size.cells).min(counts[k]);
        let mut stack = BTreeMap::new();
        for cell in span(1).flat_map(|row| span(0).map(move |column| row * counts[0] + column)) {
            let floor = ground.values()[cell] / size.height;
            let mut level = floor.floor() as i64;
            // The volume that this column has left in the block of that level.
            let whole = size.height * self.cell_area;
            let mut room = (floor.floor() + 1.0 - floor) * whole;
            for layer in self.sums(cell) {
                let mut left = layer[VOLUME];
                while left > 0.0 {
                    let part = left.min(room);
                    let block = stack.entry(level).or_insert_with(|| Parcel::empty(self.grades));
                    block.add(layer, part / layer[VOLUME]);
                    left -= part;
                    room -= part;
                    if room <= 0.0 {
                        level += 1;
                        room = whole;
                    }
                }
            }
        }
        stack
    }
}
