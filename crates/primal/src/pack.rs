//! The cells of a patch side by side, for the interior-point method's loops.

use std::array;

use sandflux_linalg::Block;
use sandflux_nonlinearity::SlopeBound;
use sandflux_nonlinearity::lanes::{LANES, Lanes};
use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, scale};

use crate::elements::ActiveMesh;
use crate::problem::StepProblem;

/// A vector on each cell of a pack.
pub(crate) type Vectors = Vector<Lanes>;

/// Consecutive cells. The last pack is filled up with copies of a cell, of no measure.
pub(crate) struct Pack {
    /// The index of each cell in the mesh.
    pub cells: [u32; LANES],
    /// Each cell's unknowns, as in [`ActiveMesh::elements`].
    pub unknowns: [[u32; 3]; LANES],
    gradients: [Vectors; 3],
    pub support_slope: Vectors,
    pub measure: Lanes,
    /// 1/(d + 1), a node's share of a cell.
    pub share: f64,
    diagonal: [Lanes; 3],
    pub bounds: [SlopeBound; LANES],
    /// Their k0.
    pub repose: Lanes,
    /// Whether any cell is steeper than the sand.
    pub is_steep: bool,
    /// Each cell's [`StepProblem::error_scale`].
    pub error_scale: Lanes,
}

impl Pack {
    pub fn all(problem: &StepProblem<'_>, patch: &ActiveMesh) -> Vec<Self> {
        (0..patch.cells.len())
            .step_by(LANES)
            .map(|first| Self::new(problem, patch, first))
            .collect()
    }

    fn new(problem: &StepProblem<'_>, patch: &ActiveMesh, first: usize) -> Self {
        let places: [usize; LANES] = array::from_fn(|k| (first + k).min(patch.cells.len() - 1));
        let (cells, elements) =
            (places.map(|k| patch.cells[k]), places.map(|k| &patch.elements[k]));
        let diagonals = elements.map(|element| patch.diagonal(element, problem.step.tau));
        let bounds = cells.map(|cell| problem.ground.bound(cell));
        let gradient = |i: usize| [0, 1].map(|x| Lanes::from_fn(|k| elements[k].gradients[i][x]));
        Self {
            cells: cells.map(|cell| cell as u32),
            unknowns: elements.map(|element| element.nodes),
            gradients: [0, 1, 2].map(gradient),
            support_slope: [0, 1].map(|x| Lanes::from_fn(|k| elements[k].support_slope[x])),
            measure: Lanes::from_fn(|k| patch.elements.get(first + k).map_or(0.0, |e| e.measure)),
            share: elements[0].share,
            diagonal: [0, 1, 2].map(|i| Lanes::from_fn(|k| diagonals[k][i])),
            bounds,
            repose: Lanes(bounds.map(SlopeBound::repose)),
            is_steep: bounds.iter().any(|bound| bound.steepness() > 0.0),
            error_scale: Lanes::from_fn(|k| problem.error_scale(cells[k])),
        }
    }

    /// The mean and the gradient of a function with these values at the unknowns.
    #[inline(always)]
    pub fn evaluate(&self, values: &[f64]) -> (Lanes, Vectors) {
        let (mut sum, mut gradient) = (Lanes::ZERO, [Lanes::ZERO; 2]);
        for (i, basis) in self.gradients.into_iter().enumerate() {
            let value =
                Lanes::from_fn(|k| *values.get(self.unknowns[k][i] as usize).unwrap_or(&0.0));
            (sum, gradient) = (sum + value, add_scaled(gradient, value, basis));
        }
        (self.share * sum, gradient)
    }

    /// (v, ∇φᵢ) for each node of each cell.
    #[inline(always)]
    pub fn moments(&self, v: Vectors) -> [Lanes; 3] {
        let (v, [a, b, c]) = (scale(self.measure, v), self.gradients);
        [dot(v, a), dot(v, b), dot(v, c)]
    }

    /// Adds a number for each node of each cell to the unknowns.
    #[inline(always)]
    pub fn scatter(&self, parts: &[Lanes; 3], values: &mut [f64]) {
        for (k, unknowns) in self.unknowns.iter().enumerate() {
            for (&unknown, part) in unknowns.iter().zip(parts) {
                if let Some(value) = values.get_mut(unknown as usize) {
                    *value += part.0[k];
                }
            }
        }
    }

    /// Each cell's part of the matrix (η, φᵢ)ʰ/τ + (response(∇η), ∇φᵢ), where η is a basis
    /// function. A cell whose `skew` is zero has its block made exactly symmetric.
    #[inline(always)]
    pub fn assemble(
        &self,
        response: impl Fn(Vectors) -> Vectors,
        skew: Lanes,
        blocks: &mut [Block; LANES],
    ) {
        let mut columns = [[Lanes::ZERO; 3]; 3];
        for (j, column) in columns.iter_mut().enumerate() {
            *column = self.moments(response(self.gradients[j]));
            column[j] += self.diagonal[j];
        }
        for (i, j) in [(1, 0), (2, 0), (2, 1)] {
            let (own, mirror) = (columns[j][i], columns[i][j]);
            columns[j][i] =
                Lanes::from_fn(|k| if skew.0[k] == 0.0 { mirror.0[k] } else { own.0[k] });
        }
        for (k, block) in blocks.iter_mut().enumerate() {
            for (i, row) in block.iter_mut().enumerate() {
                *row = [columns[0][i].0[k], columns[1][i].0[k], columns[2][i].0[k]];
            }
        }
    }
}
