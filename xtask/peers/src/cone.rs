//! One step of scheme B on a flat support, as a second-order cone programme for Clarabel:
//!
//! minimize k0·(t, 1)ʰ + τ/2·‖div Q‖² − (g, div Q) with |Q| ≤ t at each corner.

use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use sandflux_runner::Run;
use serde_json::{Value, json};

use crate::{Failure, basis, last_tau};

/// The slope of repose of the paper's cases.
const REPOSE: f64 = 0.4;

#[derive(Default)]
struct Triplets(Vec<usize>, Vec<usize>, Vec<f64>);

impl Triplets {
    fn push(&mut self, row: usize, column: usize, value: f64) {
        self.0.push(row);
        self.1.push(column);
        self.2.push(value);
    }

    fn build(self, rows: usize, columns: usize) -> CscMatrix<f64> {
        CscMatrix::new_from_triplets(rows, columns, self.0, self.1, self.2)
    }
}

/// Solves the run's last step again: the seconds, and the greatest difference in the surface.
pub fn last_step(run: &Run) -> Result<Value, Failure> {
    let (mesh, solution, tau) = (&*run.mesh, &run.last().solution, last_tau(run)?);
    let (edges, cells) = (mesh.facet_count(), mesh.cell_count());
    // g = W + τ·div Q is the surface before the step, plus what was poured.
    let load = |cell: usize| {
        let corners = solution.flux[3 * cell..].iter().zip(mesh.barycentric_gradients(cell));
        solution.thickness[cell]
            + tau * corners.map(|(q, g)| q[0] * g[0] + q[1] * g[1]).sum::<f64>()
    };
    let (mut quadratic, mut cones) = (Triplets::default(), Triplets::default());
    let mut linear = vec![0.0; edges + 3 * cells];
    for cell in 0..cells {
        // Measures are relative to the mean, so that Clarabel's absolute tolerances suit.
        let measure = mesh.measure(cell) * cells as f64;
        let functions =
            [0, 1, 2].map(|i| (mesh.cell_facets(cell)[i] as usize, basis(mesh, cell, i)));
        for (i, &(edge, (corners, divergence))) in functions.iter().enumerate() {
            linear[edge] -= measure * load(cell) * divergence;
            for &(other, (_, theirs)) in functions.iter().filter(|(other, _)| edge <= *other) {
                quadratic.push(edge, other, tau * measure * divergence * theirs);
            }
            for (j, value) in corners.iter().enumerate().filter(|&(j, _)| j != i) {
                (0..2).for_each(|k| cones.push(9 * cell + 3 * j + 1 + k, edge, -value[k]));
            }
            linear[edges + 3 * cell + i] = REPOSE * measure / 3.0;
            cones.push(9 * cell + 3 * i, edges + 3 * cell + i, -1.0);
        }
    }
    let (quadratic, matrix) =
        (quadratic.build(linear.len(), linear.len()), cones.build(9 * cells, linear.len()));
    let cones = vec![SupportedConeT::SecondOrderConeT(3); 3 * cells];
    let settings = DefaultSettings { verbose: false, ..DefaultSettings::default() };

    let clock = Instant::now();
    let mut solver =
        DefaultSolver::new(&quadratic, &linear, &matrix, &vec![0.0; 9 * cells], &cones, settings)?;
    solver.solve();
    let seconds = clock.elapsed().as_secs_f64();
    if solver.solution.status != SolverStatus::Solved {
        return Err(format!("Clarabel ended with {:?}", solver.solution.status).into());
    }
    let difference = (0..cells).map(|cell| {
        let outflow = |i: usize| {
            solver.solution.x[mesh.cell_facets(cell)[i] as usize] * basis(mesh, cell, i).1
        };
        (load(cell) - tau * (0..3).map(outflow).sum::<f64>() - solution.thickness[cell]).abs()
    });
    Ok(
        json!({ "seconds": seconds, "iterations": solver.solution.iterations, "difference": difference.fold(0.0, f64::max) }),
    )
}
