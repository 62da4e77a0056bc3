//! Solves a case with `rt0` on one thread, times a peer on the same mesh, and prints
//! both as JSON: `sandflux-peers clarabel|cholesky CASE.ron`.

mod cholesky;
mod cone;

mod edges;
mod timed;

use std::error::Error;
use std::path::Path;

use sandflux_runner::{Case, Runner};
use sandflux_scheme::{Factory, Registry};

use timed::Timed;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [peer, case] = &arguments[..] else {
        return Err("usage: sandflux-peers clarabel|cholesky CASE.ron".into());
    };
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global()?;
    let mut registry = Registry::default();
    registry.add(Factory::of::<Timed>())?;
    let runner = Runner::new(registry);
    let case = Case::read(Path::new(case), runner.limits())?;
    let (mut runs, mut last_step) = (Vec::new(), f64::INFINITY);
    for _ in 0..3 {
        runs.push(runner.run(&case)?);
        last_step = last_step.min(Timed::last_seconds());
    }
    let quickest =
        runs.into_iter().min_by(|a, b| a.summary.solve_seconds.total_cmp(&b.summary.solve_seconds));
    let run = quickest.ok_or("the case was not run")?;
    let tau = run.history.last().ok_or("the run has no step")?.tau;
    let mut report = match peer.as_str() {
        "clarabel" => cone::last_step(&run, tau)?,
        "cholesky" => cholesky::time(&run, tau)?,
        other => return Err(format!("there is no peer `{other}`").into()),
    };
    report["step"] = (run.summary.solve_seconds / run.summary.steps as f64).into();
    report["last_step"] = last_step.into();
    println!("{report}");
    Ok(())
}
