//! Checks each feature that a scheme declares against an exact solution.
//!
//! All the problems are on the unit disc or on (−1, 1), where d = 1 − R is the distance to the edge.

use sandflux_model::{Formula, Source};
use sandflux_scheme::{Boundary, Feature, LocalRepose, Place, Point, VaryingRepose};

use crate::checks::{FLUX, LOSS, SURFACE, WEAK_FLUX};
use crate::exercise::{Exercise, Outcome, REPOSE, Trial, distance};
use crate::measures::{account, flux_difference, surface_error, weak_flux_error};
use crate::report::Report;
use crate::task::Task;

/// The height over which Kim's law halves the repose.
const KIM_HEIGHT: f64 = 0.1;
/// The radius of the elastic core in the torsion problem.
const CORE: f64 = 0.7;
/// A step of this length leaves nothing of the way to a steady state.
const LONG: f64 = 1e4;

pub fn tasks<'a>(trial: &'a Trial<'a>) -> Vec<Task<'a>> {
    let has = |feature| trial.info.features.contains(&feature);
    let rain = |name: &str, rate: &str| {
        let rate = Formula::parse(rate).expect("these formulas are sound");
        Exercise::new(trial, trial.mesh.clone(), Source::Formula(rate)).named(name)
    };
    let mut tasks = Vec::new();
    if !trial.info.boundaries.contains(&Boundary::Open) {
        return tasks;
    }
    if has(Feature::VaryingRepose) {
        let mut problem = rain("Kim's law", "1").stepping(2, 0.08);
        problem.setup.varying_repose = Some(VaryingRepose::new(|_, _, surface| {
            let growth = 1.0 + surface.abs() / KIM_HEIGHT;
            LocalRepose::new(
                REPOSE / growth,
                -surface.signum() * REPOSE / (KIM_HEIGHT * growth * growth),
            )
        }));
        tasks.push(Task::new(problem, &[LOSS, SURFACE], kim));

        let mut problem = rain("falling repose", "if(t < 1, 2, 0)").stepping(2, 1.0);
        problem.setup.varying_repose = Some(VaryingRepose::new(|Place { point, .. }, time, _| {
            LocalRepose::new(REPOSE * (0.5 + distance(point)) / (1.0 + time), 0.0)
        }));
        tasks.push(Task::new(problem, &[LOSS, SURFACE], falling));
    }
    if has(Feature::Signed) {
        let mut problem = rain("Bean's loop", "if(t < 0.2, 1, -2.5)").stepping(2, 0.2);
        problem.setup.signed = true;
        tasks.push(Task::new(problem, &[LOSS, SURFACE], bean));
    }
    if has(Feature::Diffusion) {
        let mut problem = rain("torsion", "1").stepping(3, 3.0);
        problem.setup.diffusion = CORE / (trial.dim as f64 * REPOSE);
        tasks.push(Task::new(problem, &[LOSS, SURFACE, WEAK_FLUX], torsion));
    }
    if has(Feature::Steady) {
        let mut problem = rain("steady table", "1").stepping(1, LONG);
        problem.setup.steady = true;
        let checks = [LOSS, SURFACE, WEAK_FLUX, FLUX];
        tasks.push(Task::new(
            problem,
            &checks[..3 + usize::from(trial.info.pointwise_flux)],
            table,
        ));
    }
    tasks
}

/// Solves a problem, and holds it to a surface that is given by the distance R from the centre.
fn check_surface(
    problem: &Exercise<'_>,
    report: &mut Report,
    surface: impl Fn(f64) -> f64,
) -> Option<Outcome> {
    let outcome = problem.attempt(report)?;
    account(problem, &outcome, report);
    let exact = |point| surface(distance(point));
    report.measure(
        SURFACE,
        &problem.name,
        surface_error(problem.mesh(), &outcome.last, exact, exact),
    );
    Some(outcome)
}

/// With k0 = k/(1 + |w|/a), the surface is min(t, a·(√(1 + 2kd/a) − 1)).
fn kim(problem: &Exercise<'_>, report: &mut Report) {
    let time = problem.tau * problem.steps as f64;
    let full = |d: f64| KIM_HEIGHT * ((1.0 + 2.0 * REPOSE * d / KIM_HEIGHT).sqrt() - 1.0);
    check_surface(problem, report, |radius| full(1.0 - radius).min(time));
}

/// The table fills, and then sheds sand as its repose falls. At t = 2 the surface is the integral
/// of k·(1/2 + R)/3 from the edge.
fn falling(problem: &Exercise<'_>, report: &mut Report) {
    check_surface(problem, report, |radius| REPOSE * (2.0 - radius - radius * radius) / 6.0);
}

/// The surface rises by 0.2 and falls by 0.5, and keeps between −k·d and k·d.
fn bean(problem: &Exercise<'_>, report: &mut Report) {
    check_surface(problem, report, |radius| {
        let limit = REPOSE * (1.0 - radius);
        (limit.min(0.2) - 0.5).max(-limit)
    });
}

/// In n dimensions the steady flux is x/n. Within R₀ = n·ν·k, it is diffusion alone.
fn torsion(problem: &Exercise<'_>, report: &mut Report) {
    let dim = problem.mesh().dim() as f64;
    let surface = |radius: f64| {
        let dome = REPOSE * (CORE * CORE - radius * radius).max(0.0) / (2.0 * CORE);
        REPOSE * (1.0 - radius.max(CORE)) + dome
    };
    let Some(outcome) = check_surface(problem, report, surface) else { return };
    let error = weak_flux_error(problem.mesh(), &outcome.last, |point| steady_flux(dim, point));
    report.measure(WEAK_FLUX, &problem.name, error);
}

fn table(problem: &Exercise<'_>, report: &mut Report) {
    let (mesh, name) = (problem.mesh(), &problem.name);
    let Some(outcome) = check_surface(problem, report, |radius| REPOSE * (1.0 - radius)) else {
        return;
    };
    let exact = |point| steady_flux(mesh.dim() as f64, point);
    report.measure(WEAK_FLUX, name, weak_flux_error(mesh, &outcome.last, exact));
    if problem.trial.info.pointwise_flux {
        let found = |cell| outcome.last.centre_flux(mesh, cell);
        report.measure(FLUX, name, flux_difference(mesh, |cell| exact(mesh.centre(cell)), found));
    }
}

/// The flux that carries a unit rain to the edge.
fn steady_flux(dim: f64, point: Point) -> Point {
    point.map(|x| x / dim)
}
