//! Automatic steps follow a source that moves or changes.

use sandflux::{Measure, Run};

use crate::common::{solve, study};
use crate::pours::random;

const FLOOR: &str =
    "domain: Rectangle(min: (-1.3, -1.3), max: (1.3, 1.3)), repose: Slope(0.4), t_end: 1";

/// The errors of `march` and `rt0` under a point that moves with these keys.
fn errors(moving: &str, h: f64) -> [f64; 2] {
    let outcome = study(&format!(
        r#"case: ({FLOOR}, h: {h}, sources: [Moving({moving})]),
        schemes: ["march", "rt0"], sweeps: [(against: Exact, measures: [thickness_l1])]"#
    ));
    assert_eq!(outcome.warnings(), [""; 0]);
    [0, 1].map(|k| outcome.sweeps[0].series[k].rows[0].errors[&Measure::ThicknessL1])
}

#[test]
fn a_moving_point_builds_its_ridge() {
    let [march, rt0] = errors("path: [(0, (-0.5, -0.2)), (1, (0.4, 0.3))], rate: 0.15", 0.1);
    assert!(march < 0.02 && rt0 < 0.04, "{march} and {rt0}");
}

#[test]
#[ignore = "takes some minutes"]
fn a_moving_point_builds_its_ridge_on_seeded_paths() {
    let mut random = random(18);
    for legs in [1, 2, 3, 1, 2, 4] {
        let stop = |k: u32| {
            let [x, y] = [(); 2].map(|()| 1.2 * random() - 0.6);
            format!("({}, ({x}, {y}))", f64::from(k) / f64::from(legs))
        };
        let path = (0..=legs).map(stop).collect::<Vec<_>>().join(", ");
        let [march, rt0] =
            errors(&format!("path: [{path}], rate: {}", 0.06 + 0.06 * random()), 0.04);
        println!("{legs} leg(s): march {march:.4}, rt0 {rt0:.4}");
        assert!(march < 0.01 && rt0 < 0.03, "{march} and {rt0}");
    }
}

#[test]
fn only_the_automatic_mesh_of_a_finite_element_scheme_follows_a_moving_point() {
    let mesh = |keys: &str, moving: &str| {
        let path = "path: [(0, (-0.5, -0.2)), (2, (0.5, 0.4))], rate: 0.05";
        solve(&format!("{FLOOR}, h: 0.2, {keys} sources: [Moving({path}, {moving})]")).mesh
    };
    let [plain, fine] = ["tau: 0.25,", ""].map(|keys| mesh(keys, ""));
    assert!(mesh(r#"scheme: "march","#, "") == plain && mesh("", "radius: 0.3") == plain);
    assert!(mesh("density: 1.6,", "") == fine);
    let width = |at| {
        let holds = |&cell: &usize| fine.barycentric(cell, at).iter().all(|&share| share >= 0.0);
        fine.width((0..fine.cell_count()).find(holds).unwrap())
    };
    // The run ends halfway along the path.
    assert!(width([-0.25, -0.05]) < 0.06 && width([0.5, 0.4]) > 0.15);
}

fn on_a_line(formula: &str, steps: &str) -> Run {
    solve(&format!(
        r#"domain: Interval(min: -1, max: 1), repose: Slope(1), h: 0.025, t_end: 1, {steps}
        sources: [Formula("{formula}")]"#
    ))
}

#[test]
fn a_formula_that_travels_is_followed_and_long_given_steps_draw_a_warning() {
    let spout = "2 * exp(-(15 * (x - 0.5 * sin(5 * t)))^2)";
    let [automatic, short, long] =
        ["", "tau: 0.002,", "tau: 0.125,"].map(|steps| on_a_line(spout, steps));
    let apart = |run: &Run| {
        let [ours, truth] = [run, &short].map(|run| &run.last().solution.thickness);
        ours.iter().zip(truth).map(|(a, b)| (a - b).abs()).sum::<f64>() / truth.iter().sum::<f64>()
    };
    assert!(
        apart(&automatic) < 0.002 && apart(&long) > 0.01,
        "{} and {}",
        apart(&automatic),
        apart(&long)
    );
    assert!(automatic.summary.warnings.is_empty() && short.summary.warnings.is_empty());
    assert!(long.summary.steps == 8 && long.summary.warnings[0].contains("too long to follow"));
}

#[test]
fn a_formula_that_hardly_changes_or_only_jumps_adds_few_steps() {
    let steps = |formula| on_a_line(formula, "").summary.steps;
    assert_eq!(steps("0.1 + 0.01 * t"), 12);
    assert!(steps("if(t < 0.3, 0.1, 0)") <= 13);
}

#[test]
fn a_path_that_needs_more_steps_than_the_limit_is_refused() {
    let desk = crate::common::Desk::with(
        "c.ron",
        &format!(
            "({FLOOR}, h: 0.2, sources: [Moving(path: [(0, (-1, 0)), (1, (1, 0))], rate: 0.01)])"
        ),
    );
    assert!(
        desk.sandflux("run c.ron --max-steps 20", 2).stderr.contains("steps, and the limit is 20")
    );
}
