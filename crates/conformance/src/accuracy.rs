//! Checks against the exact solutions, and of the slope.

use sandflux_model::{Exact, ExactState};
use sandflux_scheme::{Boundary, Mesh, Solution};

use crate::balance::{self, INFLOW, LEAK};
use crate::problem::{Problem, REPOSE, SIZE, distance, flux_difference};
use crate::report::Check;
use crate::{Report, Trial};

pub const SURFACE: Check = Check {
    name: "surface error",
    limit: 0.06,
    fault: "the surface is far from the exact solution",
};
pub const FLUX: Check = Check {
    name: "flux error",
    limit: 0.2,
    fault: "the flux is far from the exact one, though the scheme declares a pointwise flux",
};
const WEAK_FLUX: Check = Check {
    name: "weak flux error",
    limit: 0.06,
    fault: "even the flux's mean against a smooth field is wrong; check its sign and scale",
};
const SLOPE: Check =
    Check { name: "slope", limit: 0.1, fault: "the sand stands steeper than its slope of repose" };

pub fn check(trial: &Trial<'_>, report: &mut Report) {
    for problem in [Problem::flat(trial), Problem::steep_cone(trial)] {
        against_exact(trial, &problem, report);
    }
    for &boundary in trial.boundaries.iter().filter(|&&boundary| boundary != Boundary::Wall) {
        let problem = Problem::flat(trial).named(&format!("spilling, {boundary:?}"));
        against_exact(trial, &problem.within(boundary).stepping(4, 0.25), report);
    }
}

fn against_exact(trial: &Trial<'_>, problem: &Problem<'_>, report: &mut Report) {
    let (name, mesh, setup) = (&problem.name, problem.mesh(), &problem.setup);
    let Some(outcome) = report.solved(name, problem.solve()) else { return };
    let sources = std::slice::from_ref(&problem.source);
    // A step's flux stands for the whole step, so it is compared at the middle.
    let [exact, midway] = [0.0, 0.5].map(|back| {
        let time = problem.tau * (problem.steps as f64 - back);
        Exact::of(mesh, &setup.support, sources, REPOSE, true)
            .and_then(|exact| exact.regularized(setup.epsilon.unwrap_or(0.0)).at(time))
            .expect("these problems have exact solutions")
    });

    balance::account(problem, &outcome, report);
    if exact.flux([1.0, 0.0]) == [0.0; 2] {
        report.measure(
            LEAK,
            name,
            (outcome.spilled.abs() + outcome.entered.abs()) / outcome.poured,
        );
    } else {
        report.measure(INFLOW, name, outcome.entered.abs() / outcome.poured);
    }
    let last = &outcome.last;
    if setup.support.iter().all(|&height| height == 0.0) {
        check_slope(problem, last, report);
    }
    report.measure(SURFACE, name, surface_error(mesh, last, &exact));

    let flux = |cell| last.centre_flux(mesh, cell);
    let exact_flux = |cell| midway.flux(mesh.centre(cell));
    if trial.suite.factory.info().pointwise_flux {
        report.measure(FLUX, name, flux_difference(mesh, exact_flux, flux));
    }
    // The test field is x.
    let [found, expected] = [&flux as &dyn Fn(usize) -> _, &exact_flux].map(|flux| {
        let outward = |cell| (0..2).map(|k| flux(cell)[k] * mesh.centre(cell)[k]).sum::<f64>();
        (0..mesh.cell_count()).map(|cell| mesh.measure(cell) * outward(cell)).sum::<f64>()
    });
    report.measure(WEAK_FLUX, name, (found / expected - 1.0).abs());
}

/// The L¹ error of the surface at the scheme's own nodes, relative to the pile's volume.
fn surface_error(mesh: &Mesh, solution: &Solution, exact: &ExactState) -> f64 {
    let location = solution.location;
    let nodes = solution.surface().into_iter().enumerate().map(|(node, surface)| {
        let point = location.position(mesh, node);
        ((surface - exact.surface(point)).abs(), exact.thickness(point))
    });
    let (errors, thickness): (Vec<f64>, Vec<f64>) = nodes.unzip();
    location.integral(mesh, &errors) / location.integral(mesh, &thickness)
}

/// Measures by how much the slope between cells a few sizes apart exceeds repose. That
/// has a meaning for a surface in any space.
pub fn check_slope(problem: &Problem<'_>, solution: &Solution, report: &mut Report) {
    let (mesh, surface) = (problem.mesh(), solution.surface());
    let sample = |cell| (mesh.centre(cell), solution.location.mean(mesh, &surface, cell));
    let samples: Vec<_> = (0..mesh.cell_count()).map(sample).collect();
    let least_run = 3.0 * SIZE[mesh.dim() - 1];
    let mut steepest = REPOSE;
    for (index, &(a, first)) in samples.iter().enumerate() {
        for &(b, second) in &samples[..index] {
            let run = distance([a[0] - b[0], a[1] - b[1]]).max(least_run);
            steepest = steepest.max((first - second).abs() / run);
        }
    }
    report.measure(SLOPE, &problem.name, steepest / REPOSE - 1.0);
}
