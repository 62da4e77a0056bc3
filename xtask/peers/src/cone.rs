//! One step of scheme B on a flat support, as a second-order cone programme for Clarabel:
//!
//! minimize k0·(t, 1)ʰ + τ/2·‖div Q‖² − (g, div Q) with |Q| ≤ t at each corner.

use std::error::Error;
use std::time::Instant;

use clarabel::algebra::CscMatrix;
use clarabel::solver::{DefaultSettings, DefaultSolver, IPSolver, SolverStatus, SupportedConeT};
use sandflux_runner::Run;
use serde_json::{Value, json};

use crate::edges::basis;

/// The slope of repose of the paper's cases.
const REPOSE: f64 = 0.4;
/// Clarabel's tolerance for the solution that both are measured against.
const EXACT: f64 = 1e-11;
/// The tolerances that it is timed at, loosest first.
const TOLERANCES: [f64; 7] = [1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10];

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

/// Solves the run's last step again, at the loosest of Clarabel's tolerances that is as accurate
/// as the run. An error is the L¹ distance of the thickness from Clarabel's at `EXACT`.
pub fn last_step(run: &Run, tau: f64) -> Result<Value, Box<dyn Error>> {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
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
    let solve = |tolerance: f64| -> Result<_, Box<dyn Error>> {
        let settings = DefaultSettings {
            verbose: false,
            tol_gap_abs: tolerance,
            tol_gap_rel: tolerance,
            tol_feas: tolerance,
            ..DefaultSettings::default()
        };
        let (clock, zeros) = (Instant::now(), vec![0.0; 9 * cells]);
        let mut solver =
            DefaultSolver::new(&quadratic, &linear, &matrix, &zeros, &cones, settings)?;
        solver.solve();
        let (seconds, found) = (clock.elapsed().as_secs_f64(), solver.solution);
        if found.status != SolverStatus::Solved {
            return Err(format!("Clarabel ended with {:?} at {tolerance:e}", found.status).into());
        }
        let thickness = (0..cells).map(|cell| {
            let outflow =
                |i: usize| found.x[mesh.cell_facets(cell)[i] as usize] * basis(mesh, cell, i).1;
            load(cell) - tau * (0..3).map(outflow).sum::<f64>()
        });
        Ok((thickness.collect::<Vec<_>>(), seconds))
    };

    let (exact, _) = solve(EXACT)?;
    let error = |thickness: &[f64]| {
        let apart =
            (0..cells).map(|cell| mesh.measure(cell) * (thickness[cell] - exact[cell]).abs());
        apart.sum::<f64>() / solution.volume(mesh)
    };
    let own_error = error(&solution.thickness);
    for tolerance in TOLERANCES {
        let (thickness, seconds) = solve(tolerance)?;
        let error = error(&thickness);
        if error <= own_error {
            return Ok(
                json!({ "seconds": seconds, "tolerance": tolerance, "error": error, "own_error": own_error }),
            );
        }
    }
    Err(format!("no tolerance of Clarabel's reached an error of {own_error:.1e}").into())
}
