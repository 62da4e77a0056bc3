//! Checks against the exact solutions of the paper's cases.

use sandflux_model::Exact;
use sandflux_scheme::Boundary;

use crate::checks::{FLUX, INFLOW, LEAK, LOSS, SLOPE, SURFACE, WEAK_FLUX};
use crate::exercise::{Exercise, REPOSE, Trial};
use crate::measures::{account, check_slope, flux_difference, pile_error, weak_flux_error};
use crate::report::Report;
use crate::task::Task;

pub fn tasks<'a>(trial: &'a Trial<'a>) -> Vec<Task<'a>> {
    let spilling = |&boundary: &Boundary| {
        let problem = Exercise::flat(trial).named(&format!("spilling, {boundary:?}"));
        (problem.within(boundary).stepping(4, 0.25), vec![INFLOW, SLOPE])
    };
    let outlets = trial.info.boundaries.iter().filter(|&&boundary| boundary != Boundary::Wall);
    let contained =
        [(Exercise::flat(trial), vec![LEAK, SLOPE]), (Exercise::steep_cone(trial), vec![LEAK])];
    let task = |(problem, mut checks): (Exercise<'a>, Vec<_>)| {
        checks.extend([LOSS, SURFACE, WEAK_FLUX]);
        checks.extend(trial.info.pointwise_flux.then_some(FLUX));
        Task::new(problem, &checks, against_exact)
    };
    contained.into_iter().chain(outlets.map(spilling)).map(task).collect()
}

fn against_exact(problem: &Exercise<'_>, report: &mut Report) {
    let (name, mesh, setup) = (&problem.name, problem.mesh(), &problem.setup);
    let Some(outcome) = problem.attempt(report) else { return };
    let sources = std::slice::from_ref(&problem.source);
    // A flux that stands for a whole step is compared at the step's middle.
    let end = problem.tau * problem.steps as f64;
    let flux_time = if problem.trial.info.flux_at_end { end } else { outcome.midway };
    let [exact, then] = [end, flux_time].map(|time| {
        Exact::of(mesh, &setup.support, sources, REPOSE, true)
            .and_then(|exact| exact.regularized(setup.epsilon.unwrap_or(0.0)).at(time))
            .expect("these problems have exact solutions")
    });

    account(problem, &outcome, report);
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
    report.measure(SURFACE, name, pile_error(mesh, last, &exact));

    let flux = |cell| last.centre_flux(mesh, cell);
    let exact_flux = |cell| then.flux(mesh.centre(cell));
    if problem.trial.info.pointwise_flux {
        report.measure(FLUX, name, flux_difference(mesh, exact_flux, flux));
    }
    report.measure(WEAK_FLUX, name, weak_flux_error(mesh, last, |point| then.flux(point)));
}
