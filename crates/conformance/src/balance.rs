//! Checks that sand is neither made nor lost, and that it rests when it should.

use sandflux_model::Source;
use sandflux_scheme::{Boundary, Location};

use crate::accuracy::check_slope;
use crate::problem::{Outcome, Problem, REPOSE, difference, greatest};
use crate::report::Check;
use crate::{Report, Trial};

const LOSS: Check = Check {
    name: "volume balance",
    limit: 1e-6,
    fault: "it loses sand: what is kept and spilled is less than what was poured",
};
const GAIN: Check =
    Check { fault: "it makes sand: what is kept and spilled is more than what was poured", ..LOSS };
pub const LEAK: Check = Check {
    name: "nothing spills",
    limit: 1e-4,
    fault: "it reports sand crossing a wall, or a boundary that the pile has not reached",
};
pub const INFLOW: Check =
    Check { name: "nothing enters", limit: 1e-4, fault: "it draws sand in over the boundary" };
const REST: Check = Check {
    name: "rest",
    limit: 1e-4,
    fault: "the surface moves with no source, where no sand is too steep",
};
const START: Check = Check {
    name: "initial pile",
    limit: 0.01,
    fault: "its first state does not hold the volume of the setup's initial pile",
};
const RISE: Check = Check {
    name: "even rise",
    limit: 0.01,
    fault: "the surface in a closed silo does not end up rising at rate / area",
};

pub fn check(trial: &Trial<'_>, report: &mut Report) {
    rest(trial, report);
    collapse(trial, report);
    if trial.boundaries.contains(&Boundary::Wall) {
        silo(trial, report);
    }
    if trial.boundaries.contains(&Boundary::Outflow) {
        ramp(trial, report);
    }
}

/// Measures kept + spilled − entered against what was there or poured.
pub fn account(problem: &Problem<'_>, outcome: &Outcome, report: &mut Report) {
    let supplied = outcome.first.volume(problem.mesh()) + outcome.poured;
    let excess = outcome.last.volume(problem.mesh()) + outcome.spilled - outcome.entered - supplied;
    report.measure(
        if excess < 0.0 { LOSS } else { GAIN },
        &problem.name,
        (excess / supplied).abs(),
    );
}

fn rest(trial: &Trial<'_>, report: &mut Report) {
    let bare = Problem::steep_cone(trial).named("bare steep cone").left_alone_at(0.0);
    let gentle = Problem::flat(trial).named("gentle pile").left_alone_at(REPOSE / 2.0);
    let mut stopped = Problem::flat(trial).named("source stopped");
    stopped.source = Source::During { from: 0.0, until: Some(0.05), source: stopped.source.into() };
    for problem in [bare.stepping(1, 0.05), gentle.stepping(1, 0.05), stopped.stepping(2, 0.05)] {
        if let Some(outcome) = report.solved(&problem.name, problem.solve()) {
            let moved = difference(&outcome.before_last.surface(), &outcome.last.surface());
            report.measure(REST, &problem.name, moved);
        }
    }
}

/// A pile that starts twice as steep as repose.
fn collapse(trial: &Trial<'_>, report: &mut Report) {
    let problem = Problem::flat(trial).named("collapse").left_alone_at(2.0 * REPOSE);
    let (problem, mesh) = (problem.clone().stepping(1, 0.05), problem.mesh());
    let Some(outcome) = report.solved(&problem.name, problem.solve()) else { return };
    let given = Location::Vertex.integral(mesh, &problem.setup.initial);
    report.measure(START, &problem.name, (outcome.first.volume(mesh) / given - 1.0).abs());
    account(&problem, &outcome, report);
    check_slope(&problem, &outcome.last, report);
}

fn silo(trial: &Trial<'_>, report: &mut Report) {
    let problem = Problem::flat(trial).named("silo, Wall").within(Boundary::Wall).stepping(4, 0.5);
    let Some(outcome) = report.solved(&problem.name, problem.solve()) else { return };
    account(&problem, &outcome, report);
    let crossed = outcome.spilled.abs() + outcome.entered.abs();
    report.measure(LEAK, &problem.name, crossed / outcome.poured);
    let rise = problem.tau / problem.mesh().total_measure();
    let nodes = outcome.last.thickness.iter().zip(&outcome.before_last.thickness);
    report.measure(RISE, &problem.name, greatest(nodes.map(|(now, was)| (now - was) / rise - 1.0)));
}

/// A plane steeper than repose, which falls inward along half of its boundary.
fn ramp(trial: &Trial<'_>, report: &mut Report) {
    let problem = Problem::flat(trial).named("ramp, Outflow").within(Boundary::Outflow);
    let problem = problem.on(|[x, _]| 3.0 + 1.5 * REPOSE * x).stepping(4, 0.05);
    let Some(outcome) = report.solved(&problem.name, problem.solve()) else { return };
    account(&problem, &outcome, report);
    report.measure(INFLOW, &problem.name, outcome.entered.abs() / outcome.poured);
}
