//! The unknowns that the solvers iterate on, and what they hand back.

use sandflux_linalg::ABSENT;
use sandflux_nonlinearity::vector::{Vector, dot};

use crate::patch::{ActiveMesh, Cutoff};
use crate::problem::StepProblem;
use crate::residuals::Residuals;

/// The unknowns on a patch.
#[derive(Clone)]
pub(crate) struct Iterate {
    /// The flux of each edge, and then any that are held fixed.
    pub flux: Vec<f64>,
    /// z at each corner of each cell.
    pub directions: Vec<[Vector; 3]>,
    /// For each edge, a number in [−1, 1] that stands for the sign of its flux.
    pub flux_signs: Vec<f64>,
    /// For each cell, the d/ε about which its friction is linearized. When ε falls this is
    /// kept, not the thickness d, since a film thins in proportion.
    pub expansions: Vec<f64>,
}

/// The regularization and the damping of one iteration.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Stage {
    /// |q| is smoothed to √(|q|² + μ²).
    pub mu: f64,
    pub epsilon: f64,
    /// The weight of z in the tangent: 1 gives Newton's matrix, and 0 Picard's.
    pub newton_weight: f64,
}

impl Stage {
    pub fn undamped(mu: f64, epsilon: f64) -> Self {
        Self { mu, epsilon, newton_weight: 1.0 }
    }
}

/// A converged step. The system was last linearized at `iterate` and `stage`.
pub(crate) struct Solved {
    pub iterate: Iterate,
    pub stage: Stage,
    pub iterations: u64,
    pub residuals: Residuals,
    pub cutoff: Cutoff,
}

impl Iterate {
    /// The last step's flux and directions.
    pub fn start(problem: &StepProblem<'_>, patch: &ActiveMesh) -> Self {
        let (ground, state) = (problem.ground, problem.state);
        let edges = patch.edges.iter();
        let flux: Vec<f64> = edges
            .map(|edge| patch.orientation(problem, edge) * state.flux[edge.facet as usize])
            .collect();
        let expansions = patch.cells.iter().map(|cell| {
            let epsilon =
                cell.bound.width(ground.epsilon).max(1e-9 * ground.width(cell.index as usize));
            // In a long step the sand would heap up far beyond any height that it will have.
            if ground.law.depends_on_surface() {
                return state.thickness[cell.index as usize] / epsilon;
            }
            cell.thickness(cell.outflows(&flux)).max(0.0) / epsilon
        });
        let directions = patch.cells.iter().map(|cell| state.directions[cell.index as usize]);
        let signs = flux.iter().map(|&flux| if flux == 0.0 { 0.0 } else { flux.signum() });
        Self {
            expansions: expansions.collect(),
            directions: directions.collect(),
            flux_signs: signs.collect(),
            flux,
        }
    }

    /// Adds a flux of this size down every critical slope. Newton's method learns at once that
    /// such a slope slides freely, where from rest it would take several iterations to speed up.
    pub fn add_sliding(&mut self, problem: &StepProblem<'_>, patch: &ActiveMesh, size: f64) {
        let mesh = &*problem.ground.mesh;
        for (cell, [z, ..]) in patch.cells.iter().zip(&self.directions) {
            let index = cell.index as usize;
            if !problem.is_critical(index) {
                continue;
            }
            // A facet's outward normal times its measure is −d·|σ|·∇λᵢ. Each side gives half.
            let factor = -0.5 * size * mesh.dim() as f64 * mesh.measure(index);
            for (i, gradient) in mesh.barycentric_gradients(index).into_iter().enumerate() {
                if let Some(flux) = self.flux.get_mut(cell.edges[i] as usize) {
                    *flux += cell.signs[i] * factor * dot(*z, gradient);
                }
            }
        }
    }

    /// This iterate of a smaller patch, carried over to a larger one.
    pub fn extended(
        &self,
        problem: &StepProblem<'_>,
        smaller: &ActiveMesh,
        larger: &ActiveMesh,
    ) -> Self {
        let mut iterate = Self::start(problem, larger);
        let mut cells = larger.cells.iter().enumerate();
        for (k, before) in smaller.cells.iter().enumerate() {
            let Some((place, cell)) = cells.find(|(_, cell)| cell.index == before.index) else {
                break;
            };
            iterate.directions[place] = self.directions[k];
            iterate.expansions[place] = self.expansions[k];
            for i in (0..3).filter(|&i| cell.edges[i] != ABSENT) {
                let (to, from) = (cell.edges[i] as usize, before.edges[i] as usize);
                iterate.flux[to] = cell.signs[i] * before.signs[i] * self.flux[from];
                iterate.flux_signs[to] = cell.signs[i] * before.signs[i] * self.flux_signs[from];
            }
        }
        iterate
    }
}
