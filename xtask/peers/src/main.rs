//! Solves a case with `rt0` on one thread, times a peer on the same mesh, and prints
//! both as JSON: `sandflux-peers clarabel|cholesky CASE.ron`.

mod cholesky;
mod cone;

use std::path::Path;

use sandflux_runner::{Case, Runner};
use sandflux_scheme::{Factory, Mesh, Point, Registry};
use sandflux_spaces::rt0;

type Failure = Box<dyn std::error::Error>;

fn main() -> Result<(), Failure> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [peer, case] = &arguments[..] else {
        return Err("usage: sandflux-peers clarabel|cholesky CASE.ron".into());
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut registry = Registry::default();
    registry.add(Factory::of::<sandflux_scheme_rt0::Rt0>())?;
    let runner = Runner::new(registry);
    let case = Case::read(Path::new(case), runner.limits())?;
    let runs = (0..3).map(|_| runner.run(&case)).collect::<Result<Vec<_>, _>>()?;
    let quickest =
        runs.into_iter().min_by(|a, b| a.summary.solve_seconds.total_cmp(&b.summary.solve_seconds));
    let run = quickest.ok_or("the case was not run")?;
    let mut report = match peer.as_str() {
        "clarabel" => cone::last_step(&run)?,
        "cholesky" => cholesky::time(&run)?,
        other => return Err(format!("there is no peer `{other}`").into()),
    };
    report["step"] = (run.summary.solve_seconds / run.summary.steps as f64).into();
    println!("{report}");
    Ok(())
}

/// The RT0 basis function of a cell's facet i, with unit normal component: its
/// values at the corners, and its divergence.
fn basis(mesh: &Mesh, cell: usize, i: usize) -> ([Point; 3], f64) {
    let facet = mesh.cell_facets(cell)[i] as usize;
    let divergence = rt0::sign(mesh, cell, facet) * mesh.facet_measure(facet) / mesh.measure(cell);
    let at =
        |j| [0, 1].map(|k| 0.5 * divergence * (mesh.corner(cell, j)[k] - mesh.corner(cell, i)[k]));
    ([at(0), at(1), at(2)], divergence)
}

/// The length of a run's last step.
fn last_tau(run: &sandflux_runner::Run) -> Result<f64, Failure> {
    Ok(run.history.last().ok_or("the run has no step")?.tau)
}
