//! Steers the proximal term on the film, which starts when a step is first blocked.
//!
//! Its centres follow the flux until the bounds are nearly exact, and are then frozen so that
//! the gap can close. If the bounds stray or the steps stall, the solver backtracks to the
//! iterate at which they were frozen, and frees them again.
//!
//! An iteration moves the front of a pile up a bare slope by only about ε. On a fine mesh of
//! segments that is too slow, so there ε starts wide, and narrows to the true one first.

use sandflux_stepping::{Ground, Scales};

use crate::film::Proximal;
use crate::interior::{Iterate, Progress};
use crate::tuning::Tuning;

/// A front has far to go if the step's cone is over this many ε high.
const FAR: f64 = 16.0;
/// ε then starts at this many times that height,
const WIDENING: f64 = 2.0;
/// and falls by this factor after each step that is not blocked.
const NARROWING: f64 = 0.6;
/// Meanwhile no step aims at a gap under this, times the share of its start that ε still has.
const WIDENED_GAP: f64 = 0.01;

/// Whether the Péclet number is at most 2, as with the default ε. Centres are then frozen early,
/// within a trust radius; on a thinner film they would be dragged so far that the steps stall.
fn is_resolved(ground: &Ground) -> bool {
    (0..ground.mesh.cell_count()).all(|cell| ground.peclet(cell) <= 2.01)
}

/// The ε at which a solve starts; zero for the true one.
pub(crate) fn widest_epsilon(ground: &Ground, scales: Scales) -> f64 {
    let height = ground.repose * scales.cone;
    let is_far = ground.mesh.dim() == 1 && height > FAR * ground.epsilon && ground.layer() > 0.0;
    if is_far { WIDENING * height } else { 0.0 }
}

pub(crate) struct Control<'a> {
    pub proximal: Proximal,
    tuning: &'a Tuning,
    tolerance: f64,
    /// The error of the bounds below which the centres are frozen.
    freeze_error: f64,
    /// The iterate at which they were frozen.
    kept: Option<Iterate>,
    /// Iterations since they were frozen or freed.
    age: u64,
    /// The widened ε at the start, and the ε at which it ends.
    widest: f64,
    narrowest: f64,
}

impl<'a> Control<'a> {
    pub fn new(ground: &Ground, widest: f64, tuning: &'a Tuning, tolerance: f64) -> Self {
        let trusted = is_resolved(ground) && tuning.trust_radius > 0.0;
        Self {
            proximal: Proximal {
                depth: tuning.film_depth,
                widened: widest,
                trust_radius: trusted.then_some(tuning.trust_radius * tolerance),
                ..Default::default()
            },
            tuning,
            tolerance,
            freeze_error: tolerance
                * if trusted { tuning.trust_error } else { tuning.freeze_error },
            kept: None,
            age: 0,
            widest,
            narrowest: ground.epsilon,
        }
    }

    fn centres_move(&self) -> bool {
        self.proximal.weight > 0.0 && !self.proximal.frozen
    }

    /// Freezes the centres if the bounds are near enough to exact.
    pub fn try_to_freeze(&mut self, iterate: &Iterate, progress: Progress) {
        let near = progress.bound_error < self.freeze_error + 3.0 * progress.gap;
        if self.centres_move() && near && progress.gap < self.tuning.freeze_gap && self.age > 0 {
            (self.proximal.frozen, self.kept, self.age) = (true, Some(iterate.clone()), 0);
        }
    }

    /// The least gap to aim at. While the centres move, it must stay as wide as the defect that
    /// they leave.
    pub fn gap_floor(&self, progress: Progress) -> f64 {
        if self.proximal.widened > 0.0 {
            return WIDENED_GAP * self.proximal.widened / self.widest;
        }
        if !self.centres_move() {
            return 0.0;
        }
        let floor = self.tuning.gap_floor * progress.mean_defect;
        floor.min(2.0 * progress.gap).min(self.tuning.freeze_gap)
    }

    /// Learns from a step of this length.
    pub fn adapt(&mut self, iterate: &mut Iterate, progress: Progress, length: f64) {
        self.age += 1;
        if self.proximal.widened > 0.0 {
            return self.narrow(length);
        }
        if !self.proximal.frozen {
            self.adapt_weight(progress.gap, length);
        } else if progress.bound_error > self.tolerance + 2.0 * progress.defect {
            self.backtrack(iterate);
        } else if length < self.tuning.stuck_length || self.age > self.tuning.patience {
            self.proximal.weight *= 2.0;
            self.backtrack(iterate);
        }
    }

    /// Lowers the widened ε after a step that was not blocked.
    fn narrow(&mut self, length: f64) {
        if length > self.tuning.blocked_length {
            let narrower = NARROWING * self.proximal.widened;
            self.proximal.widened = if narrower > self.narrowest { narrower } else { 0.0 };
        }
    }

    /// Raises the weight after a blocked step, and lowers it after a nearly whole one.
    fn adapt_weight(&mut self, gap: f64, length: f64) {
        let (tuning, weight) = (self.tuning, &mut self.proximal.weight);
        // So early, it is the start that blocks a step. A resolved film may need no term at all.
        let early =
            gap > tuning.start_gap && *weight == 0.0 && self.proximal.trust_radius.is_some();
        if length < tuning.blocked_length && !early {
            let raised = tuning.weight_growth * *weight;
            *weight = if raised == 0.0 { tuning.first_weight } else { raised.min(1.0) };
        } else if length > tuning.whole_length {
            *weight *= tuning.weight_decay;
        }
    }

    /// Returns to the kept iterate and frees the centres, to freeze them nearer to exact next time.
    fn backtrack(&mut self, iterate: &mut Iterate) {
        if let Some(kept) = self.kept.take() {
            *iterate = kept;
        }
        self.freeze_error = (self.tuning.caution * self.freeze_error).max(0.3 * self.tolerance);
        self.proximal.trust_radius.take_if(|_| self.freeze_error <= self.tolerance);
        (self.proximal.frozen, self.age) = (false, 0);
    }
}
