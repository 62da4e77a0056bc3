//! Tells the parts of a scheme the time, without passing it through each call.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The time at the end of the step that a scheme is taking. A scheme that wraps a solver, as BDF2
/// wraps `Mixed`, thereby has the repose of that time without asking for it.
#[doc(hidden)]
#[derive(Debug, Clone, Default)]
pub struct Clock(Arc<AtomicU64>);

impl Clock {
    pub fn time(&self) -> f64 {
        f64::from_bits(self.0.load(Ordering::Relaxed))
    }

    pub(crate) fn set(&self, time: f64) {
        self.0.store(time.to_bits(), Ordering::Relaxed);
    }
}
