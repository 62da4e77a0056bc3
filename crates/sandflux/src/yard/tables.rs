//! The tables of a yard: its events, and its blocks.

use sandflux_case::number::tidy;
use sandflux_stockpile::{Assay, Block, BlockSize};

use super::{Event, Yard};
use crate::save::tables::{Cell, Line};

/// The blocks over the thickest stock, unless their size is given.
const BLOCKS_HIGH: f64 = 8.0;

impl Yard {
    /// An event as its line of `events.csv`, each cell under its heading.
    pub fn event_line(&self, event: &Event) -> Line {
        let text = |words: &Option<String>| Cell::Text(words.clone().unwrap_or_default());
        let first = [
            ("line", Cell::Number(event.line.map(f64::from))),
            ("action", Cell::Text(event.action.into())),
            ("time", text(&event.time)),
            ("name", text(&event.name)),
            ("material", text(&event.material)),
            ("volume", Cell::Number(Some(event.volume))),
            ("tonnes", Cell::Number(event.tonnes.map(tidy))),
        ];
        let last = [
            ("spilled", Some(event.spilled)),
            ("still_live", event.still_live),
            ("stock", Some(event.stock)),
            ("stock_tonnes", event.stock_tonnes),
        ];
        let mut line = self.graded_line(first, |grade| event.assay(grade));
        line.extend(last.map(|(heading, value)| (self.own(heading), Cell::Number(value))));
        line
    }

    /// The lines of `blocks.csv`: the stock as blocks, each cell under its heading.
    pub fn blocks(&self) -> impl Iterator<Item = Line> {
        let size = self.block_size();
        self.layers
            .blocks(self.stock.ground(), size)
            .map(move |block| self.block_line(&block, size))
    }

    pub(super) fn block_line(&self, block: &Block, size: BlockSize) -> Line {
        let [width, depth] = self.surface().grid().cell.map(|side| side * size.cells as f64);
        let numbers = [
            ("x", Some(tidy(block.at[0]))),
            ("y", Some(tidy(block.at[1]))),
            ("z", Some(tidy(block.elevation))),
            ("dx", Some(tidy(width))),
            ("dy", Some(tidy(depth))),
            ("dz", Some(size.height)),
            ("volume", Some(block.stock.volume())),
            ("tonnes", self.is_weighed().then(|| block.stock.weight())),
        ];
        let first = numbers.map(|(heading, value)| (heading, Cell::Number(value)));
        self.graded_line(first, |grade| block.stock.assay(grade))
    }

    /// Some cells, then each grade, and then the share of which each is unknown.
    fn graded_line<const N: usize>(
        &self,
        first: [(&str, Cell); N],
        assay: impl Fn(usize) -> Assay,
    ) -> Line {
        let mut line = Line::from(first.map(|(heading, cell)| (self.own(heading), cell)));
        let grades = || self.grades.iter().enumerate().map(|(grade, name)| (name, assay(grade)));
        line.extend(
            grades().map(|(name, assay)| (name.clone(), Cell::Number(assay.mean.map(tidy)))),
        );
        let unknown = |(name, assay): (&String, Assay)| {
            (self.own(&format!("{name}_unknown")), Cell::Number(Some(assay.unknown)))
        };
        line.extend(grades().map(unknown));
        line
    }

    /// A heading of ours, which gives way to a grade of the same name.
    fn own(&self, heading: &str) -> String {
        let mut heading = heading.to_owned();
        while self.grades.contains(&heading) {
            heading.push('_');
        }
        heading
    }

    pub(super) fn block_size(&self) -> BlockSize {
        let grid = self.surface().grid();
        let usual = || {
            let cells = 0..grid.size[0] * grid.size[1];
            let thickest = cells.map(|cell| self.stock.depth(cell)).fold(0.0, f64::max);
            let least = (thickest / BLOCKS_HIGH).max(0.5 * grid.cell[0]);
            let decade = 10_f64.powi(least.log10().floor() as i32);
            let round = [5.0, 2.0].map(|m| m * decade).into_iter().find(|&height| height <= least);
            let height = tidy(round.unwrap_or(decade));
            [2.0 * height, height]
        };
        let is_sound = |size: &[f64; 2]| size.iter().all(|side| (1e-30..1e30).contains(side));
        let [width, height] = self.block.filter(is_sound).unwrap_or_else(usual);
        let most = grid.size[0].max(grid.size[1]) as f64;
        BlockSize { cells: (width / grid.cell[0]).round().clamp(1.0, most) as usize, height }
    }
}
