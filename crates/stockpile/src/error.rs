//! Why there is no pile.

use sandflux_scheme_march::Halt;

/// Why a pile was not made. Each message is complete, and fit to show.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The request is at fault.
    #[error("{0}")]
    Input(String),
    /// Marching gave no result that can be trusted.
    #[error("the pile was not found: {0}")]
    Unsolved(String),
    /// The work was cancelled.
    #[error("the work was cancelled")]
    Cancelled,
}

impl From<Halt> for Error {
    fn from(halt: Halt) -> Self {
        match halt {
            Halt::Cancelled => Self::Cancelled,
            Halt::Unsettled(words) => Self::Unsolved(words.into()),
        }
    }
}

pub(crate) fn misses(place: usize) -> Error {
    Error::Input(format!("place {} misses the ground: it lies on no cell that has data", place + 1))
}
