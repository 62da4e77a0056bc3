//! What a caller gives, and how a factorization fails.

/// One block of the matrix, by rows.
pub type Block = [[f64; 3]; 3];

/// Stands for an unknown where a block has none; that row and column are ignored.
pub const ABSENT: u32 = u32::MAX;

/// The matrix had an entry, or gave a pivot, that is not finite.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the linear system has entries that are not finite")]
#[non_exhaustive]
pub struct NotFinite;
