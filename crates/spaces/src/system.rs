//! From element matrices to a solution.

use ndarray::{Array1, Array3, s};
use sandflux_linalg::{ABSENT, ElementSolver, NotFinite};

use crate::element::Shape;
use crate::space::Space;

/// Solves with the element matrices of one space. It analyses their pattern once, so keep it
/// from one solve to the next.
pub struct LinearSystem {
    solver: ElementSolver,
    /// The space's unknown for each of the solver's.
    numbers: Vec<usize>,
    /// The space's unknowns of each cell in turn.
    unknowns: Vec<u32>,
    cell_size: usize,
}

impl LinearSystem {
    /// The system of a space.
    pub fn new<S: Shape>(space: &Space<S>) -> Self {
        Self::on_cells(space, &Vec::from_iter(0..space.mesh().cell_count()))
    }

    /// The system of some cells. The unknowns of no such cell are zero in its solutions.
    pub(crate) fn on_cells<S: Shape>(space: &Space<S>, cells: &[usize]) -> Self {
        let unknowns: Vec<u32> =
            cells.iter().flat_map(|&cell| space.cell_unknowns(cell)).copied().collect();
        let mut compact = vec![ABSENT; space.size()];
        unknowns.iter().for_each(|&unknown| compact[unknown as usize] = 0);
        let numbers: Vec<usize> = (0..compact.len()).filter(|&i| compact[i] != ABSENT).collect();
        for (own, &unknown) in numbers.iter().enumerate() {
            compact[unknown] = own as u32;
        }
        let own: Vec<u32> = unknowns.iter().map(|&unknown| compact[unknown as usize]).collect();
        let elements: Vec<&[u32]> = own.chunks(space.cell_size()).collect();
        let centres: Vec<_> = cells.iter().map(|&cell| space.mesh().centre(cell)).collect();
        let solver = ElementSolver::new(numbers.len(), &elements, &centres);
        Self { solver, numbers, unknowns, cell_size: space.cell_size() }
    }

    /// Solves A·u = `load`, where A is the sum of the `matrices`, as
    /// [`Basis::bilinear`](crate::Basis::bilinear) gives them. The unknowns in `held` are zero, and
    /// their equations are dropped.
    ///
    /// Pivots are taken from the diagonal, and a symmetric form must be positive semidefinite: so
    /// eliminate a saddle point's second unknown first.
    ///
    /// # Errors
    /// If the matrices are not finite.
    ///
    /// # Panics
    /// If the arrays are not those of this system's space.
    pub fn solve(
        &mut self,
        mut matrices: Array3<f64>,
        load: Array1<f64>,
        held: &[usize],
    ) -> Result<Array1<f64>, NotFinite> {
        let mut is_held = vec![false; load.len()];
        held.iter().for_each(|&unknown| is_held[unknown] = true);
        let given = |&unknown: &usize| if is_held[unknown] { 0.0 } else { load[unknown] };
        let mut values: Vec<f64> = self.numbers.iter().map(given).collect();
        let slots =
            self.unknowns.iter().enumerate().filter(|&(_, &unknown)| is_held[unknown as usize]);
        for (slot, _) in slots {
            let (cell, index) = (slot / self.cell_size, slot % self.cell_size);
            matrices.slice_mut(s![cell, index, ..]).fill(0.0);
            matrices.slice_mut(s![cell, .., index]).fill(0.0);
            matrices[[cell, index, index]] = 1.0;
        }
        let matrices = matrices.as_standard_layout();
        self.solver.factor(matrices.as_slice().expect("the layout is standard"))?;
        self.solver.solve(&mut values);
        let mut solution = Array1::zeros(load.len());
        for (&unknown, value) in self.numbers.iter().zip(values) {
            solution[unknown] = value;
        }
        Ok(solution)
    }
}
