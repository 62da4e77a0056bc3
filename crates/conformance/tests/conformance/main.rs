//! The built-in schemes conform, and each deliberate fault is found and named.

mod wrong;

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
