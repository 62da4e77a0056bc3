//! Seeded families of the cases in which a run could be plausibly wrong, against independent truth.

mod collapses;
mod pulses;
mod solves;
mod steps;
mod tables;

use std::sync::LazyLock;

use sandflux::{Case, Error, Run, Sandflux};
use sandflux_scheme::{Location, Point};

use crate::common::root;

const SCHEMES: [&str; 6] = ["march", "rt0", "rt0-upwind", "p1", "cr", "rt1"];

/// The library, with the shipped plugins.
static SANDFLUX: LazyLock<Sandflux> = LazyLock::new(|| {
    let plugins = ["cr", "rt1"].map(|name| std::env::current_exe().unwrap().with_file_name(name));
    Sandflux::with_plugins(&plugins).unwrap()
});

fn attempt(keys: &str) -> Result<Run, Error> {
    let runner = SANDFLUX.runner();
    runner.run(&Case::parse("case", &format!("({keys})"), &root(), runner.limits())?)
}

#[track_caller]
fn solve(keys: &str) -> Run {
    attempt(keys).unwrap_or_else(|error| panic!("{keys}\n{error}"))
}

/// The relative L¹ error of a run's last thickness: at the corners of the cells if it has its
/// values at the vertices, and otherwise at their centres.
fn error(run: &Run, truth: impl Fn(Point) -> f64) -> f64 {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let (mut error, mut size) = (0.0, 0.0);
    for cell in 0..mesh.cell_count() {
        let at_vertex = |&v: &u32| (mesh.points()[v as usize], solution.thickness[v as usize]);
        let values = match solution.location {
            Location::Vertex => mesh.cell(cell).iter().map(at_vertex).collect(),
            other => vec![(mesh.centre(cell), other.mean(mesh, &solution.thickness, cell))],
        };
        for (point, found) in values {
            let exact = truth(point);
            error += mesh.measure(cell) * (found - exact).abs();
            size += mesh.measure(cell) * exact;
        }
    }
    error / size
}

/// The error of the thickness that `--verify` gives for a run.
fn verified(run: &Run) -> f64 {
    let runner = SANDFLUX.runner();
    let case = Case::parse("case", &run.summary.input, &root(), runner.limits()).unwrap();
    runner.verify(&case, run).unwrap().thickness
}
