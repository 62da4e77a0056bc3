//! The devices of the Newton solvers change the cost of a step, and not its solution.

use sandflux_runner::{Case, Limits, Run};

use crate::common::{root, runner, solve};

/// A source that covers most of a steep cone, which lies off the mesh's axes.
const CASE: &str = r#"domain: Rectangle(min: (-1, -1), max: (1, 1)), repose: Slope(0.4),
    support: Formula("max(0.5 - hypot(x - 0.3, y - 0.1), 0)"), h: 0.1, tau: 0.01,
    sources: [Disk(centre: (0, 0), radius: 0.7, rate: 1)]"#;

fn tuned(scheme: &str, t_end: f64, tuning: &str) -> String {
    format!(r#"{CASE}, t_end: {t_end}, scheme: "{scheme}", options: (tuning: ({tuning}))"#)
}

/// The greatest difference in thickness, over the height of the pile.
fn apart(a: &Run, b: &Run) -> f64 {
    let pairs = a.last().solution.thickness.iter().zip(&b.last().solution.thickness);
    pairs.map(|(a, b)| (a - b).abs()).fold(0.0, f64::max) / a.summary.thickness.max
}

#[test]
fn rt0_finds_the_same_pile_without_each_device() {
    let default = solve(&tuned("rt0", 0.03, ""));
    let switches = ["sliding: 0", "cold_level: 0, warm_level: 0", "local_share: 0", "margin: 0"];
    for switch in switches.into_iter().chain(["active_set: false"]) {
        let run = solve(&tuned("rt0", 0.03, switch));
        assert!(run.last() != default.last(), "`{switch}` is ignored");
        assert!(apart(&default, &run) < 1e-3, "{switch}: {:e}", apart(&default, &run));
    }
}

#[test]
fn the_predictor_shortens_a_first_step_on_steep_ground() {
    let [with, without] = ["", "sliding: 0"].map(|tuning| solve(&tuned("rt0", 0.01, tuning)));
    assert!(with.summary.iterations < without.summary.iterations, "{}", with.summary);
}

#[test]
fn p1_finds_the_same_pile_without_the_corrector_but_later() {
    let [with, without] = ["", "corrector: false"].map(|tuning| solve(&tuned("p1", 0.02, tuning)));
    assert!(with.summary.iterations < without.summary.iterations, "{}", with.summary);
    assert!(apart(&with, &without) < 5e-3, "{:e}", apart(&with, &without));
}

#[test]
fn a_bad_setting_is_refused_by_name() {
    for (scheme, name, value) in [
        ("rt0", "reduction", "1.5"),
        ("rt0", "warm_level", "NaN"),
        ("rt0", "corrector", "false"),
        ("p1", "step_fraction", "1"),
    ] {
        let text = format!("({})", tuned(scheme, 0.01, &format!("{name}: {value}")));
        let case = Case::parse("case", &text, &root(), &Limits::default()).unwrap();
        let error = runner().run(&case).unwrap_err().to_string();
        assert!(error.contains(&format!("`{name}`")), "{error}");
    }
}

/// The paper's test alone lets the two edges at the front stick, far steeper than repose.
#[test]
fn picard_keeps_the_slope_of_a_ridge_on_a_line() {
    let run = solve(
        r#"domain: Interval(min: -1, max: 1), sources: [Disk(centre: 0, radius: 0.2, rate: 1)],
        repose: Slope(0.4), scheme: "rt0", solver: "picard", h: 0.02, tau: 0.0125, t_end: 0.1"#,
    );
    for frame in &run.frames {
        for pair in frame.solution.thickness.windows(2) {
            assert!((pair[0] - pair[1]).abs() / 0.02 < 0.4 * 1.06, "{pair:?} at {}", frame.time);
        }
    }
}
