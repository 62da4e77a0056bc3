//! Finds the end of a step at which a pile has just reached its height.

/// A time, and by how much the pile then is too large; negative if it is too small.
pub(crate) type Trial = (f64, f64);

/// A bracket round the time, narrowed by the Illinois form of false position.
pub(crate) struct Landing {
    /// The trials that were too early and too late.
    ends: [Trial; 2],
    /// The end that last moved.
    moved: Option<usize>,
    /// The width below which the height is taken to jump.
    least: f64,
}

impl Landing {
    pub fn new(early: Trial, late: Trial) -> Self {
        Self { ends: [early, late], moved: None, least: 1e-6 * (late.0 - early.0) }
    }

    pub fn narrow(&mut self, trial: Trial) {
        let side = usize::from(trial.1 > 0.0);
        if self.moved.replace(side) == Some(side) {
            self.ends[1 - side].1 /= 2.0;
        }
        self.ends[side] = trial;
    }

    pub fn is_spent(&self) -> bool {
        self.ends[1].0 - self.ends[0].0 < self.least
    }

    /// The time to try next.
    pub fn guess(&self) -> f64 {
        let [(early, short), (late, over)] = self.ends;
        early + (late - early) * (short / (short - over)).clamp(1e-6, 0.999)
    }
}
