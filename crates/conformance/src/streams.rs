//! Checks that a stream follows the fall line: the chute and the bench, turned against the mesh.

use std::f64::consts::PI;

use sandflux_mesh::Shape;
use sandflux_model::{Exact, Source};
use sandflux_scheme::Point;

use crate::checks::{DRIFT, LOSS, PILE};
use crate::exercise::{Exercise, REPOSE, SIZE, Trial, distance, mesh_of};
use crate::measures::account;
use crate::report::Report;
use crate::task::Task;

/// Rows of a generated mesh lie at multiples of 60°, so these cover its directions.
const DEGREES: [f64; 4] = [0.0, 10.0, 25.0, 140.0];
const SLOPE: f64 = 1.5 * REPOSE;
/// The ends of the domain, in distance uphill from the foot, which passes through the origin.
const ENDS: [f64; 2] = [-0.6, 2.8];
const HALF_WIDTH: f64 = 1.0;
/// How far uphill the source is.
const SOURCE: f64 = 2.07;
/// The distance from the source to the crest, on the bench. On the chute the crest is above it.
const SETBACK: f64 = 0.48;
/// The volume of the pile at the foot, by the dimension less one. Its apex is about 0.56 uphill.
const VOLUME: [f64; 2] = [0.047, 0.027];
const STEPS: usize = 4;

/// Whether some words ask for these problems by name.
pub fn is_named(words: &str) -> bool {
    ["chute", "bench"].iter().any(|name| words.to_lowercase().contains(name))
}

pub fn tasks<'a>(trial: &'a Trial<'a>) -> Vec<Task<'a>> {
    let (angles, checks) = match trial.dim {
        1 => (&DEGREES[..1], &[LOSS, PILE][..]),
        _ => (&DEGREES[..], &[LOSS, DRIFT, PILE][..]),
    };
    let (mut chutes, mut benches) = (Vec::new(), Vec::new());
    for &degrees in angles {
        let (sin, cos) = degrees.to_radians().sin_cos();
        let turn = |[u, v]: Point| [cos * u - sin * v, sin * u + cos * v];
        let [min, max] = ENDS;
        let corners = [[min, -1.0], [max, -1.0], [max, 1.0], [min, 1.0]];
        let outline = corners.map(|[u, side]| turn([u, side * HALF_WIDTH])).into();
        let mesh = mesh_of(&match trial.dim {
            1 => Shape::Interval { min, max },
            _ => Shape::Polygon { outline, holes: Vec::new() },
        });
        let problem = |name: &str, crest: f64, volume: f64| {
            let name = if trial.dim == 1 { name.into() } else { format!("{name}, {degrees}°") };
            let source = Source::Point { at: turn([SOURCE, 0.0]), rate: 1.0 };
            Exercise::new(trial, mesh.clone(), source)
                .named(&name)
                .on(|point| ground([cos, sin], crest, point))
                .stepping(STEPS, volume / STEPS as f64)
        };
        let cone = unit_cone(trial.dim) * SETBACK.powi(trial.dim as i32 + 1);
        let volume = VOLUME[trial.dim - 1];
        chutes.push(Task::new(problem("chute", SOURCE + SETBACK, volume), checks, check));
        benches.push(Task::new(problem("bench", SOURCE - SETBACK, volume + cone), checks, check));
    }
    chutes.into_iter().chain(benches).collect()
}

/// The support, which rises along a unit vector from the origin to the crest.
fn ground([cos, sin]: Point, crest: f64, [x, y]: Point) -> f64 {
    SLOPE * (cos * x + sin * y).clamp(0.0, crest)
}

/// The volume of a cone of sand of radius 1.
fn unit_cone(dim: usize) -> f64 {
    REPOSE * if dim == 1 { 1.0 } else { PI / 3.0 }
}

fn check(problem: &Exercise<'_>, report: &mut Report) {
    let (name, mesh) = (&problem.name, problem.mesh());
    let Some(outcome) = problem.attempt(report) else { return };
    account(problem, &outcome, report);
    let Source::Point { at: source, .. } = problem.source else { return };
    let [cos, sin] = source.map(|part| part / distance(source));
    let is_low = |[x, y]: Point| cos * x + sin * y < SOURCE / 2.0;
    let (location, thickness) = (outcome.last.location, &outcome.last.thickness);
    let integral = |integrand: &dyn Fn(Point, f64) -> f64| {
        let at_node = |(node, &depth)| integrand(location.position(mesh, node), depth);
        location.integral(mesh, &thickness.iter().enumerate().map(at_node).collect::<Vec<_>>())
    };
    let low_sand = |point, depth: f64| if is_low(point) { depth.max(0.0) } else { 0.0 };
    let aside = integral(&|p, d| low_sand(p, d) * (cos * p[1] - sin * p[0])) / integral(&low_sand);

    // A cone meets the crest at a tangent, so the mesh leaves open where it overflows, by
    // √(setback·h). The pile below a bench may lie that far aside.
    let top = problem.setup.support.iter().copied().fold(0.0, f64::max);
    let (size, bench) = (SIZE[mesh.dim() - 1], top < SLOPE * SOURCE);
    let slack = if bench { (SETBACK * size).sqrt() } else { 0.0 };
    if mesh.dim() == 2 {
        report.measure(DRIFT, name, aside.abs() / (slack + size));
    }
    let shift = if aside.is_finite() { aside.clamp(-slack, slack) } else { 0.0 };

    // Cells cut across the crest, so the mesh has it only to half a cell. Within that, the exact
    // bench takes the crest that fits the cone on top.
    let on_top = integral(&|point, depth| if is_low(point) { 0.0 } else { depth.max(0.0) });
    let radius = (on_top / unit_cone(mesh.dim())).powf(1.0 / mesh.corners() as f64);
    let setback = radius.max(SETBACK - size / 2.0).min(SETBACK + size / 2.0);
    let crest = if bench { SOURCE - setback } else { top / SLOPE };
    let support: Vec<f64> = mesh.points().iter().map(|&p| ground([cos, sin], crest, p)).collect();
    let state = Exact::of(mesh, &support, std::slice::from_ref(&problem.source), REPOSE, true)
        .and_then(|exact| exact.at(problem.tau * problem.steps as f64))
        .expect("these problems have exact solutions");
    let truth = |[x, y]: Point| match is_low([x, y]) {
        true => state.thickness([x + shift * sin, y - shift * cos]),
        false => state.thickness([x, y]),
    };
    let error = integral(&|point, depth| (depth - truth(point)).abs());
    report.measure(PILE, name, error / integral(&|point, _| truth(point)));
}
