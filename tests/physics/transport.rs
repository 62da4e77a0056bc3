//! Optimal transport: steady, signed cases between walls.

use std::f64::consts::PI;

use sandflux::{Point, Run, Summary};

use super::laws::solve;
use crate::common::Desk;

const SQUARE: &str = "domain: Rectangle(min: (0, 0), max: (1, 1))";
const TRANSPORT: &str = "boundary: Wall, signed: true, steady: true";
const RADIUS: f64 = 0.1875;
const SHIFT: f64 = 0.56;

/// The bump (1 − R²/ρ²)², moved through the middle of the square in the direction of `angle`.
fn shifted_bump(angle: f64) -> String {
    let bump = |side: f64| {
        let [x, y] = [angle.cos(), angle.sin()].map(|part| 0.5 + side * part * SHIFT / 2.0);
        format!("max(1 - ((x - {x})^2 + (y - {y})^2) / {RADIUS}^2, 0)^2")
    };
    let (from, to) = (bump(-1.0), bump(1.0));
    format!(r#"{SQUARE}, {TRANSPORT}, repose: Slope(1), sources: [Formula("{from} - {to}")]"#)
}

/// The relative errors of such a run's recovered flux and of its cost.
fn errors(run: &Run, angle: f64) -> (f64, f64) {
    let (sin, cos) = angle.sin_cos();
    // The flux is the density summed along the shift.
    let size = |[x, y]: Point| {
        let (along, across) =
            ((x - 0.5) * cos + (y - 0.5) * sin, (y - 0.5) * cos - (x - 0.5) * sin);
        let c = (1.0 - (across / RADIUS).powi(2)).max(0.0).sqrt();
        let s = ((SHIFT / 2.0 - along.abs()) / RADIUS).clamp(-c, c);
        RADIUS * (s + c).powi(3) * (8.0 * c * c - 9.0 * c * s + 3.0 * s * s) / 15.0
    };
    let recovered = &run.last().recovered.as_ref().unwrap().flux;
    let gaps = recovered.iter().enumerate().map(|(cell, [u, v])| {
        let exact = size(run.mesh.centre(cell));
        run.mesh.measure(cell) * (u - exact * cos).hypot(v - exact * sin)
    });
    let cost = SHIFT * PI * RADIUS * RADIUS / 3.0;
    (gaps.sum::<f64>() / cost, (run.summary.transport_cost.unwrap() / cost - 1.0).abs())
}

fn hold_bump(degrees: f64, h: f64) {
    let run = solve(&format!("{}, h: {h}", shifted_bump(degrees.to_radians())));
    let ((flux, cost), summary) = (errors(&run, degrees.to_radians()), &run.summary);
    println!(
        "{degrees}° on {} cells: flux {:.3}%, cost {:.4}%, {} iterations",
        summary.cells,
        100.0 * flux,
        100.0 * cost,
        summary.iterations
    );
    assert!(flux < 0.007 && cost < 0.0005 && summary.iterations <= 35);
}

#[test]
fn a_bump_is_shifted_in_any_direction() {
    [0.0, 37.0, 90.0, 205.0].into_iter().for_each(|degrees| hold_bump(degrees, 0.0101));
}

#[test]
#[ignore = "takes two minutes"]
fn so_it_is_in_many_more_and_on_a_million_cells() {
    (0..24).for_each(|turn| hold_bump(7.5 * f64::from(turn), 0.0101));
    hold_bump(26.0, 0.00184);
}

/// The cost of a unit mass between two small discs.
fn path_cost(keys: &str, from: Point, to: Point) -> f64 {
    let disc =
        |[x, y]: Point, rate| format!("Disk(centre: ({x}, {y}), radius: 0.015, rate: {rate})");
    let sources = format!("sources: [{}, {}]", disc(from, 1), disc(to, -1));
    let summary = solve(&format!("{keys}, {TRANSPORT}, {sources}")).summary;
    println!("{summary}");
    assert!(summary.iterations <= 35, "{summary}");
    summary.transport_cost.unwrap()
}

#[test]
fn a_path_goes_round_a_hole() {
    let domain = "domain: Polygon(outline: [(0, 0), (1, 0), (1, 1), (0, 1)],
        holes: [[(0.4, 0.1), (0.6, 0.15), (0.62, 0.7), (0.42, 0.75)]]), repose: Slope(1), h: 0.012";
    let length = 0.27_f64.hypot(0.3) + 0.2_f64.hypot(0.05) + 0.23_f64.hypot(0.3);
    let cost = path_cost(domain, [0.15, 0.45], [0.85, 0.4]);
    assert!((cost / length - 1.0).abs() < 0.02, "{cost}, not {length}");
}

#[test]
fn a_path_refracts_at_a_jump_of_the_bound() {
    let keys = format!(r#"{SQUARE}, repose: Formula("if(x + 0.2 * y < 0.6, 1, 2.5)"), h: 0.012"#);
    let through = |y: f64| (0.45 - 0.2 * y).hypot(y - 0.2) + 2.5 * (0.25 + 0.2 * y).hypot(0.8 - y);
    let length = (0..1000).map(|k| through(f64::from(k) / 1000.0)).fold(f64::MAX, f64::min);
    let cost = path_cost(&keys, [0.15, 0.2], [0.85, 0.8]);
    assert!((cost / length - 1.0).abs() < 0.02, "{cost}, not {length}");
}

/// On a line, every scheme moves a unit from 0.2 to 0.9 for a cost of ∫ M.
#[test]
fn sources_that_nearly_balance_are_balanced_and_the_run_says_so() {
    for scheme in ["rt0", "rt0-upwind", "p1", "cr", "rt1"] {
        let summary = solve(&format!(
            r#"domain: Interval(min: 0, max: 1), h: 0.01, {TRANSPORT}, repose: Formula("1 + x"),
            sources: [Disk(centre: 0.2, radius: 0.05, rate: 1.002), Disk(centre: 0.9, radius: 0.05, rate: -0.998)],
            scheme: "{scheme}""#
        ))
        .summary;
        assert!((summary.balanced.unwrap() - 0.004).abs() < 1e-12);
        assert!(summary.warnings[0].contains("0.400% more than the sinks"), "{summary}");
        assert!((summary.transport_cost.unwrap() / 1.085 - 1.0).abs() < 1e-3, "{summary}");
    }
}

#[test]
fn a_transport_is_adapted_verified_and_reported() {
    let angle = 0.5;
    let adapted = solve(&format!("{}, h: 0.06, adapt: (cells: 4000)", shifted_bump(angle)));
    let even = solve(&format!("{}, h: 0.029", shifted_bump(angle)));
    assert!(adapted.summary.cells <= even.summary.cells);
    assert!(errors(&adapted, angle).0 < 0.9 * errors(&even, angle).0);

    let desk = Desk::with("bump.ron", &format!("({}, h: 0.029)", shifted_bump(angle)));
    let printed = desk.sandflux("run bump.ron --verify", 0).stdout;
    assert!(
        printed.contains("to a steady state") && printed.contains("transport  0.0206"),
        "{printed}"
    );
    let summary: Summary = serde_json::from_str(&desk.read("out/bump/summary.json")).unwrap();
    let ratio = summary.verified.unwrap().flux.unwrap() / summary.flux_error_estimate.unwrap();
    assert!((0.5..2.0).contains(&ratio), "{summary}");
    assert!(desk.read("out/bump/report.html").contains("Transport cost"));
}

#[test]
fn a_signed_run_under_a_varying_repose_is_saved_and_restored() {
    for scheme in ["rt0", "p1"] {
        let keys = format!(
            r#"({SQUARE}, h: 0.1, signed: true, diffusion: 0.01, sources: [Formula("sin(5 * t + 3 * x)")],
            repose: Formula("0.5 / (1 + t + abs(w))"), tau: 0.1, t_end: 1, scheme: "{scheme}")"#
        );
        let folder = tempfile::tempdir().unwrap();
        let store = sandflux::Store::new(folder.path()).with_interval(std::time::Duration::ZERO);
        let runner = crate::common::runner();
        let case = sandflux::Case::parse("case", &keys, folder.path(), runner.limits()).unwrap();
        let stop_midway = |done, _| assert!(done < 5, "interrupted");
        let interrupted =
            std::panic::AssertUnwindSafe(|| runner.resume(&case, &store, &stop_midway));
        assert!(std::panic::catch_unwind(interrupted).is_err());
        let resumed = runner.resume(&case, &store, &|done, _| assert!(done >= 4)).unwrap();
        assert_eq!(resumed.last().solution, runner.run(&case).unwrap().last().solution);
    }
}
