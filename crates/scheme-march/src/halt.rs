//! Why marching stops without a result.

/// Why marching stopped. The pile is then of no use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Halt {
    /// It was cancelled.
    Cancelled,
    /// A search did not end, as these words say.
    Unsettled(&'static str),
}
