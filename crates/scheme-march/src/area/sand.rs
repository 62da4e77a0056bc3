//! The sand of one pour, dose by dose until it is at rest.

use super::doses::Doses;
use super::drain::Drain;
use super::region::Region;
use super::sweep::{Care, Sweep};
use super::ways::{Sharing, Ways};
use crate::halt::Halt;
use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::Spout;

/// A source covers an area if this share of it falls on vertices whose neighbours all get some.
const INNER_SHARE: f64 = 0.6;
/// How far over the repose a vertex may be left, in units of k0·h.
const TOO_STEEP: f64 = 1e-5;
/// The sweeps after the last dose within which the surface must come to rest. A few are usual.
const SETTLING_SWEEPS: u32 = 100;

/// What became of a pour.
#[derive(Debug, Default)]
pub struct Swept {
    pub spilled: f64,
    pub sweeps: u32,
    /// The volume at each vertex that has still to be laid down, if the sweeps could not finish.
    pub unfinished: Vec<Spout>,
    /// Whether nothing was laid down or spilled, since the sand flushed its pile.
    pub is_flushed: bool,
}

/// The sand of one pour, and the region that it has reached.
pub struct Area {
    pub(super) region: Region,
    ways: Ways,
    sweep: Sweep,
    total: f64,
    swept: Swept,
    drain: Drain,
    /// Whether sand falls on each node of the source and on all its neighbours.
    inner: Vec<bool>,
}

impl Area {
    /// Shares each spout between the vertices round it.
    pub fn new(pile: &Pile<impl Stars>, spouts: &[Spout]) -> Self {
        let mut region = Region::new(pile);
        for (station, volume) in spouts.iter().filter(|(_, volume)| *volume > 0.0) {
            for &(vertex, weight) in station.corners() {
                let node = region.node(pile, vertex);
                region.plots[node].left += weight * volume;
            }
        }
        (0..region.plots.len()).for_each(|node| region.open(pile, node));
        let is_wet = |node: u32| region.plots[node as usize].left > 0.0;
        let is_inner = |node: usize| region.star(node).iter().all(|spoke| is_wet(spoke.end));
        let inner = (0..region.opened.len()).map(is_inner).collect();
        let (ways, sweep, swept, drain) = Default::default();
        Self { total: region.volume(), region, ways, sweep, swept, drain, inner }
    }

    /// The same, for sand that comes from a collapsing pile.
    pub fn collapsing(mut self) -> Self {
        self.sweep.care = Care::COLLAPSE;
        self
    }

    /// Whether the source is wider than points and lines are.
    pub fn is_wide(&self) -> bool {
        let inner = self.region.plots.iter().zip(&self.inner).filter(|&(_, &is_inner)| is_inner);
        inner.map(|(plot, _)| plot.left).sum::<f64>() > INNER_SHARE * self.total
    }

    /// Pours it all, unless that would take over `max_sweeps`: in a deep lake with almost no
    /// repose, say. Then none is laid down, and all is handed back from where it has got to.
    pub fn pour(mut self, pile: &mut Pile<impl Stars>) -> Result<Swept, Halt> {
        let is_finished = self.finish(pile)?;
        Ok(self.close(pile, is_finished))
    }

    /// As [`pour`](Self::pour), but leaves the pile as it was if the sand would flush it, and
    /// points could serve instead.
    pub fn pour_unless_flushing<S: Stars>(
        mut self,
        pile: &mut Pile<S>,
        points_serve: impl FnOnce(&Pile<S>) -> bool,
    ) -> Result<Swept, Halt> {
        let is_finished = self.finish(pile)?;
        let is_inner = |node: usize| self.inner.get(node) == Some(&true);
        if self.drain.has_flushed(&self.region, is_inner) && points_serve(pile) {
            return Ok(Swept { sweeps: self.swept.sweeps, is_flushed: true, ..Swept::default() });
        }
        Ok(self.close(pile, is_finished))
    }

    /// Lays the sand on the pile if it has come to rest, and otherwise hands it back.
    fn close(mut self, pile: &mut Pile<impl Stars>, is_finished: bool) -> Swept {
        let Self { region, swept, total, .. } = &mut self;
        if is_finished {
            region.plots.iter_mut().for_each(|plot| plot.left = 0.0);
        }
        // What is missing is no more than rounding, and the crumbs that `Doses` leaves.
        let found = region.volume() + swept.spilled;
        if found > 0.0 {
            region.scale(*total / found);
            swept.spilled *= *total / found;
        }
        region.enter_transport(pile);
        match is_finished {
            true => region.lay(pile),
            false => swept.unfinished = region.spouts(),
        }
        self.swept
    }

    /// Pours until sand comes to an outlet, and brings that much to rest. Gives its share of the
    /// whole, which is zero if it does not come to rest, and the sweeps.
    pub fn pour_short_of_outlets(
        mut self,
        pile: &mut Pile<impl Stars>,
    ) -> Result<(f64, u64), Halt> {
        let mut doses = Doses::new(&pile.settings, &self.region);
        while !doses.are_done() && !doses.are_too_many(self.swept.sweeps) {
            pile.check()?;
            self.ways.find(&mut self.region, pile, Sharing::Spread);
            if self.ways.exits.iter().any(|exit| exit.is_outlet) {
                break;
            }
            self.dose(&mut doses);
        }
        self.region.plots.iter_mut().for_each(|plot| plot.left = 0.0);
        let share = if doses.are_done() { 1.0 } else { self.region.volume() / self.total };
        self.total *= share;
        if share == 0.0 {
            return Ok((share, self.swept.sweeps.into()));
        }
        let swept = self.pour(pile)?;
        Ok((if swept.unfinished.is_empty() { share } else { 0.0 }, swept.sweeps.into()))
    }

    /// Sweeps until all is poured and at rest, and says whether it got there.
    pub(super) fn finish(&mut self, pile: &Pile<impl Stars>) -> Result<bool, Halt> {
        let (mut doses, mut settling) = (Doses::new(&pile.settings, &self.region), 0);
        while settling <= SETTLING_SWEEPS && !doses.are_too_many(self.swept.sweeps) {
            pile.check()?;
            let sharing = if doses.are_done() { Sharing::Steepest } else { Sharing::Spread };
            let excess = self.ways.find(&mut self.region, pile, sharing);
            if doses.are_done() && excess <= TOO_STEEP {
                return Ok(true);
            }
            settling += u32::from(doses.are_done());
            self.dose(&mut doses);
        }
        Ok(false)
    }

    /// Pours the next dose down the ways that were last found. What it overdraws is taken back
    /// from all the sand of the pour, in proportion.
    fn dose(&mut self, doses: &mut Doses) {
        let dose = self.sweep.pour(&mut self.region, &mut self.ways, doses.share());
        self.swept.spilled += dose.spilled;
        self.swept.sweeps += 1;
        self.drain.add(dose.spilled, dose.shed);
        if dose.overdrawn > 0.0 {
            let scale = self.total / (self.total + dose.overdrawn);
            self.region.scale(scale);
            self.swept.spilled *= scale;
        }
        doses.adapt(dose.rise, dose.left);
    }
}
