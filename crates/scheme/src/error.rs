//! How a scheme fails.

/// Why a scheme could not start or step.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The case or its options ask for something that the scheme does not do.
    #[error("{0}")]
    Invalid(String),
    /// The step was not solved. The state is as it was, so a shorter step may be tried.
    #[error("{reason}")]
    NotConverged {
        /// The iterations spent.
        iterations: u64,
        /// What went wrong, and what the user can change.
        reason: String,
    },
    /// The scheme is faulty or its state is lost; no retry will help.
    #[error("{0}")]
    Broken(String),
}
