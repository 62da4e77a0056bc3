//! Continuation in the smoothing μ, from a smooth problem to the real one.
//!
//! Its level is μ over the typical flux. The level falls as soon as an iterate is near its
//! solution. If the iterates stall, it backtracks to the last one that was, and goes on with
//! smaller reductions and damped steps.

use crate::iterate::Stage;
use crate::problem::StepProblem;
use crate::residuals::Residuals;
use crate::settings::Tolerances;
use crate::tuning::Tuning;

pub(crate) struct Continuation<'a> {
    tuning: &'a Tuning,
    level: f64,
    final_level: f64,
    /// The last level that was solved, unless a backtrack has given that up too.
    solved_level: Option<f64>,
    reduction: f64,
    /// The steps taken at this level, their best residual, and how many did not better it.
    steps: u32,
    best: f64,
    stalls: u32,
    backtracks: u32,
    flux: f64,
    epsilon: f64,
    /// The least ε at level 1; zero if ε stays as it is.
    widest_epsilon: f64,
}

impl<'a> Continuation<'a> {
    /// The continuation for a step on cells of this width.
    pub fn new(
        problem: &StepProblem<'_>,
        tolerances: &Tolerances,
        tuning: &'a Tuning,
        width: f64,
    ) -> Self {
        let (ground, scales) = (problem.ground, problem.scales);
        // The thickness that the typical flux moves out of one cell in the step.
        let depth = problem.step.tau * scales.flux / width;
        let final_level = if problem.has_rest {
            tolerances.level.min(tolerances.smoothed_depth * ground.repose * width / depth)
        } else {
            let diffused = ground.law.diffusion * ground.repose / scales.flux;
            if diffused > 0.0 {
                tolerances.level.max(tolerances.under_diffusion * diffused)
            } else {
                tolerances.transport_level
            }
        };
        let first = if scales.warm { tuning.warm_level } else { tuning.cold_level };
        let follows = problem.form.continues_epsilon()
            && (tuning.epsilon_continuation || ground.epsilon == 0.0);
        Self {
            tuning,
            level: first.max(final_level),
            final_level,
            solved_level: None,
            reduction: tuning.reduction,
            steps: 0,
            best: f64::INFINITY,
            stalls: 0,
            backtracks: 0,
            flux: scales.flux,
            epsilon: ground.epsilon,
            widest_epsilon: if follows { depth } else { 0.0 },
        }
    }

    /// μ, an ε no thinner than the layer that μ lets through, and the damping.
    pub fn stage(&self) -> Stage {
        let exact = self.is_final() && self.epsilon > 0.0;
        let least = if exact { 0.0 } else { self.widest_epsilon * self.level };
        let stage = Stage::undamped(self.level * self.flux, self.epsilon.max(least));
        let damped = self.backtracks > 0 && self.stalls >= self.tuning.damp_after;
        Stage { newton_weight: if damped { self.tuning.newton_weight } else { 1.0 }, ..stage }
    }

    pub fn is_final(&self) -> bool {
        self.level <= self.final_level
    }

    /// Whether a change is so small that the level may fall without a look at the
    /// equations. Not so if ε falls with it, or after a backtrack.
    pub fn is_surely_near(&self, change: f64) -> bool {
        change < self.tuning.sure_change
            && !self.is_final()
            && self.backtracks == 0
            && self.widest_epsilon == 0.0
    }

    /// Whether the iterate is near enough to this level's solution for the level to fall.
    pub fn is_near(&self, change: f64, residuals: Residuals) -> bool {
        let caution = self.tuning.caution.powi(self.backtracks.min(3) as i32);
        !self.is_final()
            && change < self.tuning.near_change
            && residuals.defect.worst < caution * self.tuning.near_defect
    }

    /// Counts a step that did not end its level, and says whether to give the level up.
    /// The patience is double where there is no shorter way to try, and grows with each backtrack.
    pub fn has_stalled(&mut self, change: f64, residuals: Residuals) -> bool {
        self.steps += 1;
        if residuals.size() < self.tuning.progress * self.best {
            self.best = residuals.size();
        } else {
            self.stalls += 1;
        }
        let factor = if self.is_final() || self.solved_level.is_none() { 2 } else { 1 };
        self.stalls >= factor * self.tuning.patience + 2 * self.backtracks || !change.is_finite()
    }

    /// Lowers the level. A level that was easy undoes a backtrack's shortening of the reduction.
    pub fn reduce(&mut self) {
        self.solved_level = Some(self.level);
        if self.steps < 3 {
            self.reduction = self.reduction.powi(2).max(self.tuning.reduction);
        }
        let next = self.level * self.reduction;
        self.move_to(if next < 2.0 * self.final_level { self.final_level } else { next });
    }

    /// Goes back half way to the solved level, in the logarithm. If that is near already,
    /// or it was the final level that stalled, starts again from a higher one.
    pub fn backtrack(&mut self) {
        self.backtracks += 1;
        self.reduction = self.reduction.sqrt().min(self.tuning.caution);
        match self.solved_level {
            Some(solved) if self.level < 0.2 * solved && !self.is_final() => {
                self.move_to((self.level * solved).sqrt());
            }
            _ => {
                let above = self.solved_level.take().unwrap_or(self.level);
                self.move_to((self.tuning.rise * above).clamp(1e-2, 10.0));
            }
        }
    }

    /// Smooths the problem a little again, for an active set that has grown.
    pub fn restart(&mut self) {
        self.move_to(self.level.max(100.0 * self.final_level));
        self.solved_level = self.solved_level.filter(|&solved| solved > self.level);
    }

    fn move_to(&mut self, level: f64) {
        (self.level, self.steps, self.best, self.stalls) = (level, 0, f64::INFINITY, 0);
    }
}
