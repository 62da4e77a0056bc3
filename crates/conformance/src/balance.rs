//! Checks that sand is neither made nor lost, and that it rests when it should.

use sandflux_model::Source;
use sandflux_scheme::{Boundary, Location};

use crate::checks::{INFLOW, LEAK, LOSS, REST, RISE, SLOPE, START};
use crate::exercise::{Exercise, REPOSE, Trial};
use crate::measures::{account, check_slope, difference, greatest};
use crate::report::Report;
use crate::task::Task;

pub fn tasks<'a>(trial: &'a Trial<'a>) -> Vec<Task<'a>> {
    let flat = |name| Exercise::flat(trial).named(name);
    let bare = Exercise::steep_cone(trial).named("bare steep cone").left_alone_at(0.0);
    let gentle = flat("gentle pile").left_alone_at(REPOSE / 2.0);
    let mut stopped = flat("source stopped");
    stopped.source = Source::During { from: 0.0, until: Some(0.05), source: stopped.source.into() };
    let steep = flat("collapse").left_alone_at(2.0 * REPOSE);
    let mut tasks = vec![
        Task::new(bare.stepping(1, 0.05), &[REST], rest),
        Task::new(gentle.stepping(1, 0.05), &[REST], rest),
        Task::new(stopped.stepping(2, 0.05), &[REST], rest),
        Task::new(steep.stepping(1, 0.05), &[START, LOSS, SLOPE], collapse),
    ];
    if trial.info.boundaries.contains(&Boundary::Wall) {
        let problem = flat("silo, Wall").within(Boundary::Wall).stepping(4, 0.5);
        tasks.push(Task::new(problem, &[LOSS, LEAK, RISE], silo));
    }
    if trial.info.boundaries.contains(&Boundary::Outflow) {
        let problem = flat("ramp, Outflow").within(Boundary::Outflow).stepping(4, 0.05);
        tasks.push(Task::new(problem.on(|[x, _]| 3.0 + 1.5 * REPOSE * x), &[LOSS, INFLOW], ramp));
    }
    tasks
}

fn rest(problem: &Exercise<'_>, report: &mut Report) {
    let Some(outcome) = problem.attempt(report) else { return };
    let moved = difference(&outcome.before_last.surface(), &outcome.last.surface());
    report.measure(REST, &problem.name, moved);
}

/// A pile that starts twice as steep as repose.
fn collapse(problem: &Exercise<'_>, report: &mut Report) {
    let mesh = problem.mesh();
    let Some(outcome) = problem.attempt(report) else { return };
    let given = Location::Vertex.integral(mesh, &problem.setup.initial);
    report.measure(START, &problem.name, (outcome.first.volume(mesh) / given - 1.0).abs());
    account(problem, &outcome, report);
    check_slope(problem, &outcome.last, report);
}

fn silo(problem: &Exercise<'_>, report: &mut Report) {
    let Some(outcome) = problem.attempt(report) else { return };
    account(problem, &outcome, report);
    let crossed = outcome.spilled.abs() + outcome.entered.abs();
    report.measure(LEAK, &problem.name, crossed / outcome.poured);
    let rise = problem.tau / problem.mesh().total_measure();
    let nodes = outcome.last.thickness.iter().zip(&outcome.before_last.thickness);
    report.measure(RISE, &problem.name, greatest(nodes.map(|(now, was)| (now - was) / rise - 1.0)));
}

/// A plane steeper than repose, which falls inward along half of its boundary.
fn ramp(problem: &Exercise<'_>, report: &mut Report) {
    let Some(outcome) = problem.attempt(report) else { return };
    account(problem, &outcome, report);
    report.measure(INFLOW, &problem.name, outcome.entered.abs() / outcome.poured);
}
