//! Finds the end of a step at which a pile has just reached its height.

use sandflux_model::number::short;

use crate::Notice;

/// How near to its height a pile stops, as a share of it.
const TOLERANCE: f64 = 1e-3;

/// A thickness at which to stop pouring.
#[derive(Debug, Clone, Copy)]
pub struct Height {
    /// The thickness.
    pub goal: f64,
    /// A cone's volume, and so the time, goes with its height to this power, d + 1.
    pub power: i32,
}

impl Height {
    /// How often one step may be tried again to land on it.
    pub const TRIES: u32 = 100;

    /// Whether a thickness has yet to reach it.
    pub fn is_short(&self, thickness: f64) -> bool {
        thickness < self.goal * (1.0 - TOLERANCE)
    }

    fn is_over(&self, thickness: f64) -> bool {
        thickness > self.goal * (1.0 + TOLERANCE)
    }

    /// Of some thicknesses before and after a step, the pair that ends thickest, leaving out the
    /// places that earlier turns have brought to the goal.
    pub fn peak(&self, pairs: impl Iterator<Item = [f64; 2]>) -> [f64; 2] {
        let below = pairs.filter(|&[old, _]| self.is_short(old));
        below.max_by(|a, b| a[1].total_cmp(&b[1])).unwrap_or([self.goal; 2])
    }

    /// Judges a step by its times and its [peak](Self::peak). One that passed the height, or fell
    /// short of it during a landing, gives the landing with which it is tried again.
    pub fn review(
        &self,
        landing: Option<Landing>,
        times: [f64; 2],
        peak: [f64; 2],
    ) -> Option<Landing> {
        let [early, late] =
            [0, 1].map(|k| (times[k], (peak[k] / self.goal).powi(self.power) - 1.0));
        match landing {
            Some(mut landing)
                if self.is_over(peak[1]) || (self.is_short(peak[1]) && !landing.is_spent()) =>
            {
                landing.narrow(late);
                Some(landing)
            }
            None if self.is_over(peak[1]) => Some(Landing::new(early, late)),
            _ => None,
        }
    }

    /// The warnings for a pour that is `greatest` thick. `cut_short` says what happened before it
    /// was reached, unless it was.
    pub fn notices(&self, cut_short: Option<&str>, for_each: bool, greatest: f64) -> Vec<Notice> {
        let (goal, mut notices) = (self.goal, Vec::new());
        if let Some(event) = cut_short {
            notices.push(Notice::new(
                "height-not-reached",
                format!("{event} before the pile was {goal} thick"),
            ));
        }
        if for_each && self.is_over(greatest) {
            notices.push(Notice::new(
                "piles-merge",
                format!(
                    "the piles merge, so a later one raised an earlier to {}, past {goal}, and may \
                 itself have stopped short",
                    short(greatest)
                ),
            ));
        }
        notices
    }
}

/// A time, and by how much the pile then is too large; negative if it is too small.
type Trial = (f64, f64);

/// A bracket round the time, narrowed by the Illinois form of false position.
pub struct Landing {
    /// The trials that were too early and too late.
    ends: [Trial; 2],
    /// The end that last moved.
    moved: Option<usize>,
    /// The width below which the height is taken to jump.
    least: f64,
}

impl Landing {
    fn new(early: Trial, late: Trial) -> Self {
        Self { ends: [early, late], moved: None, least: 1e-6 * (late.0 - early.0) }
    }

    fn narrow(&mut self, trial: Trial) {
        let side = usize::from(trial.1 > 0.0);
        if self.moved.replace(side) == Some(side) {
            self.ends[1 - side].1 /= 2.0;
        }
        self.ends[side] = trial;
    }

    fn is_spent(&self) -> bool {
        self.ends[1].0 - self.ends[0].0 < self.least
    }

    /// The time to try next.
    pub fn guess(&self) -> f64 {
        let [(early, short), (late, over)] = self.ends;
        early + (late - early) * (short / (short - over)).clamp(1e-6, 0.999)
    }
}
