//! One load of a schedule: a volume at a place, in one step and with no record of its growth.

use sandflux_raster::Raster;
use sandflux_scheme_march::Walls;

use super::loose::Loose;
use super::{Change, Operation, Yard};
use crate::error::misses;
use crate::pour::{check_balance, overhang_notice, sampled_notice};
use crate::{Fault, Monitor, Notice, Place, cover, sand};

/// A volume to pour. At a point it costs time only for the cells that it covers.
#[derive(Debug, Clone, Copy)]
pub struct Load<'a> {
    /// Where it falls.
    pub place: &'a Place,
    /// How much.
    pub volume: f64,
    /// Its slope of repose.
    pub slope: f64,
    /// The edges that hold it in.
    pub walls: Walls,
}

/// Where a load came to lie.
#[derive(Debug, Clone, PartialEq)]
pub struct Loaded {
    /// The volume that fell off the site.
    pub spilled: f64,
    rises: Vec<(usize, f64)>,
    notices: Vec<Notice>,
}

impl Place {
    /// Whether any of it lies on a cell with data.
    #[doc(hidden)]
    pub fn lands_on(&self, ground: &Raster) -> bool {
        let mut lands = false;
        cover::parts(ground, &self.from(ground.grid().origin), &mut |_, _, _| lands = true);
        lands
    }
}

impl Operation for Load<'_> {
    type Change = Loaded;

    fn find(&self, yard: &mut Yard<'_>, monitor: Monitor<'_>) -> Result<Loaded, Fault> {
        if monitor.cancel.is_cancelled() {
            return Err(Fault::cancelled());
        }
        // Marching that fails is left half done, so it goes back to the yard only if it succeeds.
        let mut loose = match yard.loose.take().filter(|loose| loose.walls == self.walls) {
            Some(loose) => loose,
            None => Loose::new(yard.ground(), yard.surface(), self.slope, self.walls)?,
        };
        loose.catch_up(yard.ground(), yard.surface(), self.slope);
        let mut spouts = sand::spouts(yard.ground(), loose.stars(), self.place);
        if spouts.is_empty() {
            return Err(misses(0));
        }
        let landed: f64 = spouts.iter().map(|(_, share)| share).sum();
        spouts.iter_mut().for_each(|(_, share)| *share *= self.volume);
        let poured = loose.pour(&spouts, monitor.cancel)?;
        let depth: f64 = poured.rises.iter().map(|(_, rise)| rise).sum();
        let kept = depth * yard.ground().grid().cell_area();
        check_balance(landed * self.volume, kept, poured.spilled)?;
        yard.loose = Some(loose);

        let sampled = poured.is_sampled.then(sampled_notice);
        let notices = overhang_notice(0, landed).into_iter().chain(sampled).collect();
        Ok(Loaded { spilled: poured.spilled, rises: poured.rises, notices })
    }
}

impl Change for Loaded {
    fn rises(&self) -> impl Iterator<Item = (usize, f64)> {
        self.rises.iter().copied()
    }

    fn notices(&self) -> &[Notice] {
        &self.notices
    }
}
