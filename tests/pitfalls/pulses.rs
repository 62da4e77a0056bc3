//! A step gets its source's true mean, however short a pulse of the formula is.

use std::f64::consts::PI;

use super::{attempt, error, solve, verified};
use crate::pours::random;

const LINE: &str = "domain: Interval(min: -1, max: 1), boundary: Wall, repose: Slope(1), h: 0.1";

/// A pulse of unit height and some width, by the time `s` from its middle; and its integral.
fn pulse(kind: usize, s: &str, width: f64) -> (String, f64) {
    let u = format!("({s}) / {}", width / 2.0);
    let (formula, integral) = match kind {
        0 => (format!("if(abs({u}) < 1, 1, 0)"), 2.0),
        1 => (format!("exp(-(3 * {u})^2)"), PI.sqrt() / 3.0),
        2 => (format!("max(1 - abs({u}), 0)"), 1.0),
        3 => (format!("(tanh(9 * ({u} + 1)) - tanh(9 * ({u} - 1))) / 2"), 2.0),
        4 => (format!("({u} > -1 && {u} < 1) * cos(pi / 2 * {u})^2"), 1.0),
        _ => (format!("1 / cosh(5 * {u})^2"), 0.4),
    };
    (formula, integral * width / 2.0)
}

#[test]
fn a_hundred_seeded_pulses_pour_their_volume() {
    let (mut random, mut worst) = (random(25), 0.0_f64);
    for trial in 0..100 {
        let end = 10_f64.powf(4.0 * random() - 2.0);
        let width = end * 1e-3 * 20_f64.powf(random());
        let count = if random() < 0.5 { 1.0 } else { (2.0 + 8.0 * random()).floor() };
        let period = end / count;
        let middle = period * (0.3 + 0.4 * random());
        let time = if count == 1.0 { "t".into() } else { format!("mod(t, {period})") };
        let (formula, each) = pulse(trial % 6, &format!("{time} - {middle}"), width);
        // A third of them ride on a background that holds about as much sand.
        let background = if random() < 0.33 { 6.0 * count * each / end } else { 0.0 };
        let formula = format!("{formula} + {background} * t / {end} * (1 - t / {end})");
        let exact = count * each + background * end / 6.0;
        let steps = match trial % 4 {
            0 => format!("tau: {end},"),
            1 => format!("tau: {},", end / 7.0),
            _ => String::new(),
        };
        let run = solve(&format!(
            r#"{LINE}, t_end: {end}, {steps} sources: [Formula("(1 + x) / {exact} * ({formula})")]"#
        ));
        let error = (run.summary.volume.poured / 2.0 - 1.0).abs();
        assert!(error < 1e-4 && run.summary.steps < 400, "{formula}, {steps}\n{}", run.summary);
        worst = worst.max(error);
    }
    println!("the worst error of the volume is {worst:.1e}");
}

#[test]
fn pulses_of_other_forms_pour_their_volume() {
    let forms = [
        ("if(t > 0.41 && t < 0.43, 5, 0)", 0.2),
        ("if(mod(10 * t, 1) < 0.1, 1, 0)", 0.2),
        ("1e9 * (abs(t - 0.7) < 1e-10)", 0.4),
        ("sin(100 * pi * t) > cos(0.001 * pi)", 0.002),
        ("max(sin(2 * pi * t), 0)^100000", 2.0 / (2e5 * PI).sqrt()),
        ("if(t * t - 0.6 * t + 0.09 < 1e-6, 100, 0)", 0.4),
        ("t - floor(7 * t) / 7 < 0.001", 0.014),
        // These come at another time in each place.
        ("100 * exp(-(2000 * (t - 0.37 - 0.001 * x))^2)", 0.1 * PI.sqrt()),
        ("if(abs(t - 0.37 - 0.001 * x) < 0.001, 100, 0)", 0.4),
    ];
    for (formula, exact) in forms {
        for steps in ["", "tau: 0.25,"] {
            let keys = format!(r#"{LINE}, t_end: 1, {steps} sources: [Formula("{formula}")]"#);
            let poured = solve(&keys).summary.volume.poured;
            assert!((poured / exact - 1.0).abs() < 1e-3, "{formula}, {steps} {poured}");
        }
    }
}

/// The spot covers a few of 4,000 cells, and the rain changes on all of them.
#[test]
fn a_small_spot_pulses_under_changing_rain() {
    let run = solve(
        r#"domain: Rectangle(min: (0, 0), max: (1, 1)), boundary: Wall, repose: Slope(1), h: 0.03,
        scheme: "march", t_end: 1, tau: 1, sources: [Formula(
            "1e-3 * t + 250 * exp(-((x - 0.3)^2 + (y - 0.6)^2) / 0.02^2 - ((t - 0.71) / 0.001)^2)")]"#,
    );
    let exact = 5e-4 + 1000.0 * PI * 1e-4 * PI.sqrt() * 0.001;
    assert!((run.summary.volume.poured / exact - 1.0).abs() < 1e-3, "{}", run.summary);
}

#[test]
fn an_automatic_step_ends_where_a_formula_jumps() {
    let run = solve(&format!(r#"{LINE}, t_end: 1, sources: [Formula("t > 0.41 && t < 0.43")]"#));
    for jump in [0.41, 0.43] {
        assert!(run.history.iter().any(|step| (step.time - jump).abs() < 1e-14), "{jump}");
    }
    assert_eq!(run.summary.steps, 14);
}

#[test]
fn a_negative_pulse_is_refused() {
    let keys = format!(r#"{LINE}, t_end: 1, sources: [Formula("1 - 2 * (abs(t - 0.4) < 1e-4)")]"#);
    assert!(attempt(&keys).unwrap_err().to_string().contains("is negative"));
}

#[test]
fn the_pile_of_a_pulse_is_verified() {
    let run = solve(
        r#"domain: Rectangle(min: (-0.7, -0.6), max: (0.7, 0.7)), repose: Slope(0.4), h: 0.1, t_end: 1,
        sources: [Formula("if(hypot(x, y) < 0.2 && abs(t - 0.42) < 0.001, 200, 0)")]"#,
    );
    let radius = (3.0 * 0.4 * 0.04 / 0.4_f64).cbrt();
    let error = error(&run, |[x, y]| 0.4 * (radius - x.hypot(y)).max(0.0));
    let ratio = verified(&run) / error;
    assert!(error > 0.005 && (0.5..3.0).contains(&ratio), "{error}, times {ratio}");
}
