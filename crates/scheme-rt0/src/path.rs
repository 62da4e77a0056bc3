//! The continuation that leads Newton's method from a smooth problem to the real one.
//!
//! Its level is the smoothing μ over the typical flux. The level falls as soon as
//! an iterate is near its solution, and returns part of the way if one gets lost.

use crate::law::Form;
use crate::problem::Problem;
use crate::quality::Quality;
use crate::region::Iterate;
use crate::system::Stage;

/// The factor by which the level falls, when all goes well.
const FALL: f64 = 0.03;
/// The level to start from without a flux to go by, and with one.
const COLD: f64 = 0.1;
const WARM: f64 = 3e-3;
/// The steps without progress after which a level is given up.
const PATIENCE: u32 = 8;

pub(crate) struct Path {
    level: f64,
    last: f64,
    /// The level of the checkpoint, unless that is only a guess.
    good: Option<f64>,
    fall: f64,
    /// The steps taken at this level, their best residual, and how many did not better it.
    steps: u32,
    best: f64,
    stalls: u32,
    /// How often the path has been lost.
    setbacks: u32,
    flux: f64,
    epsilon: f64,
    /// The least ε at level 1.
    widening: f64,
}

impl Path {
    /// The path for a step on cells of this width.
    pub fn new(problem: &Problem<'_>, tolerance: f64, width: f64) -> Self {
        let (ground, scales, upwind) =
            (problem.ground, problem.scales, problem.form == Form::Upwind);
        // The thickness that the typical flux moves out of one cell in the step.
        let depth = problem.step.tau * scales.flux / width;
        // On a fine mesh the smoothing's leak must also be small beside k0·h.
        let last = 1e-2 * tolerance * (10.0 * ground.repose * width / depth).min(1.0);

        Self {
            level: if scales.warm { WARM } else { COLD }.max(last),
            last,
            good: None,
            fall: FALL,
            steps: 0,
            best: f64::INFINITY,
            stalls: 0,
            setbacks: 0,
            flux: scales.flux,
            epsilon: ground.epsilon,
            widening: if upwind { depth } else { 0.0 },
        }
    }

    /// μ, and an ε no thinner than the layer that μ lets leak.
    pub fn stage(&self) -> Stage {
        let exact = self.is_final() && self.epsilon > 0.0;
        let epsilon =
            if exact { self.epsilon } else { self.epsilon.max(self.widening * self.level) };
        // After a setback, steps that stall are damped, in one of two ways by turns,
        // which breaks Newton's cycles.
        let (trust, length) = match self.setbacks {
            setbacks if setbacks == 0 || self.stalls < 3 => (1.0, 1.0),
            setbacks if setbacks % 2 == 1 => (0.7, 1.0),
            _ => (1.0, 0.5),
        };
        Stage { mu: self.level * self.flux, epsilon, trust, length }
    }

    /// Whether a change is so small that the level may fall without a look at the
    /// equations. Not so if ε falls with it, or once the path has been lost.
    pub fn is_surely_near(&self, change: f64) -> bool {
        change < 0.05 && !self.is_final() && self.setbacks == 0 && self.widening == 0.0
    }

    pub fn is_final(&self) -> bool {
        self.level <= self.last
    }

    pub fn has_stepped(&self) -> bool {
        self.steps > 0
    }

    pub fn count_step(&mut self) {
        self.steps += 1;
    }

    /// Smooths the problem again for a region that has grown, less if it was `solved`.
    pub fn widen(&mut self, solved: bool) {
        self.move_to(self.level.max(if solved { 100.0 * self.last } else { 1e-3 }));
        self.good = self.good.filter(|&good| good > self.level);
    }

    /// Judges the last step, and says whether the stage or the iterate has changed.
    pub fn review(
        &mut self,
        change: f64,
        quality: Quality,
        iterate: &mut Iterate,
        checkpoint: &mut Iterate,
    ) -> bool {
        let nearness = 0.3_f64.powi(self.setbacks.min(3) as i32);
        if !self.is_final() && change < 0.1 && quality.defect.worst < nearness {
            checkpoint.clone_from(iterate);
            self.good = Some(self.level);
            if self.steps <= 3 {
                self.fall = (self.fall * self.fall).max(FALL);
            }
            let next = self.level * self.fall;
            self.move_to(if next < 2.0 * self.last { self.last } else { next });
            return true;
        }
        if quality.residual() < 0.7 * self.best {
            self.best = quality.residual();
        } else {
            self.stalls += 1;
        }
        let patience = PATIENCE * if self.is_final() || self.good.is_none() { 2 } else { 1 }
            + 2 * self.setbacks;
        if self.stalls < patience && change.is_finite() {
            return false;
        }
        self.setbacks += 1;
        self.fall = self.fall.sqrt().min(0.3);
        iterate.clone_from(checkpoint);
        // Halve the stride from the checkpoint; if that was short, or only polishing, start higher.
        match self.good {
            Some(good) if self.level < 0.2 * good && !self.is_final() => {
                self.move_to((self.level * good).sqrt())
            }
            _ => {
                let above = self.good.take().unwrap_or(self.level);
                self.move_to((10.0 * above).clamp(1e-2, 10.0));
            }
        }
        true
    }

    fn move_to(&mut self, level: f64) {
        (self.level, self.steps, self.best, self.stalls) = (level, 0, f64::INFINITY, 0);
    }
}
