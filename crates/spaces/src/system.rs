//! From element matrices to a solution.

use ndarray::{Array1, Array3, s};
use sandflux_linalg::{ElementSolver, NotFinite};

use crate::element::Shape;
use crate::space::Space;

/// Solves with the element matrices of one space. It analyses their pattern once, so keep it
/// from one solve to the next.
pub struct LinearSystem {
    solver: ElementSolver,
    /// The unknowns of each cell in turn.
    unknowns: Vec<u32>,
    cell_size: usize,
}

impl LinearSystem {
    /// The system of a space.
    pub fn new<S: Shape>(space: &Space<S>) -> Self {
        let cells = 0..space.mesh().cell_count();
        let unknowns: Vec<_> = cells.clone().map(|cell| space.cell_unknowns(cell)).collect();
        let centres: Vec<_> = cells.map(|cell| space.mesh().centre(cell)).collect();
        Self {
            solver: ElementSolver::new(space.size(), &unknowns, &centres),
            unknowns: unknowns.concat(),
            cell_size: space.cell_size(),
        }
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
        let (mut values, mut is_held) = (load.to_vec(), vec![false; load.len()]);
        for &unknown in held {
            (values[unknown], is_held[unknown]) = (0.0, true);
        }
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
        Ok(values.into())
    }
}
