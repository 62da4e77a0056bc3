//! The solver for 3 × 3 blocks, and the memory of its factors.

use crate::block::{Block, NotFinite};
use crate::pattern::Pattern;
use crate::{factor, solve};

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
        let mut solver = Self::empty();
        solver.analyse(size, unknowns, positions);
        solver
    }

    pub(crate) fn empty() -> Self {
        Self {
            pattern: Pattern::default(),
            lower: Vec::new(),
            upper: Vec::new(),
            symmetric: Vec::new(),
            stack: Vec::new(),
            permuted: Vec::new(),
        }
    }

    /// Changes to another pattern, as [`Solver::new`] takes it, in the same memory.
    ///
    /// # Panics
    /// As [`Solver::new`].
    pub fn analyse(&mut self, size: usize, unknowns: &[[u32; 3]], positions: &[[f64; 2]]) {
        self.adopt(Pattern::new(size, unknowns, positions));
    }

    pub(crate) fn adopt(&mut self, pattern: Pattern) {
        self.pattern = pattern;
        reserve(&mut self.lower, self.pattern.factor_size());
        reserve(&mut self.upper, self.pattern.factor_size());
        reserve(&mut self.stack, self.pattern.stack_size());
        self.symmetric.resize(self.pattern.nodes.len(), true);
        self.permuted.resize(self.pattern.rank.len(), 0.0);
    }

    /// Factors the sum of these blocks. The symmetric ones must be positive semidefinite.
    ///
    /// An unknown whose pivot is lost to rounding is held at zero, which solves a
    /// consistent singular system. Callers judge a result by its residual.
    ///
    /// # Errors
    /// If a pivot is not finite.
    pub fn factor(&mut self, blocks: &[Block]) -> Result<(), NotFinite> {
        self.factor_leaves(&blocks)
    }

    pub(crate) fn factor_leaves(&mut self, blocks: &dyn factor::Leaves) -> Result<(), NotFinite> {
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

/// Makes a buffer at least this long, with room to grow. Fresh zeros cost nothing until
/// they are touched, and most of `upper` never is.
fn reserve(buffer: &mut Vec<f64>, length: usize) {
    if buffer.len() < length {
        *buffer = Vec::new();
        *buffer = vec![0.0; length + length / 4];
    }
}
