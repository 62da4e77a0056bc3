//! Direct solves with a matrix that is a sum of 3 × 3 blocks.
//!
//! A [`Solver`] analyses the pattern once, by nested dissection of the blocks'
//! positions, and then factors any number of matrices with it, allocating nothing.
//! It is multifrontal, with faer's kernels on the larger dense fronts, and takes
//! its pivots from the diagonal. A front is factored by Cholesky unless a block
//! below it is unsymmetric, so a nearly symmetric matrix costs little more than a
//! symmetric one. Subtrees run on rayon's current pool, and the result is the same
//! to the last bit for any number of threads.

mod dense;
mod factor;
mod kernels;
mod pattern;
mod solve;

#[doc(hidden)]
pub use kernels::vectorized;
use pattern::Pattern;

/// One block of the matrix, by rows.
pub type Block = [[f64; 3]; 3];

/// Stands for an unknown where a block has none; that row and column are ignored.
pub const ABSENT: u32 = u32::MAX;

/// The matrix had an entry, or gave a pivot, that is not finite.
#[derive(Debug, Clone, Copy, PartialEq, Eq, thiserror::Error)]
#[error("the linear system has entries that are not finite")]
#[non_exhaustive]
pub struct NotFinite;

/// A pattern, and the factors of the last matrix given with it.
pub struct Solver {
    pattern: Pattern,
    lower: Vec<f64>,
    upper: Vec<f64>,
    symmetric: Vec<bool>,
    stack: Vec<f64>,
    permuted: Vec<f64>,
}

impl Solver {
    /// Analyses a pattern: the unknowns of each block, and a position for each
    /// block such that blocks which share an unknown are near each other.
    ///
    /// # Panics
    /// If the slices differ in length, or an unknown below `size` is in no block.
    pub fn new(size: usize, unknowns: &[[u32; 3]], positions: &[[f64; 2]]) -> Self {
        let mut solver = Self {
            pattern: Pattern::default(),
            lower: Vec::new(),
            upper: Vec::new(),
            symmetric: Vec::new(),
            stack: Vec::new(),
            permuted: Vec::new(),
        };
        solver.analyse(size, unknowns, positions);
        solver
    }

    /// Changes to another pattern, as [`Solver::new`] takes it, in the same memory.
    ///
    /// # Panics
    /// As [`Solver::new`].
    pub fn analyse(&mut self, size: usize, unknowns: &[[u32; 3]], positions: &[[f64; 2]]) {
        self.pattern = Pattern::new(size, unknowns, positions);
        reserve(&mut self.lower, self.pattern.factor_size());
        reserve(&mut self.upper, self.pattern.factor_size());
        reserve(&mut self.stack, self.pattern.stack_size());
        self.symmetric.resize(self.pattern.nodes.len(), true);
        self.permuted.resize(size, 0.0);
    }

    /// Factors the sum of these blocks. The symmetric ones must be positive semidefinite.
    ///
    /// An unknown whose pivot is lost to rounding is held at zero, which solves a
    /// consistent singular system. Callers judge a result by its residual.
    ///
    /// # Errors
    /// If a pivot is not finite.
    pub fn factor(&mut self, blocks: &[Block]) -> Result<(), NotFinite> {
        let storage = factor::Storage {
            lower: &mut self.lower[..self.pattern.factor_size()],
            upper: &mut self.upper[..self.pattern.factor_size()],
            symmetric: &mut self.symmetric,
            stack: &mut self.stack,
        };
        factor::subtree(&self.pattern, blocks, self.pattern.root(), storage)
    }

    /// Replaces a right-hand side with the solution, by the last factorization.
    pub fn solve(&mut self, values: &mut [f64]) {
        for (&value, &rank) in values.iter().zip(&self.pattern.rank) {
            self.permuted[rank as usize] = value;
        }
        let factors = solve::Factors {
            pattern: &self.pattern,
            lower: &self.lower,
            upper: &self.upper,
            symmetric: &self.symmetric,
        };
        factors.forward(self.pattern.root(), &mut self.permuted, &mut self.stack);
        factors.backward(self.pattern.root(), &mut self.permuted, &mut self.stack);
        for (value, &rank) in values.iter_mut().zip(&self.pattern.rank) {
            *value = self.permuted[rank as usize];
        }
    }
}

/// Runs two jobs, side by side if `parallel` and the pool has threads for it.
fn both<A: Send, B: Send>(
    parallel: bool,
    a: impl FnOnce() -> A + Send,
    b: impl FnOnce() -> B + Send,
) -> (A, B) {
    if parallel && rayon::current_num_threads() > 1 { rayon::join(a, b) } else { (a(), b()) }
}

/// Makes a buffer at least this long, with room to grow. Fresh zeros cost nothing until
/// they are touched, and most of `upper` never is.
fn reserve(buffer: &mut Vec<f64>, length: usize) {
    if buffer.len() < length {
        *buffer = Vec::new();
        *buffer = vec![0.0; length + length / 4];
    }
}
