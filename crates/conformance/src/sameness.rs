//! Checks that the result depends on the problem alone: not on its numbering or axes,
//! on earlier runs, or on an interruption.

use std::sync::Arc;

use sandflux_model::Source;
use sandflux_scheme::{Mesh, Point, Solution};

use crate::checks::{Check, RENUMBERED, REPEATED, RESTORED, ROTATED};
use crate::exercise::{Exercise, Trial};
use crate::measures::{difference, flux_difference};
use crate::report::Report;
use crate::task::Task;

/// How much more than the surface a flux may differ, since solvers resolve it less well.
const FLUX_ALLOWANCE: f64 = 20.0;

pub fn tasks<'a>(trial: &'a Trial<'a>) -> Vec<Task<'a>> {
    let mut problem = Exercise::steep_cone(trial).stepping(3, 0.025);
    if trial.info.sampled_sources {
        // The point lies on no vertex or edge, where cells would share it.
        problem = problem.named("off-centre point");
        let at = [-0.107, if trial.dim == 1 { 0.0 } else { 0.013 }];
        problem.source = Source::Point { at, rate: 1.0 };
    } else {
        problem = problem.named("off-centre source");
        problem.source = Source::Disk { centre: [-0.1, 0.0], radius: 0.25, rate: 1.0 };
    }
    vec![Task::new(problem, &[REPEATED, RESTORED, RENUMBERED, ROTATED], check)]
}

fn check(problem: &Exercise<'_>, report: &mut Report) {
    let (name, pointwise) = (&problem.name, problem.trial.info.pointwise_flux);
    let Some(original) = problem.attempt(report) else { return };
    let mut compare = |check: Check, map: &Map, solve: fn(&Exercise<'_>) -> Solved| {
        if !report.wants(check, name) {
            return;
        }
        let mapped = map.apply(problem);
        let other =
            solve(&mapped).map_err(|cause| format!("in the check of {}, {cause}", check.name));
        if let Some(other) = report.solved(name, other) {
            report.measure(check, name, map.gap(problem, &original.last, &other, pointwise));
        }
    };

    let same = Map { turn: [1.0, 0.0], shuffled: false };
    compare(REPEATED, &same, straight);
    compare(RESTORED, &same, resumed);
    // In one dimension the only rotation is a half turn.
    let turn = if problem.trial.dim == 1 { [-1.0, 0.0] } else { [0.6, 0.8] };
    compare(RENUMBERED, &Map { shuffled: true, ..same }, straight);
    compare(ROTATED, &Map { turn, ..same }, straight);
}

type Solved = Result<Solution, String>;

fn straight(problem: &Exercise<'_>) -> Solved {
    problem.solve().map(|outcome| outcome.last)
}

/// Solves a problem with a new instance for each step.
fn resumed(problem: &Exercise<'_>) -> Solved {
    let start = || problem.start().map_err(|error| error.to_string());
    let mut scheme = start()?;
    for step in 0..problem.steps {
        problem.advance(&mut *scheme, step..step + 1)?;
        let state = scheme.save();
        scheme = start()?;
        scheme.restore(&state).map_err(|error| format!("it refuses its own state: {error}"))?;
    }
    Ok(scheme.solution())
}

/// A change of a problem that should not change its solution.
#[derive(Clone, Copy)]
struct Map {
    /// The cosine and sine of a rotation.
    turn: Point,
    shuffled: bool,
}

impl Map {
    fn rotate(&self, [x, y]: Point) -> Point {
        let [cos, sin] = self.turn;
        [cos * x - sin * y, sin * x + cos * y]
    }

    /// The new index of one of `count` things. The factor is a prime above any count here.
    fn index(&self, old: usize, count: usize) -> usize {
        if self.shuffled { (old * 7919 + 1) % count } else { old }
    }

    fn reorder<T: Clone>(&self, items: &[T]) -> Vec<T> {
        let mut reordered = items.to_vec();
        for (old, item) in items.iter().enumerate() {
            reordered[self.index(old, items.len())] = item.clone();
        }
        reordered
    }

    fn apply<'a>(&self, problem: &Exercise<'a>) -> Exercise<'a> {
        if !self.shuffled && self.turn == [1.0, 0.0] {
            return problem.clone();
        }
        let mesh = problem.mesh();
        let points: Vec<Point> = mesh.points().iter().map(|&point| self.rotate(point)).collect();
        let corners = |cell: usize| {
            let renumber = |&vertex: &u32| self.index(vertex as usize, points.len()) as u32;
            let mut corners: Vec<u32> = mesh.cell(cell).iter().map(renumber).collect();
            if self.shuffled {
                corners.rotate_left(cell % mesh.corners());
                corners.swap(0, cell / 3 % 2);
            }
            corners
        };
        let cells = self.reorder(&(0..mesh.cell_count()).map(corners).collect::<Vec<_>>()).concat();
        let mapped = Mesh::new(mesh.dim(), self.reorder(&points), cells);

        let mut result = problem.clone();
        result.setup.mesh = Arc::new(mapped.expect("a mesh stays sound when turned or renumbered"));
        result.setup.support = self.reorder(&problem.setup.support);
        if let Source::Disk { centre, .. } | Source::Point { at: centre, .. } = &mut result.source {
            *centre = self.rotate(*centre);
        }
        result
    }

    /// How far a solution of the mapped problem is from the mapped solution, at cell
    /// centres. A flux that is not pointwise need not be unique, and is left out.
    fn gap(
        &self,
        problem: &Exercise<'_>,
        original: &Solution,
        other: &Solution,
        flux: bool,
    ) -> f64 {
        let mapped = self.apply(problem);
        let (mesh, image) = (problem.mesh(), mapped.mesh());
        let twin = |cell| self.index(cell, mesh.cell_count());
        let pair = |cell| {
            let first = original.location.mean(mesh, &original.thickness, cell);
            (first, other.location.mean(image, &other.thickness, twin(cell)))
        };
        let (first, second): (Vec<f64>, Vec<f64>) = (0..mesh.cell_count()).map(pair).unzip();
        let flux_gap = flux_difference(
            mesh,
            |cell| self.rotate(original.centre_flux(mesh, cell)),
            |cell| other.centre_flux(image, twin(cell)),
        );
        difference(&first, &second).max(if flux { flux_gap / FLUX_ALLOWANCE } else { 0.0 })
    }
}
