//! Why there is no pile.

use sandflux_notice::Fault;
use sandflux_scheme_march::Halt;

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
    match halt {
        Halt::Cancelled => Fault::cancelled(),
        Halt::Unsettled(words) => unsolved(words),
    }
}
