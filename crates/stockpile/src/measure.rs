//! What a survey holds within outlines, over a base.
//!
//! Within this module, points are measured from the survey's origin.

mod angle;
mod bank;
mod bare;
pub(crate) mod bases;
mod doubts;
mod enclosure;
pub(crate) mod figures;
mod floor;
mod footing;
mod gaps;
mod kriging;
pub(crate) mod offset;
pub(crate) mod patches;
mod pile;
pub(crate) mod request;
mod rim;
mod statistics;

use sandflux_notice::{Fault, Notice};
use sandflux_raster::Raster;

use self::bases::Base;
use self::doubts::Doubts;
use self::figures::Measured;
use self::patches::Patch;
use self::request::Measuring;
use crate::Monitor;

/// What a survey holds.
pub struct Tally {
    /// Each pile that lies on the survey, after the index of its outline.
    pub piles: Vec<(usize, Measured)>,
    /// The survey less the base, which is negative in cut. It is zero outside the outlines, and is
    /// weighted on their cells, so that it sums to the net volume.
    pub thickness: Raster,
    /// Against a second survey, each place of change on the whole site, the largest first.
    pub patches: Vec<Patch>,
    /// What is still in doubt.
    pub doubts: Vec<Notice>,
}

impl Measuring<'_> {
    /// Measures each pile. One that cannot be measured is left out, with a doubt.
    ///
    /// # Errors
    /// Refuses the request if none can be.
    pub fn tally(&self, monitor: Monitor<'_>) -> Result<Tally, Fault> {
        let heights = self.survey.values();
        let is_unknown = |cell: usize| match self.base {
            Base::Surface(base) if self.outlines.is_empty() => base.values()[cell].is_nan(),
            _ => false,
        };
        let bare =
            |(cell, z): (usize, &f64)| if z.is_nan() || is_unknown(cell) { f64::NAN } else { 0.0 };
        let mut ledger = pile::Ledger {
            request: self,
            outlined: enclosure::outlined(self.survey.grid(), self.outlines),
            thickness: heights.iter().enumerate().map(bare).collect(),
            taken: vec![0.0; heights.len()],
            drift: offset::Drift::default(),
            doubts: Doubts::new(self.unit),
        };
        let count = self.outlines.len().max(1);
        let mut piles = Vec::new();
        let mut refusals = Vec::new();
        for index in 0..count {
            if monitor.cancel.is_cancelled() {
                return Err(Fault::cancelled());
            }
            (monitor.progress)(index, count);
            match ledger.add(self.outlines.get(index), index) {
                Ok(pile) => piles.push((index, pile)),
                Err(cause) => refusals.push(cause),
            }
        }
        if piles.is_empty() {
            return Err(Fault::input("nothing-measured", refusals.swap_remove(0)));
        }
        let pile::Ledger { thickness, drift, mut doubts, .. } = ledger;
        refusals.iter().for_each(|cause| doubts.left_out(cause));
        if let Some(offset) = &self.offset {
            doubts.of_offset(
                offset,
                drift,
                piles.iter().map(|(_, pile)| pile.fill + pile.cut).sum(),
            );
        }
        doubts.of_densities(piles.iter().map(|(_, pile)| pile));
        let patches = match self.base {
            Base::Surface(base) => patches::find(self, base),
            _ => Vec::new(),
        };
        let thickness = Raster::new(*self.survey.grid(), thickness);
        Ok(Tally { piles, thickness, patches, doubts: doubts.list })
    }
}
