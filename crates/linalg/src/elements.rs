//! Solves with a sum of element matrices of any size.

use crate::block::{ABSENT, NotFinite};
use crate::dense::Triangle;
use crate::factor::Leaves;
use crate::pattern::Pattern;
use crate::solver::Solver;

/// Entries that differ by less than this, relative to their diagonal, differ by rounding.
const ROUNDING: f64 = 1e-14;

/// A [`Solver`] for element matrices of any size, which may differ from element to element.
///
/// ```
/// # use sandflux_linalg::ElementSolver;
/// // The two elements share unknown 1, so the matrix is [[2, 1], [0, 1 + 3]].
/// let mut solver = ElementSolver::new(2, &[vec![0, 1], vec![1]], &[[0.0, 0.0], [1.0, 0.0]]);
/// solver.factor(&[2.0, 1.0, 0.0, 1.0, 3.0])?;
/// let mut values = [4.0, 8.0];
/// solver.solve(&mut values);
/// assert!((values[0] - 1.0).abs() + (values[1] - 2.0).abs() < 1e-14);
/// # Ok::<(), sandflux_linalg::NotFinite>(())
/// ```
pub struct ElementSolver {
    solver: Solver,
    /// For each element, where its rows start in `rows` and its entries in the matrices;
    /// and then the totals.
    starts: Vec<[usize; 2]>,
    /// The row of each element's unknowns in its leaf's front, or [`ABSENT`].
    rows: Vec<u32>,
}

impl ElementSolver {
    /// Analyses a pattern: the distinct unknowns of each element, of which any may be
    /// [`ABSENT`], and a position for each such that elements which share an unknown are near
    /// each other.
    ///
    /// # Panics
    /// If the slices differ in length, or an unknown below `size` is in no element.
    pub fn new(size: usize, unknowns: &[impl AsRef<[u32]>], positions: &[[f64; 2]]) -> Self {
        Self::analyse(size, &unknowns.iter().map(AsRef::as_ref).collect::<Vec<_>>(), positions)
    }

    fn analyse(size: usize, unknowns: &[&[u32]], positions: &[[f64; 2]]) -> Self {
        let (mut starts, mut total) = (vec![[0, 0]], [0, 0]);
        for element in unknowns {
            total = [total[0] + element.len(), total[1] + element.len().pow(2)];
            starts.push(total);
        }
        let mut pattern = Pattern::ordered(size, unknowns, positions);
        let rank = |&unknown: &u32| (unknown != ABSENT).then(|| pattern.rank[unknown as usize]);
        let mut rows = vec![ABSENT; total[0]];
        let mut fronts = Vec::new();
        for leaf in pattern.nodes.iter().filter(|node| node.height == 0) {
            let elements = pattern.blocks[leaf.blocks.clone()].iter().map(|&(e, _)| e as usize);
            let mut front: Vec<u32> =
                elements.clone().flat_map(|element| unknowns[element]).filter_map(rank).collect();
            front.sort_unstable();
            front.dedup();
            let row = |rank| front.partition_point(|&other| other < rank) as u32;
            for element in elements {
                for (slot, unknown) in rows[starts[element][0]..].iter_mut().zip(unknowns[element])
                {
                    *slot = rank(unknown).map_or(ABSENT, row);
                }
            }
            fronts.push(front);
        }
        pattern.connect(fronts);
        let mut solver = Solver::empty();
        solver.adopt(pattern);
        Self { solver, starts, rows }
    }

    /// Factors the sum of the elements' matrices, given one after another and each by rows.
    /// As for [`Solver::factor`], those that are symmetric (here, to rounding) must be positive
    /// semidefinite, and the pivots are taken from the diagonal.
    ///
    /// # Errors
    /// If a pivot is not finite.
    ///
    /// # Panics
    /// If the number of entries does not fit the pattern.
    pub fn factor(&mut self, entries: &[f64]) -> Result<(), NotFinite> {
        let expected = self.starts[self.starts.len() - 1][1];
        assert_eq!(entries.len(), expected, "each element needs a square matrix of its own size");
        self.solver.factor_leaves(&Matrices { starts: &self.starts, rows: &self.rows, entries })
    }

    /// Replaces a right-hand side with the solution, by the last factorization.
    pub fn solve(&mut self, values: &mut [f64]) {
        self.solver.solve(values);
    }
}

struct Matrices<'a> {
    starts: &'a [[usize; 2]],
    rows: &'a [u32],
    entries: &'a [f64],
}

impl Matrices<'_> {
    /// An element's rows in the front, and its matrix.
    fn element(&self, element: u32) -> (&[u32], &[f64]) {
        let (from, to) = (self.starts[element as usize], self.starts[element as usize + 1]);
        (&self.rows[from[0]..to[0]], &self.entries[from[1]..to[1]])
    }

    fn is_symmetric(&self, element: u32) -> bool {
        let (rows, matrix) = self.element(element);
        let entry = |i: usize, j: usize| matrix[i * rows.len() + j];
        (0..rows.len()).flat_map(|i| (0..i).map(move |j| (i, j))).all(|(i, j)| {
            let gap = (entry(i, j) - entry(j, i)) / ROUNDING;
            gap * gap <= entry(i, i) * entry(j, j) || rows[i].max(rows[j]) == ABSENT
        })
    }

    fn add(&self, triangle: &mut Triangle<'_>, blocks: &[(u32, [u8; 3])], transposed: bool) {
        triangle.clear();
        for &(element, _) in blocks {
            let (rows, matrix) = self.element(element);
            let [down, across] = if transposed { [1, rows.len()] } else { [rows.len(), 1] };
            for (i, &row) in rows.iter().enumerate().filter(|&(_, &row)| row != ABSENT) {
                for (j, &column) in rows.iter().enumerate().filter(|&(_, &column)| column <= row) {
                    triangle.add(row as usize, column as usize, matrix[i * down + j * across]);
                }
            }
        }
    }
}

impl Leaves for Matrices<'_> {
    fn assemble(
        &self,
        blocks: &[(u32, [u8; 3])],
        lower: &mut Triangle<'_>,
        upper: &mut Triangle<'_>,
    ) -> bool {
        let symmetric = blocks.iter().all(|&(element, _)| self.is_symmetric(element));
        self.add(lower, blocks, false);
        if !symmetric {
            self.add(upper, blocks, true);
        }
        symmetric
    }
}
