//! Steep ground that every scheme solves, and advice that is true.

use super::{attempt, solve};

#[test]
fn a_ridge_may_meet_an_open_edge() {
    let sources = ["Disk(centre: (0, 0), radius: 0.2, rate: 1)", r#"Formula("1")"#];
    for (ridge, source) in ["abs(x)", "abs(x - 0.2 * y)"].into_iter().zip(sources) {
        let [rt0, p1, cr] = ["rt0", "p1", "cr"].map(|scheme| {
            let run = solve(&format!(
                r#"domain: Rectangle(min: (-1, -1), max: (1, 1)), repose: Slope(0.4), h: 0.12,
                support: Formula("max(0, 0.5 - {ridge})"), sources: [{source}], t_end: 0.2,
                scheme: "{scheme}""#
            ));
            assert_eq!(run.summary.retries, 0, "{}", run.summary);
            run.summary.volume.kept
        });
        assert!([p1, cr].iter().all(|kept| (kept / rt0 - 1.0).abs() < 0.1), "{rt0}, {p1}, {cr}");
    }
}

#[test]
fn with_creep_the_warning_of_digging_advises_what_helps() {
    let summary = |r: f64, h: f64| {
        let keys = format!(
            r#"domain: Interval(min: -1, max: 1), support: Formula("max(0.4 - abs(x), 0)"),
            sources: [Disk(centre: 0, radius: 0.2, rate: 1)], repose: Slope(0.4), t_end: 0.1,
            r: {r}, h: {h}"#
        );
        solve(&keys).summary
    };
    let [given, nearer] = [1.5, 1.1].map(|r| summary(r, 0.02));
    let warning = given.warnings.iter().find(|warning| warning.contains("dug")).unwrap();
    assert!(warning.contains("nearer to 1") && !warning.contains("march"), "{warning}");
    assert!(!warning.contains("`h`") && nearer.thickness.min > given.thickness.min);
}

#[test]
fn a_failed_collapse_does_not_blame_the_steps() {
    for pile in ["0.8 - 3 * abs(x)", "0.3 - 0.41 * abs(x)"] {
        let failure = attempt(&format!(
            r#"domain: Interval(min: -1, max: 1), initial: Formula("max({pile}, 0)"),
            repose: Slope(0.4), h: 0.02, t_end: 1, options: (max_iterations: 1)"#
        ));
        let text = failure.unwrap_err().to_string();
        let advice = ["smaller `tau`", "lower `tau`", "`epsilon`"];
        assert!(!advice.iter().any(|words| text.contains(words)), "{text}");
    }
}
