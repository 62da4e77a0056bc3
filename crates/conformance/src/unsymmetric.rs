//! Checks against exact solutions that have no symmetry for an error to hide behind.

use sandflux_mesh::Shape;
use sandflux_model::{Exact, Formula, Source};
use sandflux_scheme::{Boundary, Point};

use crate::checks::{FLUX, LOSS, PILE, SURFACE};
use crate::exercise::{Exercise, REPOSE, Trial, mesh_of};
use crate::measures::{account, flux_difference, pile_error};
use crate::report::Report;
use crate::task::Task;

/// Turns a point by 23°, against the rows of the mesh.
fn turn([x, y]: Point) -> Point {
    let (sin, cos) = 23_f64.to_radians().sin_cos();
    [cos * x - sin * y, sin * x + cos * y]
}

pub fn tasks<'a>(trial: &'a Trial<'a>) -> Vec<Task<'a>> {
    if trial.dim == 1 {
        return Vec::new();
    }
    let mut points = Exercise::flat(trial).named("two points").stepping(4, 0.03);
    points.source = Source::Point { at: [-0.187, 0.053], rate: 1.0 };
    points.other_source = Some(Source::Point { at: [0.331, -0.242], rate: 0.3 });
    let mut tasks = vec![Task::new(points, &[LOSS, PILE], check)];

    let (outlet, rain) =
        (trial.info.boundaries[0], Formula::parse("1").expect("a number is a formula"));
    let table = |name, corners: &[Point]| {
        let outline = corners.iter().copied().map(turn).collect();
        let mesh = mesh_of(&Shape::Polygon { outline, holes: Vec::new() });
        Exercise::new(trial, mesh, Source::Formula(rain.clone())).named(name).stepping(4, 0.25)
    };
    if outlet == Boundary::Wall {
        return tasks;
    }
    let open = table("rain on a table", &[[0.0, 0.0], [1.9, 0.0], [1.9, 1.3], [0.0, 1.3]]);
    let checks = &[LOSS, SURFACE, FLUX][..if trial.info.pointwise_flux { 3 } else { 2 }];
    tasks.push(Task::new(open, checks, check));
    if trial.info.boundaries.contains(&Boundary::Wall) {
        let corners = [[0.0, 0.0], [0.8, 0.0], [1.6, 0.0], [1.6, 1.6], [0.0, 1.6]];
        let mut walled = table("rain, partly open", &corners).within(Boundary::Wall);
        let mesh = walled.setup.mesh.clone();
        for facet in mesh.boundary_facets() {
            let [x, y] = mesh.facet_centre(facet);
            let [along, up] =
                [[1.0, 0.0], [0.0, 1.0]].map(|axis| turn(axis)[0] * x + turn(axis)[1] * y);
            if along < 0.8 && up < 1e-6 {
                walled.setup.boundary[facet] = outlet;
            }
        }
        tasks.push(Task::new(walled, &[LOSS, PILE], check));
    }
    tasks
}

/// Where the flux is singular, at a point source or the end of an opening, the pile is less
/// accurate, and the flux is not checked.
fn check(problem: &Exercise<'_>, report: &mut Report) {
    let (name, mesh, setup) = (&problem.name, problem.mesh(), &problem.setup);
    let Some(outcome) = problem.attempt(report) else { return };
    account(problem, &outcome, report);
    let is_open = |facet: usize| setup.boundary[facet] != Boundary::Wall;
    let exact = Exact::of_any(mesh, &setup.support, None, &problem.sources(), REPOSE, &is_open)
        .and_then(|exact| exact.at(problem.tau * problem.steps as f64))
        .expect("these problems have exact solutions");
    let smooth = problem.other_source.is_none() && mesh.boundary_facets().all(is_open);
    report.measure(
        if smooth { SURFACE } else { PILE },
        name,
        pile_error(mesh, &outcome.last, &exact),
    );
    if smooth && problem.trial.info.pointwise_flux {
        let found = |cell| outcome.last.centre_flux(mesh, cell);
        report.measure(
            FLUX,
            name,
            flux_difference(mesh, |cell| exact.flux(mesh.centre(cell)), found),
        );
    }
}
