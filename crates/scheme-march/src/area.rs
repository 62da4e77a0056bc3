//! Pours a source that covers an area: on all its vertices at once, in many small doses.
//!
//! Sand leaves a vertex v only down its steepest way, and only while that is at the repose or is
//! bare and steeper. With Q_v the volume that leaves, and θ_vn the share of it that goes to n,
//!
//! ```text
//! a_v·δ_v = dose_v + Σ_u θ_uv·Q_u − Q_v,
//! δ_v ≤ max(−depth_v, gap_v + Σ_n θ_vn·δ_n),   with equality where Q_v > 0,
//! ```
//!
//! where δ is the rise of the surface, the depth is the sand of this pour, and the gap is how far v
//! is under the repose. `ways` finds θ and the gaps on the surface as it stands, with `slide` for
//! bare ground, and `sweep` finds δ. A dose raises the pile by about k0·h, so the error is of first
//! order in h. What one dose leaves too steep has a negative gap, and moves with the next.
//! `doses` says how much to pour in each, and `coarse` gives a very large pile a head start.

mod coarse;
mod doses;
mod region;
mod slide;
mod sweep;
mod ways;

use doses::Doses;
use region::Region;
use sweep::Sweep;
use ways::{Sharing, Ways};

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
}

/// The sand of one pour, and the region that it has reached.
pub struct Area {
    region: Region,
    ways: Ways,
    sweep: Sweep,
    total: f64,
    swept: Swept,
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
        let (ways, sweep, swept) = Default::default();
        Self { total: region.volume(), region, ways, sweep, swept }
    }

    /// Whether the source is wider than points and lines are.
    pub fn is_wide(&self) -> bool {
        let Region { plots, opened, .. } = &self.region;
        let is_inner = |&node: &usize| {
            self.region.star(node).iter().all(|spoke| plots[spoke.end as usize].left > 0.0)
        };
        let inner = opened.iter().map(|&node| node as usize).filter(is_inner);
        inner.map(|node| plots[node].left).sum::<f64>() > INNER_SHARE * self.total
    }

    /// Pours it all, unless that would take over `max_sweeps`: in a deep lake with almost no
    /// repose, say. Then none is laid down, and all is handed back from where it has got to.
    pub fn pour(mut self, pile: &mut Pile<impl Stars>) -> Result<Swept, Halt> {
        self.swept.sweeps = coarse::start(&mut self.region, pile)?;
        let is_finished = self.finish(pile)?;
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
        Ok(self.swept)
    }

    /// Sweeps until all is poured and at rest, and says whether it got there.
    fn finish(&mut self, pile: &Pile<impl Stars>) -> Result<bool, Halt> {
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
        if dose.overdrawn > 0.0 {
            let scale = self.total / (self.total + dose.overdrawn);
            self.region.scale(scale);
            self.swept.spilled *= scale;
        }
        doses.adapt(dose.rise, dose.left);
    }
}

#[cfg(test)]
mod tests {
    use sandflux_raster::{Grid, Raster};
    use sandflux_scheme::Point;

    use super::*;
    use crate::{GridStars, Marching, Station, Walls};

    const SIDE: i64 = 100;

    fn site(height: impl Fn(Point) -> f64) -> Pile<GridStars> {
        let grid = Grid { size: [SIDE as usize; 2], origin: [0.0; 2], cell: [1.0; 2] };
        Marching::on_raster(&Raster::from_fn(grid, height), 1.0, Walls::default()).pile
    }

    /// A volume on a rectangle of cells, from the middle of the site.
    fn patch(pile: &Pile<GridStars>, [columns, rows]: [i64; 2], volume: f64) -> Area {
        let cells =
            (0..columns * rows).map(|k| [k % columns, k / columns].map(|k| k + SIDE / 2 - 5));
        let share = volume / (columns * rows) as f64;
        let spouts: Vec<_> =
            cells.map(|at| (Station::vertex(pile.stars.vertex(at)), share)).collect();
        Area::new(pile, &spouts)
    }

    /// The L¹ distance of a pile that starts on blocks from one that does not, and their sweeps.
    fn head_start(height: fn(Point) -> f64) -> (f64, [u32; 2]) {
        let [(first, few), (second, many)] = [16, 1000].map(|coarse_radius| {
            let mut pile = site(height);
            pile.settings.coarse_radius = coarse_radius;
            let swept = patch(&pile, [12, 9], 36_000.0).pour(&mut pile).unwrap();
            assert!((pile.volume() + swept.spilled - 36_000.0).abs() < 1e-8);
            assert!(pile.slope_excess(0..pile.ground.len() as u32) < 2.0 * TOO_STEEP);
            (pile.thickness, swept.sweeps)
        });
        (first.iter().zip(&second).map(|(a, b)| (a - b).abs()).sum::<f64>() / 36_000.0, [few, many])
    }

    #[test]
    fn a_line_is_not_wide() {
        let pile = site(|_| 0.0);
        assert!(!patch(&pile, [30, 2], 1.0).is_wide() && patch(&pile, [30, 8], 1.0).is_wide());
    }

    #[test]
    fn the_region_is_no_larger_than_the_pile_on_a_gentle_slope() {
        let pile = site(|[x, _]| 0.5 * x);
        let mut area = patch(&pile, [6, 6], 100.0);
        assert!(area.finish(&pile).unwrap());
        let covered = area.region.plots.iter().filter(|plot| plot.depth > 0.0).count();
        assert!(area.region.opened.len() < 2 * covered && covered < 200);
    }

    #[test]
    fn a_pour_that_takes_too_many_sweeps_is_handed_back_whole() {
        let mut pile = site(|_| 0.0);
        pile.settings.max_sweeps = 3;
        let swept = patch(&pile, [6, 6], 5000.0).pour(&mut pile).unwrap();
        let back: f64 = swept.unfinished.iter().map(|(_, volume)| volume).sum();
        assert!(pile.volume() == 0.0 && (back - 5000.0).abs() < 1e-9);
    }

    #[test]
    fn a_head_start_on_blocks_saves_sweeps_and_changes_little() {
        let (difference, [few, many]) = head_start(|[x, y]| 0.1 * x + 0.2 * (x * y).sin());
        assert!(difference < 0.01 && few + 10 < many, "{difference}, {few}, {many}");
    }

    /// The mean of a block would halve this wall, and the pile would pass over it.
    #[test]
    fn a_head_start_stops_at_a_thin_wall() {
        let (difference, _) = head_start(|[x, _]| if x as i64 == 70 { 20.0 } else { 0.0 });
        assert!(difference < 0.01, "{difference}");
    }
}
