//! The recovered flux and the estimate of the error, against exact solutions.

use std::f64::consts::PI;

use sandflux_runner::Run;
use sandflux_scheme::Point;

use crate::common::{CONE, Desk, FLAT, solve, study};

fn recovered(run: &Run, time: f64) -> &[Point] {
    let frame = run.frames.iter().find(|frame| (frame.time - time).abs() < 1e-9).unwrap();
    &frame.recovered.as_ref().unwrap().flux
}

/// The relative L¹ distance of a flux from the truth.
fn error(run: &Run, flux: &[Point], truth: impl Fn(Point) -> Point) -> f64 {
    let (mut error, mut size) = (0.0, 0.0);
    for (cell, found) in flux.iter().enumerate() {
        let [x, y] = truth(run.mesh.centre(cell));
        error += run.mesh.measure(cell) * (found[0] - x).hypot(found[1] - y);
        size += run.mesh.measure(cell) * x.hypot(y);
    }
    error / size
}

/// The flux of the flat case, once it has poured this volume and while it pours at this rate.
fn cone(volume: f64, rate: f64) -> impl Fn(Point) -> Point {
    let base = (3.0 * volume / (0.4 * PI)).cbrt();
    move |point| {
        let r = point[0].hypot(point[1]);
        let crossing = ((r / 0.2).min(1.0).powi(2) - (r / base).powi(2)).max(0.0);
        point.map(|x| rate * crossing * x / (2.0 * PI * r * r))
    }
}

#[test]
fn recovery_removes_most_of_the_error_and_the_estimate_finds_it() {
    let sweep = |case: &str, scheme: &str, raw: f64, recovered: f64| {
        format!(
            r#"(name: "{case}-{scheme}", case: "{case}", schemes: ["{scheme}"], against: Exact,
            set: (h: 0.04, tau: 0.005), expect: [
                Error(measure: flux_l1, min: {low}, max: {high}),
                Error(measure: flux_l1_estimated, min: {low}, max: {high}),
                Error(measure: flux_recovered_l1, max: {recovered})])"#,
            low = 0.8 * raw,
            high = 1.25 * raw,
        )
    };
    study(&format!(
        r#"cases: {{"flat": ({FLAT}), "cone": ({FLAT}, {CONE}, epsilon: 0.005)}},
        sweeps: [{}, {}, {}]"#,
        sweep("flat", "rt0", 0.042, 0.015),
        sweep("cone", "rt0", 0.04, 0.015),
        sweep("flat", "p1", 1.0, 0.12),
    ));
}

#[test]
fn sources_that_switch_leave_no_trace_in_later_frames() {
    let disk = "Disk(centre: (0, 0), radius: 0.2, rate: 1)";
    let run = solve(&format!(
        "domain: Disk(radius: 0.8), repose: Slope(0.4), h: 0.05, tau: 0.005, t_end: 0.075,
        sources: [During(until: 0.065, source: {disk}),
                  During(from: 0.05, until: 0.065, source: {disk})]"
    ));
    for (time, volume, rate) in [(0.05, 0.05, 1.0), (0.055, 0.06, 2.0), (0.06, 0.07, 2.0)] {
        let error = error(&run, recovered(&run, time), cone(volume, rate));
        assert!(error < 0.06, "{time}: {error}");
    }
    assert!(recovered(&run, 0.07).iter().all(|q| q[0].hypot(q[1]) < 1e-5));
}

#[test]
fn a_formula_that_switches_within_a_step_gives_the_flux_after_it() {
    let run = solve(
        r#"domain: Interval(min: -1, max: 1), repose: Slope(1), h: 0.01, tau: 0.01, t_end: 0.2,
        sources: [Formula("if(abs(x) < 0.1, if(t < 0.185, 1, 3), 0)")]"#,
    );
    for time in [0.19, 0.2] {
        let base = (0.2_f64 * (0.185 + 3.0 * (time - 0.185))).sqrt();
        let flux = |[x, _]: Point| {
            [0.3 * x.signum() * ((x.abs() / 0.1).min(1.0) - x.abs() / base).max(0.0), 0.0]
        };
        let error = error(&run, recovered(&run, time), flux);
        assert!(error < 0.12, "{time}: {error}");
    }
}

#[test]
fn half_a_cone_against_a_slanting_wall_is_recovered_as_well_as_a_whole_one() {
    let run = solve(
        "domain: Polygon(outline: [(-0.8, -0.24), (0.8, 0.24), (0.6, 0.9), (-0.9, 0.7)]),
        boundary: Wall, sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)], repose: Slope(0.4),
        h: 0.04, steps: [(until: 0.08, tau: 0.01), (until: 0.096, tau: 0.004), (until: 0.1, tau: 0.002)],
        t_end: 0.1",
    );
    let error = error(&run, recovered(&run, 0.1), cone(0.1, 1.0));
    assert!(error < 0.02, "{error}");
}

#[test]
fn a_run_writes_the_recovered_flux_and_the_estimate() {
    let desk =
        Desk::with("pile.ron", &format!("({FLAT}, h: 0.1, tau: 0.02, adapt: (cells: 2000))"));
    assert!(desk.sandflux("run pile.ron --threads 1", 0).stdout.contains("by estimate"));
    let summary: serde_json::Value =
        serde_json::from_str(&desk.read("out/pile/summary.json")).unwrap();
    assert!((0.02..0.2).contains(&summary["flux_error_estimate"].as_f64().unwrap()));
    assert_eq!(summary["rounds"][1]["cells"], summary["cells"]);
    for file in ["final.vtu", "series/frame-0000.vtu"] {
        let text = desk.read(&format!("out/pile/{file}"));
        assert!(text.contains(r#""flux_recovered" type="Float64" NumberOfComponents="3""#));
        assert!(text.contains(r#""flux_error_estimate""#));
    }
    assert!(desk.read("out/pile/figures/accuracy.svg").contains("width of a cell"));
}
