//! What an adaptive run keeps of each mesh that it solved on.

use serde::{Deserialize, Serialize};

use crate::Summary;

/// One round of an adaptive run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// The number of cells.
    pub cells: usize,
    /// The estimate of its error, as [`Summary::flux_error_estimate`].
    pub flux_error_estimate: Option<f64>,
}

impl Round {
    /// That of a finished run.
    #[doc(hidden)]
    pub fn of(summary: &Summary) -> Self {
        Self { cells: summary.cells, flux_error_estimate: summary.flux_error_estimate }
    }
}

impl Summary {
    /// Starts from the rounds and the work of an earlier run.
    #[doc(hidden)]
    pub fn carry_work(&mut self, earlier: &Self) {
        self.rounds.clone_from(&earlier.rounds);
        (self.iterations, self.solve_seconds) = (earlier.iterations, earlier.solve_seconds);
    }
}
