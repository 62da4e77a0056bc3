//! What the tests share.

use std::path::{Path, PathBuf};

use sandflux_mixed::{LowestOrder, Mixed, Pair};
use sandflux_runner::{Case, Error, Run, Runner};
use sandflux_scheme::{Factory, Registry};
use sandflux_spaces::quadrature::{Rule, vertex_and_centre_rule};
use sandflux_spaces::{DiscontinuousP1, Element, Rt1, Scalar, Vector};

/// RT1 on the support itself.
pub struct Curved;

impl Pair for Curved {
    const NAME: &'static str = "curved";
    const SUMMARY: &'static str = "";
    const FLUX: &'static dyn Element<Vector> = &Rt1;
    const SURFACE: &'static dyn Element<Scalar> = &DiscontinuousP1;
    const RULE: Rule = vertex_and_centre_rule;
    const CURVED_SUPPORT: bool = true;
}

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// An example, loaded from its library.
pub fn example(library: &str) -> Factory {
    let path = std::env::current_exe().unwrap().with_file_name(library);
    Registry::default().load(&path).unwrap().clone()
}

pub fn plain() -> Factory {
    Factory::of::<Mixed<LowestOrder>>()
}

/// Runs the case with these keys. Its files are those of `tests/reference`.
pub fn try_run(factory: Factory, keys: &str) -> Result<Run, Error> {
    let text = format!("(scheme: {:?}, {keys})", factory.info().name);
    let mut registry = Registry::default();
    registry.add(factory).unwrap();
    let runner = Runner::new(registry);
    runner.run(&Case::parse("case", &text, &root().join("tests/reference"), runner.limits())?)
}

/// Likewise, for a case that must be solved in the steps that it gives.
#[track_caller]
pub fn run(factory: Factory, keys: &str) -> Run {
    let run = try_run(factory, keys).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(run.summary.retries, 0);
    run
}
