//! Tells when so much sand has run through a pile that the sweeps have made it too large.
//!
//! A sweep spreads sand sideways by O(h), and takes the source to reach every vertex that it
//! touches. In a pile that keeps its sand, that only shifts a little of it. But where most of the
//! sand drains away, over an open edge or a cliff, the little that strays keeps on building the pile
//! beside and behind the stream. Cones from points have no such leak.

use super::region::Region;

/// A pile is flushed once this many times the sand that it keeps beside its source has drained.
const FLUSHED: f64 = 0.5;
/// Less than this share of the sand that was laid is not worth pouring again.
const LEAST_SHARE: f64 = 0.02;
/// Sand has gone over a cliff if it slides this far down, in units of k0·h. Less is roughness.
const CLIFF: f64 = 8.0;

/// The sand that has left the piles of one pour.
#[derive(Debug, Clone, Copy, Default)]
pub struct Drain {
    spilled: f64,
    shed: Shed,
}

/// The sand that has passed from a pile on to bare steep ground.
#[derive(Debug, Clone, Copy, Default)]
pub struct Shed {
    pub volume: f64,
    /// Each volume times the height of its brink.
    pub moment: f64,
    /// Each volume that slid, times how far it fell, in units of k0·h.
    pub fall: f64,
}

impl Drain {
    pub fn add(&mut self, spilled: f64, shed: Shed) {
        self.spilled += spilled;
        self.shed.volume += shed.volume;
        self.shed.moment += shed.moment;
        self.shed.fall += shed.fall;
    }

    /// Whether it has flushed a pile. `is_inner` says which nodes lie well within the source.
    pub fn has_flushed(&self, region: &Region, is_inner: impl Fn(usize) -> bool) -> bool {
        let laid = |node: usize| region.plots[node].area * region.plots[node].depth;
        let nodes = || region.opened.iter().map(|&node| node as usize);
        let all: f64 = nodes().map(laid).sum();
        let flushes = |drained: f64, brink: f64| {
            let beside =
                nodes().filter(|&node| region.sites[node].height > brink && !is_inner(node));
            let kept: f64 = beside.map(laid).sum();
            kept > LEAST_SHARE * all && drained > FLUSHED * kept
        };
        let Shed { volume, moment, fall } = self.shed;
        let has_cliff = volume > 0.0 && fall > CLIFF * volume;
        flushes(self.spilled, f64::NEG_INFINITY) || (has_cliff && flushes(volume, moment / volume))
    }
}
