//! The built-in schemes conform, and each deliberate fault is found and named.

mod streams;
mod wrong;

use std::cell::RefCell;

use sandflux_conformance::{Suite, assert_conforms};
use sandflux_scheme::{Error, Factory};
use sandflux_scheme_p1::P1;
use sandflux_scheme_rt0::{Rt0, Rt0Upwind};

#[test]
fn p1_conforms() {
    assert_conforms(&Factory::of::<P1>());
}

#[test]
fn rt0_conforms() {
    assert_conforms(&Factory::of::<Rt0>());
}

#[test]
fn rt0_upwind_conforms() {
    assert_conforms(&Factory::of::<Rt0Upwind>());
}

#[test]
fn a_wrong_solver_or_option_is_bad_input_and_not_a_failed_check() {
    let factory = Factory::of::<Rt0>();
    let suite = Suite::new(&factory);
    for suite in [suite.clone().with_solver("alg2"), suite.with_options("(tolerance: -1.0)")] {
        assert!(matches!(suite.run(), Err(Error::Invalid(_))));
    }
}

#[test]
fn one_check_solves_only_its_own_problem() {
    let (factory, seen) = (Factory::of::<Rt0>(), RefCell::new(Vec::new()));
    let progress =
        |done, total, name: &str| seen.borrow_mut().push(format!("{done}/{total} {name}"));
    let suite = Suite::new(&factory).only("1d Rotation").only("1D rest, gentle");
    let report = suite.run_with_progress(&progress).unwrap();
    assert_eq!(seen.into_inner(), ["0/2 1D gentle pile", "1/2 1D off-centre source"]);
    let checks: Vec<_> = report.findings().iter().map(|finding| finding.check).collect();
    assert_eq!(checks, ["rest", "rotation"]);

    let refusal = Suite::new(&factory).only("rotate").run().unwrap_err().to_string();
    assert!(refusal.contains("\"rotate\"") && refusal.contains("; rotation"), "{refusal}");
}

#[test]
fn every_check_of_a_full_run_can_be_chosen() {
    let factory = Factory::of::<Rt0>();
    let suite = Suite::new(&factory);
    for finding in suite.clone().only("1D").run().unwrap().findings() {
        let alone = suite.clone().only(&format!("{} {}", finding.problem, finding.check));
        assert!(alone.run().unwrap().findings().contains(finding), "{finding:?}");
    }
}

#[test]
fn a_solver_is_checked_on_what_it_declares() {
    let factory = Factory::of::<Rt0>();
    let spilling = |solver| {
        let report = Suite::new(&factory).with_solver(solver).only("1D spilling balance").run();
        report.unwrap().findings().iter().map(|f| (f.problem.clone(), f.fault.is_none())).collect()
    };
    let [newton, picard]: [Vec<_>; 2] = ["newton", "picard"].map(spilling);
    assert_eq!(newton[1], ("1D spilling, Outflow".into(), true));
    assert_eq!(picard, newton[..1]);
}
