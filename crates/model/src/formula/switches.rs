//! Finds the times at which a formula jumps or bends in all places at once.

use super::Formula;
use super::interval::Interval;

/// The most stretches of time that are looked at. A switch takes about a hundred.
const MOST_STRETCHES: usize = 500_000;

impl Formula {
    /// Its switches within some times, in order and to rounding. There are none if the search
    /// does not end, as when a comparison is always in the balance.
    pub(crate) fn switches(&self, times: Interval) -> Vec<f64> {
        let rounding = 2.0 * f64::EPSILON * times.high.abs();
        let mut found: Vec<Interval> = Vec::new();
        // The stretches still to look at, the earliest last.
        let mut ahead = vec![times];
        for _ in 0..MOST_STRETCHES {
            let Some(stretch) = ahead.pop() else {
                return found.iter().map(|stretch| stretch.low.midpoint(stretch.high)).collect();
            };
            if !self.enclose(None, stretch).switches {
                continue;
            }
            if stretch.width() > rounding {
                let middle = stretch.low.midpoint(stretch.high);
                ahead.push(Interval { low: middle, ..stretch });
                ahead.push(Interval { high: middle, ..stretch });
                continue;
            }
            match found.last_mut() {
                Some(last) if stretch.low - last.high <= 16.0 * rounding => {
                    last.high = stretch.high
                }
                _ => found.push(stretch),
            }
        }
        Vec::new()
    }
}
