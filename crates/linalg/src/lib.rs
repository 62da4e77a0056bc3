//! Direct solves with a matrix that is a sum of element matrices: 3 × 3 blocks for a
//! [`Solver`], and any size for an [`ElementSolver`].
//!
//! Either analyses the pattern once, by nested dissection of the blocks'
//! positions, and then factors any number of matrices with it, allocating nothing.
//! It is multifrontal, with faer's kernels on the larger dense fronts, and takes
//! its pivots from the diagonal. A front is factored by Cholesky unless a block
//! below it is unsymmetric, so a nearly symmetric matrix costs little more than a
//! symmetric one. Subtrees run on rayon's current pool, and the result is the same
//! to the last bit for any number of threads.

mod block;
mod dense;
mod elements;
mod factor;
mod kernels;
mod pattern;
mod solve;
mod solver;
mod threads;

pub use block::{ABSENT, Block, NotFinite};
pub use elements::ElementSolver;
#[doc(hidden)]
pub use kernels::vectorized;
pub use solver::Solver;
