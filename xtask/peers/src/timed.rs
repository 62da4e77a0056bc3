//! `rt0`, with a clock on its steps.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use sandflux_scheme::{Error, Info, Scheme, Setup, Solution, Step, StepReport};
use sandflux_scheme_rt0::Rt0;

/// The bits of the latest step's seconds.
static LAST: AtomicU64 = AtomicU64::new(0);

pub struct Timed(Rt0);

impl Timed {
    /// How long the latest step took.
    pub fn last_seconds() -> f64 {
        f64::from_bits(LAST.load(Ordering::Relaxed))
    }
}

impl Scheme for Timed {
    fn info() -> Info {
        Rt0::info()
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        Rt0::new(setup).map(Self)
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let clock = Instant::now();
        let report = self.0.step(step);
        LAST.store(clock.elapsed().as_secs_f64().to_bits(), Ordering::Relaxed);
        report
    }

    fn solution(&self) -> Solution {
        self.0.solution()
    }

    fn save(&self) -> Vec<f64> {
        self.0.save()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        self.0.restore(state)
    }
}
