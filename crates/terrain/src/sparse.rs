//! Values at some of the cells of a grid that may be far too large to hold whole.

use rustc_hash::FxHashMap;

use crate::terrain::Cell;

/// A block is 2^BITS cells wide.
const BITS: u32 = 5;

/// Square blocks of values, made when first written to. All others are the default.
#[derive(Default)]
pub(crate) struct Sparse<T>(FxHashMap<Cell, Box<[T]>>);

impl<T: Copy + Default> Sparse<T> {
    #[inline]
    fn place(cell: Cell) -> (Cell, usize) {
        let [x, y] = cell.map(|k| (k & ((1 << BITS) - 1)) as usize);
        (cell.map(|k| k >> BITS), y << BITS | x)
    }

    #[inline]
    pub fn get(&self, cell: Cell) -> T {
        let (block, index) = Self::place(cell);
        self.0.get(&block).map_or_else(T::default, |values| values[index])
    }

    #[inline]
    pub fn at(&mut self, cell: Cell) -> &mut T {
        let (block, index) = Self::place(cell);
        &mut self.0.entry(block).or_insert_with(|| vec![T::default(); 1 << (2 * BITS)].into())
            [index]
    }
}

impl Sparse<bool> {
    /// Marks a cell, and says whether that is new.
    #[inline]
    pub fn insert(&mut self, cell: Cell) -> bool {
        !std::mem::replace(self.at(cell), true)
    }
}
