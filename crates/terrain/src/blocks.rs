//! Rectangles of cells.

use crate::terrain::Cell;

/// The cells from `low` to `high`, both included.
pub(crate) fn block(low: Cell, high: Cell) -> impl Iterator<Item = Cell> {
    (low[1]..=high[1]).flat_map(move |row| (low[0]..=high[0]).map(move |column| [column, row]))
}

pub(crate) fn around(cell: Cell, reach: i64) -> impl Iterator<Item = Cell> {
    block(cell.map(|k| k - reach), cell.map(|k| k + reach))
}
