//! Connected sets of cells.

use crate::Grid;

impl Grid {
    /// The cells that share a side with one.
    #[doc(hidden)]
    #[inline]
    pub fn beside(&self, cell: usize) -> impl Iterator<Item = usize> + use<> {
        let [columns, rows] = self.size;
        let column = cell % columns;
        let sides = [
            (column > 0, cell.wrapping_sub(1)),
            (column + 1 < columns, cell + 1),
            (cell >= columns, cell.wrapping_sub(columns)),
            (cell + columns < columns * rows, cell + columns),
        ];
        sides.into_iter().filter_map(|(exists, cell)| exists.then_some(cell))
    }

    /// Each set of `marked` cells that are joined by their sides.
    #[doc(hidden)]
    pub fn regions(self, mut marked: Vec<bool>) -> impl Iterator<Item = Vec<usize>> {
        let mut first = 0;
        std::iter::from_fn(move || {
            first += marked[first..].iter().position(|&is_marked| is_marked)?;
            marked[first] = false;
            let mut region = vec![first];
            let mut done = 0;
            while let Some(&cell) = region.get(done) {
                region.extend(self.beside(cell).filter(|&next| std::mem::take(&mut marked[next])));
                done += 1;
            }
            Some(region)
        })
    }
}
