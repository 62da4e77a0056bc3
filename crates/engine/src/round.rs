//! What an adaptive run keeps of each mesh that it solved on.

use serde::{Deserialize, Serialize};

/// One round of an adaptive run.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Round {
    /// The number of cells.
    pub cells: usize,
    /// The estimate of its error, as [`crate::Summary::flux_error_estimate`].
    pub flux_error_estimate: Option<f64>,
}
