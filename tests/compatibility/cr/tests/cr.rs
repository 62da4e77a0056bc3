//! Tests of `cr`, loaded from its library as the program loads it.

use std::path::Path;

use sandflux_runner::study::{Shard, Study};
use sandflux_runner::{Case, Run, Runner, Store};
use sandflux_scheme::{Factory, Registry};

fn loaded() -> Factory {
    let library = std::env::current_exe().unwrap().with_file_name("cr");
    Registry::default().load(&library).unwrap().clone()
}

fn runner(factory: Factory) -> Runner {
    let mut registry = Registry::default();
    registry.add(factory).unwrap();
    Runner::new(registry)
}

const CASE: &str = r#"domain: Disk(radius: 1), repose: Slope(0.4), t_end: 0.1, scheme: "cr",
    sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)]"#;
const CONE: &str = r#"support: Formula("max(0.4 - hypot(x, y), 0)")"#;

#[test]
fn conforms() {
    sandflux_conformance::assert_conforms(&loaded());
}

#[test]
fn is_accurate_on_the_flat_case() {
    let text = format!(
        "(case: ({CASE}, h: 0.04, tau: 0.005), sweeps: [(against: Exact, expect: [
            Error(measure: surface_l1, max: 0.004), Error(measure: flux_l1, max: 0.06)])])"
    );
    let (runner, folder) = (runner(loaded()), tempfile::tempdir().unwrap());
    let store = Store::new(folder.path());
    let study = Study::parse("flat", &text, Path::new(""), runner.limits()).unwrap();
    let plan = study.plan(&runner).unwrap();
    plan.execute(&store, Shard::WHOLE, &|_| ()).unwrap();
    let outcome = plan.collect(&store);
    println!("{outcome}");
    assert_eq!((outcome.faults(), outcome.sweeps[0].checks.len()), (vec![], 2));
}

#[test]
fn gives_the_same_numbers_linked_and_loaded() {
    let text = format!("({CASE}, {CONE}, h: 0.1, epsilon: 0.05, tau: 0.025)");
    let [linked, loaded]: [Run; 2] = [Factory::of::<cr::Cr>(), loaded()].map(|factory| {
        let runner = runner(factory);
        runner.run(&Case::parse("cone", &text, Path::new(""), runner.limits()).unwrap()).unwrap()
    });
    assert_eq!(linked.last().solution, loaded.last().solution);
    assert_eq!(linked.history, loaded.history);
}
