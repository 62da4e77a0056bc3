//! What must hold of any pile, whatever the scheme.

mod laws;
mod transport;

use sandflux_runner::Run;

use crate::common::{CONE, FLAT, SCHEMES, solve};

/// The thickness of the last frame at each of its positions.
fn final_thickness(run: &Run) -> impl Iterator<Item = ([f64; 2], f64)> {
    let solution = &run.last().solution;
    let values = solution.thickness.iter().enumerate();
    values.map(|(index, &value)| (solution.location.position(&run.mesh, index), value))
}

#[test]
fn without_a_source_nothing_moves() {
    for scheme in SCHEMES {
        for support in [r#"support: Formula("0")"#, CONE] {
            let run = solve(&format!(
                r#"domain: Disk(radius: 1), {support}, repose: Slope(0.4), scheme: "{scheme}",
                h: 0.08, tau: 0.05, t_end: 0.1, epsilon: 0.04"#
            ));
            let moved = final_thickness(&run).map(|(_, value)| value.abs()).fold(0.0, f64::max);
            assert!(moved < 1e-9, "{scheme}, {support}: {moved}");
            assert!(run.history[1].flux_sum < 1e-9, "{scheme}, {support}");
        }
    }
}

#[test]
fn a_closed_silo_ends_up_rising_at_rate_over_area() {
    let square = "Rectangle(min: (0, 0), max: (2, 1))";
    for (domain, spout) in [(square, "(0.6, 0.4)"), ("Interval(min: 0, max: 2)", "0.6")] {
        for scheme in SCHEMES {
            let run = solve(&format!(
                r#"domain: {domain}, boundary: Wall, repose: Slope(0.5), scheme: "{scheme}",
                sources: [Disk(centre: {spout}, radius: 0.2, rate: 3)], h: 0.15, tau: 0.5, t_end: 3"#
            ));
            let [.., before, after] = &run.frames[..] else { unreachable!() };
            for (old, new) in before.solution.thickness.iter().zip(&after.solution.thickness) {
                assert!(((new - old) / 0.5 - 1.5).abs() < 1e-4, "{scheme}: {old} to {new}");
            }
            let volume = run.summary.volume;
            assert!((volume.kept - 9.0).abs() < 1e-9 && volume.spilled == 0.0, "{scheme}");
        }
    }
}

#[test]
fn sand_leaves_by_the_open_part_alone() {
    for scheme in SCHEMES {
        let run = solve(&format!(
            r#"domain: Interval(min: 0, max: 1), boundary: {{"right": Open, "*": Wall}},
            sources: [Formula("1")], repose: Slope(0.5), scheme: "{scheme}", h: 0.02, t_end: 2"#
        ));
        for ([x, _], value) in final_thickness(&run) {
            assert!((value - 0.5 * (1.0 - x)).abs() < 1e-4, "{scheme}: {value} at {x}");
        }
        assert!((run.summary.volume.spilled - 1.75).abs() < 1e-4, "{scheme}");
    }
}

/// In the steady state q = x, so the slope is k0·x^(r−1) and λ = x^(2−r)/k0.
#[test]
fn the_steady_pile_and_its_multiplier_follow_the_power_law() {
    for (scheme, r) in SCHEMES.into_iter().flat_map(|s| [1.0, 1.2, 1.5].map(|r| (s, r))) {
        let run = solve(&format!(
            r#"domain: Interval(min: 0, max: 1), boundary: {{"right": Open, "*": Wall}}, r: {r},
            sources: [Formula("1")], repose: Slope(0.5), scheme: "{scheme}", h: 0.02, t_end: 20"#
        ));
        for ([x, _], value) in final_thickness(&run) {
            let exact = 0.5 * (1.0 - x.powf(r)) / r;
            assert!((value - exact).abs() < 2e-3, "{scheme}, r = {r}: {value} at {x}");
        }
        if scheme == "p1" {
            let lambda = run.last().solution.fields.iter().find(|field| field.name == "lambda");
            for (cell, value) in lambda.unwrap().values.iter().enumerate() {
                let exact = run.mesh.centre(cell)[0].powf(2.0 - r) / 0.5;
                assert!((value / exact - 1.0).abs() < 1e-3, "r = {r}: {value} is not {exact}");
            }
        }
    }
}

#[test]
fn an_over_steep_pile_collapses_to_the_cone_of_its_volume_and_a_gentle_one_stays() {
    for scheme in SCHEMES {
        let with_pile = |pile: &str| {
            solve(&format!(
                r#"domain: Disk(radius: 1), initial: Formula("max({pile}, 0)"),
                repose: Slope(0.4), scheme: "{scheme}", h: 0.06, tau: 1, t_end: 2"#
            ))
        };
        let run = with_pile("0.8 - 3 * hypot(x, y)");
        let height = (3.0 * run.summary.volume.initial * 0.16 / std::f64::consts::PI).cbrt();
        for ([x, y], value) in final_thickness(&run) {
            let cone = (height - 0.4 * x.hypot(y)).max(0.0);
            assert!((value - cone).abs() < 0.015, "{scheme}: {value} is not {cone}");
        }
        let [collapse, rest] = run.history[..] else { panic!("{scheme}: {}", run.summary) };
        assert!(collapse.largest_drop > 0.4 && rest.largest_drop < 1e-5, "{scheme}: {rest:?}");
        assert!(with_pile("0.2 - 0.3 * hypot(x, y)").history[0].largest_drop < 1e-8, "{scheme}");
    }
}

#[test]
fn smoothing_lowers_the_tip_of_a_ridge_by_the_mollifiers_first_moment() {
    let run = solve(&format!(
        r#"domain: Interval(min: -1, max: 1), {CONE}, smooth_support: true, epsilon: 0.1,
        repose: Slope(0.4), scheme: "p1", h: 0.01, t_end: 1"#
    ));
    // ∫ |z| (1 − z²)² / ∫ (1 − z²)² = 5/16.
    let tip = run.last().solution.support.iter().copied().fold(0.0, f64::max);
    assert!((tip - (0.4 - 0.1 * 5.0 / 16.0)).abs() < 5e-4, "{tip}");
}

#[test]
fn the_diagnostics_of_a_growing_cone_are_the_exact_ones() {
    for scheme in SCHEMES {
        let run = solve(&format!(
            r#"domain: Interval(min: -1, max: 1), sources: [Point(at: 0, rate: 1)],
            repose: Slope(0.4), scheme: "{scheme}", h: 0.005, tau: 0.002, t_end: 0.1"#
        ));
        // The half-width is b = √(t/k0), and |q| = (1 − |x|/b)/2, so ∫ |q| = b/2.
        let last = run.history.last().unwrap();
        assert!((last.surface_norm / (0.16_f64 * 0.125 * 2.0 / 3.0).sqrt() - 1.0).abs() < 0.01);
        // Sand that lands on a constant cell is at its centre, h/2 on its way.
        let transport = 0.1 * (0.5 / 3.0 - if scheme == "p1" { 0.0 } else { 0.0025 });
        assert!((last.flux_sum / transport - 1.0).abs() < 1e-3, "{scheme}: {last:?}");
        assert!(last.slope_excess < 1e-4 && last.largest_drop < 1e-6, "{scheme}: {last:?}");
        if scheme == "p1" {
            assert!((last.gradient_bound - 0.4).abs() < 1e-4, "{last:?}");
        } else {
            // div q = f − ∂w/∂t is 1/(2h) on the two cells at the source, less 1/(2b).
            let exact: f64 = (1..=50).map(|n| 100.0 - 0.5 / (0.005 * f64::from(n)).sqrt()).sum();
            assert!((last.divergence_sum / (4e-6 * exact) - 1.0).abs() < 0.01, "{last:?}");
        }
    }
}

#[test]
fn millimetres_and_seconds_take_the_same_work_as_metres_and_hours() {
    for scheme in SCHEMES {
        let metres =
            solve(&format!(r#"{FLAT}, {CONE}, scheme: "{scheme}", h: 0.1, epsilon: 0.05"#));
        let millimetres = solve(&format!(
            r#"domain: Disk(radius: 1000), support: Formula("max(400 - hypot(x, y), 0)"),
            sources: [Disk(centre: (0, 0), radius: 200, rate: {})], repose: Slope(0.4),
            scheme: "{scheme}", h: 100, epsilon: 50, t_end: 360"#,
            1e9 / 3600.0
        ));
        let (a, b) = (metres.summary, millimetres.summary);
        assert_eq!((a.cells, a.steps), (b.cells, b.steps));
        assert!(a.iterations.abs_diff(b.iterations) <= a.iterations / 20, "{a}{b}");
        assert!((b.thickness.max / a.thickness.max / 1000.0 - 1.0).abs() < 1e-5, "{a}{b}");
    }
}

/// The cliff is many cells from both the middle of the block and the foot of the ridge.
#[test]
fn a_block_on_a_fine_mesh_collapses_to_the_ridge_of_its_volume() {
    for scheme in SCHEMES {
        let run = solve(&format!(
            r#"domain: Interval(min: -1, max: 1), initial: Formula("if(abs(x) < 0.2, 0.5, 0)"),
            repose: Slope(0.4), scheme: "{scheme}", h: 0.005, tau: 1, t_end: 1"#
        ));
        let height = (0.4 * run.summary.volume.initial).sqrt();
        for ([x, _], value) in final_thickness(&run) {
            let ridge = (height - 0.4 * x.abs()).max(0.0);
            assert!((value - ridge).abs() < 2e-3, "{scheme}: {value} is not {ridge}");
        }
    }
}

/// With r > 1, `rt0` lets the rim of the bowl itself creep away.
#[test]
fn nothing_enters_by_an_outflow_boundary_however_deep_its_cells_are_dug() {
    let run = solve(
        r#"domain: Interval(min: -1, max: 1), support: Formula("x * x"), sources: [Formula("0.3")],
        repose: Slope(0.4), scheme: "rt0", boundary: Outflow, r: 1.5, h: 0.02, tau: 0.05, t_end: 0.3"#,
    );
    let summary = run.summary;
    assert!(summary.volume.entered == 0.0 && summary.thickness.min < -0.3, "{summary}");
    assert!((summary.volume.kept - 0.18).abs() < 1e-9, "{summary}");
}
