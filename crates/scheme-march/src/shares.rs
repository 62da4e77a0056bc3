//! Chooses the spout for each portion, so that every part of a source gets its share.
//!
//! The spouts are halved again and again across their longer side. A portion goes down this tree
//! to the half that is behind. So the small late portions make up for the large early ones, and in
//! the end no part is out by much more than the last.

use sandflux_scheme::Point;

use crate::stars::Stars;
use crate::station::Spout;

/// The golden ratio's fraction, whose multiples spread the most evenly.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

pub struct Shares {
    /// Each spout with the volume that it has yet to pour, in the order of the tree.
    spouts: Vec<(Point, Spout)>,
    /// For the halving at each index: the first half's share of the whole, and what it has left.
    halves: Vec<[f64; 2]>,
    /// The volume that all have left.
    pub left: f64,
}

impl Shares {
    pub fn new(stars: &impl Stars, spouts: &[Spout]) -> Self {
        let spouts: Vec<_> = spouts.iter().map(|&spout| (spout.0.point(stars), spout)).collect();
        let mut shares = Self { halves: vec![[0.0; 2]; spouts.len()], spouts, left: 0.0 };
        shares.left = shares.halve(0, shares.spouts.len());
        shares
    }

    /// Builds the tree over a range of spouts, and gives their volume.
    fn halve(&mut self, start: usize, end: usize) -> f64 {
        let (spouts, middle) = (&mut self.spouts[start..end], start.midpoint(end));
        if let [(_, (_, volume))] = spouts {
            return *volume;
        }
        let width = |axis: usize| {
            let values = spouts.iter().map(|(point, _)| point[axis]);
            values.clone().fold(f64::MIN, f64::max) - values.fold(f64::MAX, f64::min)
        };
        let axis = usize::from(width(1) > width(0));
        spouts.select_nth_unstable_by(middle - start, |a, b| a.0[axis].total_cmp(&b.0[axis]));
        let (first, second) = (self.halve(start, middle), self.halve(middle, end));
        self.halves[middle] = [first / (first + second), first];
        first + second
    }

    /// Takes about a volume from one spout; if `exact`, no more than that spout has left. `phase`
    /// is the last of a sequence in [0, 1), which decides between halves that are both behind.
    pub fn take(&mut self, volume: f64, exact: bool, phase: &mut f64) -> Spout {
        *phase = (*phase + GOLDEN).fract();
        let (mut volume, mut left, mut draw) = (volume.min(self.left), self.left, *phase);
        let (mut start, mut end, mut firsts) = (0, self.spouts.len(), Vec::new());
        while end - start > 1 {
            let middle = start.midpoint(end);
            let [share, first] = self.halves[middle];
            let chance =
                ((first - share * (left - volume).max(0.0)) / volume.min(left)).clamp(0.0, 1.0);
            if draw < chance {
                (end, left, draw) = (middle, first, draw / chance);
                firsts.push(middle);
            } else {
                (start, left, draw) = (middle, left - first, (draw - chance) / (1.0 - chance));
            }
        }
        let (station, own) = &mut self.spouts[start].1;
        if exact && *own > 1e-9 * volume {
            volume = volume.min(*own);
        }
        // A last portion of mere rounding would leave a trace of sand wherever it fell.
        if self.left - volume < 1e-6 * volume {
            volume = self.left;
        }
        *own -= volume;
        self.left -= volume;
        firsts.into_iter().for_each(|middle| self.halves[middle][1] -= volume);
        (*station, volume)
    }
}
