//! The files of a yard.

use std::path::{Path, PathBuf};

use sandflux_notice::{Fault, Notice};
use sandflux_stockpile::{Block, Parcel};

use super::{Event, Opening, Record, Yard};
use crate::ground::{Ground, SAVED};
use crate::save::simulation::raster_files;
use crate::save::stock::Results;
use crate::save::{Contents, Draft, Folder, Inputs, Output, PAGE, SUMMARY};
use crate::schedule::Schedule;
use crate::{Repose, stock};

const EVENTS: &str = "events.csv";
const BLOCKS: &str = "blocks.csv";

impl Folder {
    /// Refuses, before any work, a schedule whose results could not be saved here.
    ///
    /// # Errors
    /// `replaces-input` or `replaces-file`.
    pub fn check_schedule(
        &self,
        ground: &Ground,
        opening: &Opening,
        schedule: &Schedule,
    ) -> Result<(), Fault> {
        let tables = [SUMMARY, EVENTS, BLOCKS, PAGE].map(PathBuf::from);
        let names = tables.into_iter().chain(raster_files(ground.terrain.dem())).collect();
        let others = opening.stock.iter().flat_map(Ground::files).chain(schedule.file.clone());
        self.check(names, &Inputs::new(&ground.files(), &Vec::from_iter(others)))
    }
}

impl Yard {
    /// Writes what `sandflux schedule` would: `summary.json`, `events.csv`, `blocks.csv`,
    /// `report.html`, the rasters `thickness` and `surface`, and `final.vtu`.
    ///
    /// # Errors
    /// As [`Folder::save`] and [`check_blocks`](Self::check_blocks).
    pub fn save(&self, out: impl AsRef<Path>, output: Output) -> Result<(), Fault> {
        Folder::new(out).with_output(output).save(self).map(drop)
    }

    /// Spares some further files when it is saved, such as those of its gates.
    pub fn spare(&mut self, files: impl IntoIterator<Item = PathBuf>) {
        self.inputs.extend(files);
    }

    /// Refuses a size of [blocks](Self::block) that is not positive, or that would make more of them
    /// than the limit on cells.
    ///
    /// # Errors
    /// `bad-setting` or `over-limit`.
    pub fn check_blocks(&self) -> Result<(), Fault> {
        self.block
            .iter()
            .flatten()
            .try_for_each(|&side| stock::positive("block", side).map(drop))?;
        let size = self.block_size();
        let whole = size.height * self.surface().grid().cell_area();
        // Each cell's column is cut at every level, however wide the blocks are.
        let pieces = self.layers.total().volume() / whole;
        let most = self.library.runner.limits().data.cells as f64;
        if self.block.is_some() && pieces > most * (size.cells * size.cells).min(100) as f64 {
            let message = format!("blocks of this size would be more than the limit of {most}");
            return Err(Fault::input("over-limit", message)
                .with_help("give a larger `block`, or raise the limit with `max_cells`"));
        }
        Ok(())
    }
}

impl Contents for Yard {
    fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.clone()
    }

    fn write(&self, draft: &Draft) -> Result<Vec<Notice>, Fault> {
        self.check_blocks()?;
        let no_stock = Parcel::empty(0);
        let no_record = Record::from(super::Draw::new(Vec::new(), Repose::Slope(1.0)));
        let headings = self.event_line(&Event::after(None, &no_stock, &no_record, None));
        draft.headed_table(EVENTS, &headings, self.events.iter().map(|e| self.event_line(e)))?;
        let no_block = Block { at: [0.0; 2], elevation: 0.0, stock: no_stock };
        draft.headed_table(
            BLOCKS,
            &self.block_line(&no_block, self.block_size()),
            self.blocks(),
        )?;
        if self.ground.file().is_none() {
            draft.raster(SAVED, self.terrain.dem(), |cell| self.stock.ground().values()[cell])?;
        }
        let (thickness, summary) = (self.thickness(), self.summary());
        let results = Results {
            terrain: &self.terrain,
            rasters: &[("thickness", &thickness), ("surface", self.surface())],
            stock: [self.surface(), &thickness],
            tables: Vec::new(),
            export: &self.export,
        };
        results.write(draft, &summary, || self.report_of(&summary)).map(|()| Vec::new())
    }
}
