//! Steers the relaxation of the film, which starts when a step is first blocked.
//!
//! The anchors drift with the flux until the bounds are nearly exact, and are then fixed so
//! that the gap can close. If the bounds stray or the steps stall, they are freed again.

use sandflux_stepping::Ground;

use crate::film::Relaxation;
use crate::interior::{BLOCKED, Interior, Iterate, Progress};
use crate::problem::Problem;

/// The first inertia on a film, and the most.
const INERTIA: [f64; 2] = [1e-4, 1.0];
/// The most iterations with one set of anchors, and the most short ones in a row on a leash.
const PATIENCE: u64 = 30;
const STALLS: u64 = 4;
/// The leash, in units of the tolerance. The rounding of the kinks takes another quarter.
const LEASH: f64 = 0.7;

/// Whether the Péclet number is at most that of the default ε. Anchors are then fixed early,
/// on a leash; on a thinner film they would be dragged so far that the steps stall.
pub(crate) fn is_mild(ground: &Ground) -> bool {
    ground.layer() <= 2.01 * ground.epsilon
}

pub(crate) struct Steering {
    pub relaxation: Relaxation,
    tolerance: f64,
    /// The rounding to use once it starts; zero if there is no film.
    rounding: f64,
    /// The miss below which the anchors are fixed.
    aim: f64,
    /// The iterate at which they were fixed.
    checkpoint: Option<Iterate>,
    /// Iterations since they were fixed or freed, and short ones in a row on a leash.
    age: u64,
    stalls: u64,
}

impl Steering {
    pub fn new(problem: &Problem<'_>, tolerance: f64) -> Self {
        let (ground, mild) = (problem.ground, is_mild(problem.ground));
        let rounding = (tolerance * ground.repose * ground.mean_width()).min(0.1 * ground.epsilon);
        Self {
            relaxation: Relaxation {
                leash: mild.then_some(LEASH * tolerance),
                ..Default::default()
            },
            tolerance,
            rounding: if ground.layer() > 0.0 { rounding } else { 0.0 },
            aim: tolerance * if mild { 3.0 } else { 0.6 },
            checkpoint: None,
            age: 0,
            stalls: 0,
        }
    }

    pub fn is_drifting(&self) -> bool {
        self.relaxation.inertia > 0.0 && !self.relaxation.anchored
    }

    /// Fixes the anchors if the bounds are near enough to exact.
    pub fn try_anchors(&mut self, iterate: &Iterate, progress: Progress, gap: f64) {
        if self.is_drifting() && progress.miss < self.aim + 3.0 * gap && gap < 1e-3 && self.age > 0
        {
            (self.relaxation.anchored, self.checkpoint, self.age) =
                (true, Some(iterate.clone()), 0);
        }
    }

    /// Learns from a step of this length, taken at this relative gap.
    pub fn adapt(
        &mut self,
        interior: &mut Interior,
        iterate: &mut Iterate,
        progress: Progress,
        gap: f64,
        length: f64,
    ) {
        if self.rounding == 0.0 {
            return;
        }
        let Relaxation { inertia, rounding, anchored, leash } = &mut self.relaxation;
        self.age += 1;
        self.stalls =
            if *anchored && leash.is_some() && length < 0.2 { self.stalls + 1 } else { 0 };
        interior.adapt_dampers();
        let strayed = progress.miss > self.tolerance + 2.0 * progress.defect;
        // So early, it is the start that blocks a step. A mild film may need no relaxing at all.
        let early = gap > 1e-2 && *inertia == 0.0 && leash.is_some();
        let stuck = length < 0.02 || self.age > PATIENCE || self.stalls >= STALLS;
        if let Some(checkpoint) = self.checkpoint.take_if(|_| strayed || stuck) {
            *inertia *= if strayed { 1.0 } else { 2.0 };
            self.aim = (0.7 * self.aim).max(0.3 * self.tolerance);
            *leash = leash.filter(|_| self.aim > self.tolerance);
            (*iterate, *anchored, self.age) = (checkpoint, false, 0);
        } else if self.checkpoint.is_none() && length < BLOCKED && !early {
            *inertia = if *inertia == 0.0 { INERTIA[0] } else { (1.2 * *inertia).min(INERTIA[1]) };
            *rounding = self.rounding;
        } else if self.checkpoint.is_none() && length > 0.9 {
            *inertia *= 0.8;
        }
    }
}
