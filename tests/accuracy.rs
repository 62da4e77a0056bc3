//! The schemes against exact solutions.

use sandflux_runner::Measure;

use crate::common::{CONE, FLAT, SCHEMES, study};

/// `rt0` at the paper's sizes: its errors, its iterations and its account.
fn check_rt0(keys: &str, coarse_flux: f64) {
    let outcome = study(&format!(
        r#"case: ({FLAT}, {keys}, scheme: "rt0", tau: 0.005),
        sweeps: [(vary: H([0.04, 0.02]), against: Exact, expect: [
            Error(measure: surface_l1, at: 0.04, max: 0.006),
            Error(measure: flux_l1, at: 0.04, max: {coarse_flux}),
            Error(measure: surface_l1, at: 0.02, max: 0.0015),
            Error(measure: flux_l1, at: 0.02, max: 0.03),
        ])]"#
    ));
    for (.., row) in outcome.rows() {
        let summary = row.summary.as_ref().unwrap();
        assert_eq!(summary.steps, 20);
        assert!(summary.iterations <= 12 * 20, "{summary}");
        assert!((summary.volume.poured - 0.1).abs() <= 1e-11, "{summary}");
        assert!(summary.volume.imbalance().abs() <= 1e-10 * summary.volume.poured, "{summary}");
    }
}

#[test]
fn rt0_is_as_accurate_as_the_paper_on_the_flat_case() {
    check_rt0("r: 1.0000001", 0.055);
}

#[test]
fn rt0_is_as_accurate_as_the_paper_on_the_steep_cone() {
    check_rt0(&format!("{CONE}, epsilon: 0.005, r: 1.0000001"), 0.06);
}

#[test]
fn p1_is_as_accurate_as_the_paper_and_its_flux_converges_only_weakly() {
    let outcome = study(&format!(
        r#"case: ({FLAT}, scheme: "p1", tau: 0.01),
        sweeps: [
            (vary: H([0.04, 0.02]), against: Exact, expect: [
                Error(measure: surface_l1, at: 0.04, max: 0.018),
                Error(measure: surface_l1, at: 0.02, max: 0.009),
            ]),
            (name: "flux", vary: H([0.16, 0.08, 0.04, 0.02]), tie: (tau: Times(0.25)), expect: [
                Error(measure: flux_l1, min: 0.5),
                Order(measure: flux_l1, max: 0.1),
                Order(measure: flux_weak, min: 0.8),
                Error(measure: flux_weak, at: 0.02, max: 0.01),
            ]),
        ]"#
    ));
    let finest = outcome.sweeps[0].series[0].rows[1].summary.as_ref().unwrap();
    assert!(finest.volume.imbalance().abs() <= 1e-10 * finest.volume.poured, "{finest}");
}

#[test]
fn the_solution_for_a_positive_epsilon_separates_the_two_errors() {
    let outcome = study(&format!(
        r#"case: ({FLAT}, {CONE}, scheme: "rt0", tau: 0.02, epsilon: 0.04),
        sweeps: [
            (name: "own", vary: H([0.08, 0.04]), against: ExactAtEpsilon, expect: [
                Order(measure: surface_l1, min: 1.4),
                Error(measure: surface_l1, at: 0.04, max: 0.004),
            ]),
            (name: "limit", vary: H([0.08, 0.04]), against: Exact),
        ]"#
    ));
    let stalled = outcome.sweeps[1].series[0].rows[1].errors[&Measure::SurfaceL1];
    assert!((0.011..0.016).contains(&stalled), "{stalled}");
}

#[test]
fn every_scheme_converges_in_one_dimension_on_flat_and_steep_supports() {
    let line = "domain: Interval(min: -1, max: 1), repose: Slope(0.4), tau: 0.002, t_end: 0.106,
        sources: [Disk(centre: 0, radius: 0.2, rate: 1)]";
    let rest = r#"vary: H([0.04, 0.02, 0.01, 0.005]), against: Exact, expect: [
        Order(measure: surface_l1_integrated, min: 0.9),
        Error(measure: surface_l1, at: 0.005, max: 0.0005, scheme: "p1"),
        Error(measure: surface_l1, at: 0.005, max: 0.0005, scheme: "rt0"),
        Error(measure: surface_l1, at: 0.005, max: 0.005, scheme: "rt0-upwind"),
        Error(measure: flux_l1, at: 0.005, max: 0.02),
    ]"#;
    study(&format!(
        r#"cases: {{"flat": ({line}), "steep": ({line}, {CONE})}}, schemes: {SCHEMES:?},
        sweeps: [
            (name: "flat", case: "flat", {rest}),
            (name: "steep", case: "steep", tie: (epsilon: Times(0.5)), {rest}),
        ]"#
    ));
}
