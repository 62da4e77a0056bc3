//! Why there is no pile.

use sandflux_notice::Fault;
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

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(message) => Self::input("bad-input", message),
            Error::Cancelled => Self::cancelled(),
            Error::Unsolved(_) => Self::solve("unsolved", error.to_string()),
        }
    }
}

pub(crate) fn misses(place: usize) -> Fault {
    let message =
        format!("place {} misses the ground: it lies on no cell that has data", place + 1);
    Fault::input("off-site", message)
}

/// Marching gave no result that can be trusted.
pub(crate) fn unsolved(cause: impl std::fmt::Display) -> Fault {
    Fault::solve("unsolved", format!("the pile was not found: {cause}"))
}

/// Why marching stopped.
pub(crate) fn halted(halt: Halt) -> Fault {
    Error::from(halt).into()
}
