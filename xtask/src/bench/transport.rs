//! Optimal transport against G-prox and POT, on a density that is shifted across the unit square.

use serde_json::Value;

use super::line::{Line, Target};
use super::package::script;
use super::timing::{Bench, number};
use crate::workspace::Failure;

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("transport", transport)];

/// The density has this radius, and moves by (1/2, 1/4) from (1/4, 3/8), as in `transport.py`.
const RADIUS: f64 = 0.1875;

/// A race to one error of the flux. Each side has the coarsest cells that reach it, and G-prox the
/// step that reaches it soonest.
struct Race {
    shape: &'static str,
    error: f64,
    h: f64,
    pixels: &'static str,
    step: &'static str,
    least_ratio: f64,
}

const RACES: [Race; 2] = [
    Race { shape: "bump", error: 0.005, h: 0.0106, pixels: "360", step: "3", least_ratio: 5.0 },
    Race { shape: "disc", error: 0.02, h: 0.0071, pixels: "384", step: "3", least_ratio: 1.0 },
];

fn transport(bench: &Bench) -> Lines {
    let peer = |words: &[&str]| -> Result<Value, Failure> {
        script(bench, &["scipy", "pot"], &[&["transport.py"], words].concat())
    };
    let mut lines = Vec::new();
    for Race { shape, error, h, pixels, step, least_ratio } in RACES {
        let (own_seconds, own_error) = solve(bench, shape, h)?;
        let mut seconds = f64::INFINITY;
        for _ in 0..3 {
            let report = peer(&["gprox", shape, pixels, step, &error.to_string()])?;
            if number(&report, "error")?.max(own_error) > error {
                return Err(Failure::Other(format!("one side is too inaccurate on the {shape}")));
            }
            seconds = seconds.min(number(&report, "seconds")?);
        }
        lines.push(Line::new(
            &format!("The {shape} to a flux error of {}%: against G-prox", 100.0 * error),
            seconds / own_seconds,
            Target::AtLeast(least_ratio),
            format!("{own_seconds:.2} s at h = {h}; {seconds:.2} s on {pixels}² pixels"),
        ));
    }
    let (own_seconds, _) = solve(bench, "disc", 3.4_f64.sqrt() / 256.0)?;
    let seconds = number(&peer(&["pot", "disc", "256"])?, "seconds")?;
    lines.push(Line::new(
        "The disc on 256² cells: against POT",
        seconds / own_seconds,
        Target::AtLeast(20.0),
        format!("{own_seconds:.2} s; {seconds:.1} s"),
    ));
    Ok(lines)
}

/// The least solving time of three runs, and the error of the recovered flux.
fn solve(bench: &Bench, shape: &str, h: f64) -> Result<(f64, f64), Failure> {
    let density = |x: f64, y: f64, sign: f64| match shape {
        "bump" => {
            format!(r#"Formula("{sign} * max(1 - ((x - {x})^2 + (y - {y})^2) / {RADIUS}^2, 0)^2")"#)
        }
        _ => {
            let rate = sign * std::f64::consts::PI * RADIUS * RADIUS;
            format!("Disk(centre: ({x}, {y}), radius: {RADIUS}, rate: {rate})")
        }
    };
    let (source, sink, flux) =
        (density(0.25, 0.375, 1.0), density(0.75, 0.625, -1.0), exact(shape));
    let study = format!(
        r#"(case: (domain: Rectangle(min: (0, 0), max: (1, 1)), boundary: Wall, h: {h},
        sources: [{source}, {sink}], signed: true, repose: Slope(1), steady: true),
        sweeps: [(against: Formula(surface: "0", flux: ("0.5 * {flux}", "0.25 * {flux}")))])"#
    );
    let (mut seconds, mut error) = (f64::INFINITY, f64::NAN);
    for _ in 0..3 {
        let [own_seconds, own_error] =
            bench.study(1, &study, ["solve_seconds", "flux_recovered_l1"])?[0];
        seconds = seconds.min(own_seconds);
        error = own_error;
    }
    Ok((seconds, error))
}

/// The formula of ∫₀¹ a(x − s·v) ds, for the density a and the shift v. Its lengths are in radii.
fn exact(shape: &str) -> String {
    let length = 0.5_f64.hypot(0.25);
    let along = format!("((x - 0.25) * 0.5 + (y - 0.375) * 0.25) / {}", length * RADIUS);
    let across = format!("((y - 0.375) * 0.5 - (x - 0.25) * 0.25) / {}", length * RADIUS);
    let half = format!("sqrt(max(1 - ({across})^2, 0))");
    let summed_to = |end: String| {
        let s = format!("max(min({end}, {half}), -{half})");
        match shape {
            "bump" => format!("({half}^4 * {s} - 2 * {half}^2 * {s}^3 / 3 + {s}^5 / 5)"),
            _ => s,
        }
    };
    let behind = summed_to(format!("{along} - {}", length / RADIUS));
    format!("({} - {behind}) * {}", summed_to(along), RADIUS / length)
}
