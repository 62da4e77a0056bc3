//! Measuring: what a survey holds.

mod inventory;
mod overlay;
mod provenance;
mod request;
mod summary;

use std::time::Instant;

use sandflux_case::Error;
use sandflux_notice::Notice;
use sandflux_stockpile::{Measuring, Monitor, Outline, Tally};

pub use self::inventory::Inventory;
use self::overlay::Overlay;
pub use self::provenance::{Checksum, Particulars};
pub use self::request::Stocktake;
pub(crate) use self::summary::{Digits, in_order};
pub use self::summary::{Earthworks, InventorySummary};
use crate::ground::Ground;
use crate::library::Sandflux;
use crate::reading::notices_of;
use crate::stock;

impl Sandflux {
    /// Measures the piles on a survey. One that misses it is left out, with a warning.
    ///
    /// # Errors
    /// [`Error::Input`] if an outline is malformed, if all miss the site, or if the base does.
    pub fn measure(&self, survey: &Ground, request: &Stocktake) -> Result<Inventory, Error> {
        let clock = Instant::now();
        let corners = request.outlines.iter().flat_map(Outline::lines).map(|ring| ring.len());
        self.runner.limits().check_outlines(request.outlines.len(), corners.sum())?;
        request.check()?;
        let Overlay { terrain, under, offset, filled, notices } = Overlay::new(survey, request)?;
        let reading = terrain.dem().reading();
        let base = request.base.map(|_| under.as_ref().expect("a surface has its heights"));
        let measuring = Measuring {
            density: request.density,
            threshold: request.threshold.unwrap_or(0.0),
            filled: &filled,
            offset,
            unit: &reading.unit,
            metres: reading.metres,
            ..Measuring::new(terrain.dem(), &request.outlines, base)
        };
        let progress = |done, total| self.tell("piles", done, total);
        let Tally { piles, thickness, patches, doubts } =
            measuring.tally(Monitor { progress: &progress, cancel: &self.runner.cancel })?;
        let named = |&(index, _): &(usize, _)| {
            let outline = request.outlines.get(index)?;
            let mut outline = outline.clone();
            outline.name =
                outline.name.or((request.outlines.len() > 1).then(|| (index + 1).to_string()));
            Some(outline)
        };
        let outlines = Vec::from_iter(piles.iter().filter_map(named));
        let piles = Vec::from_iter(piles.into_iter().map(|(_, pile)| pile));

        let other = request.second_survey();
        let read = [reading].into_iter().chain(other.map(Ground::reading)).flat_map(notices_of);
        let notices = (request.notices.iter().cloned().chain(read).chain(notices))
            .chain(Notice::each("doubtful-survey", terrain.doubts_near(&thickness)))
            .chain(doubts);
        let notices = Vec::from_iter(notices);
        let worded = self.worded(notices.clone());
        let solve_seconds = clock.elapsed().as_secs_f64();
        let summary = InventorySummary {
            format: stock::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            title: survey.title("Stock", "on"),
            particulars: request.particulars.clone(),
            base: other.map_or_else(|| request.base.label(), |ground| ground.name.clone()),
            threshold: request.threshold,
            volume: Earthworks::of(&piles, reading),
            piles,
            offset,
            patches,
            solve_seconds,
            terrain: self.worded_reading(reading),
            base_terrain: other.map(|ground| self.worded_reading(ground.reading())),
            outlines: request.readings.clone(),
            files: provenance::checksums(survey, other, &request.inputs),
            warnings: Notice::messages(&worded),
            notices: worded,
        };
        let inputs =
            [survey.files(), other.map(Ground::files).unwrap_or_default(), request.inputs.clone()]
                .concat();
        let export = request.export.clone();
        Ok(Inventory {
            summary,
            outlines,
            notices,
            earlier: under,
            terrain,
            thickness,
            export,
            inputs,
        })
    }
}
