//! What each device of the two Newton solvers buys: small cases, solved with it switched off.

use super::line::{Line, Target};
use super::timing::Bench;
use crate::workspace::Failure;

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("devices", devices)];

const FLAT: &str = "domain: Disk(radius: 1), sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)]";
const CONE: &str = r#"domain: Disk(radius: 1), support: Formula("max(0.4 - hypot(x, y), 0)"),
    sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)]"#;
const OFF_CENTRE: &str = r#"domain: Rectangle(min: (-1, -1), max: (1, 1)),
    support: Formula("max(0.5 - hypot(x - 0.3, y), 0)"), sources: [Disk(centre: (0, 0), radius: 0.7, rate: 1)]"#;
const HILLS: &str = r#"domain: Rectangle(min: (-1, -1), max: (1, 1)), sources: [Point(at: (0.43, 0.12), rate: 1)],
    support: Formula("0.2*x + 0.15*sin(5*x + 1)*cos(4*y) + 0.03*sin(17*x + 11*y)")"#;
const RIDGE: &str = r#"domain: Interval(min: -1, max: 1), support: Formula("max(0.4 - abs(x), 0)"),
    sources: [Point(at: 0.1, rate: 1)]"#;
const CHUTE: &str = r#"domain: Rectangle(min: (-0.6, -0.4), max: (1, 0.4)), boundary: Wall,
    support: Formula("max(0.6*(0.978*x + 0.208*y), 0)"), sources: [Point(at: (0.7, 0.1), rate: 1)]"#;

/// A scheme, a problem, and its other keys.
type Case = (&'static str, &'static str, &'static str);

const RT0_CASES: &[Case] = &[
    ("rt0", FLAT, "h: 0.04, tau: 0.01, t_end: 0.1"),
    ("rt0", OFF_CENTRE, "h: 0.06, epsilon: 0.02, tau: 0.005, t_end: 0.05"),
    ("rt0", CONE, "h: 0.05, epsilon: 0.00625, tau: 0.005, t_end: 0.03"),
    ("rt0", CONE, "h: 0.05, epsilon: 0.0025, tau: 0.005, t_end: 0.03"),
    ("rt0", HILLS, "h: 0.07, tau: 0.02, t_end: 0.12, boundary: Outflow"),
    ("rt0", RIDGE, "h: 0.002, tau: 0.02, t_end: 0.1"),
    ("rt0-upwind", CONE, "h: 0.06, epsilon: 0, tau: 0.01, t_end: 0.05"),
    ("rt0-upwind", HILLS, "h: 0.07, tau: 0.02, t_end: 0.12, boundary: Outflow"),
];

const P1_CASES: &[Case] = &[
    ("p1", FLAT, "h: 0.04, tau: 0.01, t_end: 0.1"),
    ("p1", OFF_CENTRE, "h: 0.06, epsilon: 0.02, tau: 0.005, t_end: 0.05"),
    ("p1", OFF_CENTRE, "h: 0.04, epsilon: 0.02, tau: 0.005, t_end: 0.05"),
    ("p1", CONE, "h: 0.05, epsilon: 0.00625, tau: 0.005, t_end: 0.03"),
    ("p1", CONE, "h: 0.06, epsilon: 0.009, tau: 0.01, t_end: 0.06"),
    ("p1", HILLS, "h: 0.07, tau: 0.02, t_end: 0.12, boundary: Wall"),
    ("p1", CHUTE, "h: 0.04, tau: 0.003, t_end: 0.006"),
];

/// Each device, and the `tuning` that switches it off.
const RT0_DEVICES: &[(&str, &str)] = &[
    ("continuation in μ", "cold_level: 0, warm_level: 0"),
    ("continuation in ε", "epsilon_continuation: false"),
    ("backtracking", "patience: 1000"),
    ("damping", "newton_weight: 1"),
    ("active set", "active_set: false"),
    ("early growth of the active set", "growth_change: 0"),
    ("nonlinear elimination", "local_share: 0"),
];

const P1_DEVICES: &[(&str, &str)] = &[
    ("corrector", "corrector: false"),
    ("active set", "active_set: false"),
    ("proximal term", "first_weight: 0"),
    ("adaptive weight", "weight_growth: 1, weight_decay: 1"),
    ("local weights", "local_growth: 1"),
    ("floor on the gap", "gap_floor: 0"),
    ("trust radius", "trust_radius: 0"),
    ("backtracking", "patience: 1000, stuck_length: 0, caution: 1"),
];

/// The work of some runs, but for those that failed.
#[derive(Default, Clone, Copy)]
struct Work {
    iterations: f64,
    seconds: f64,
    failures: usize,
}

fn work(bench: &Bench, cases: &[Case], tuning: &str) -> Work {
    let mut work = Work::default();
    for (scheme, problem, keys) in cases {
        let options = format!("options: (tuning: ({tuning}))");
        match bench.run(1, &format!(r#"{problem}, {keys}, scheme: "{scheme}", {options}"#)) {
            Ok(run) => {
                work.iterations += run.iterations;
                work.seconds += run.solve_seconds;
            }
            Err(_) => work.failures += 1,
        }
    }
    work
}

/// The work without each device over the work with all, which is infinite if a case then fails.
/// The active set is judged in seconds, since it makes iterations cheaper and not fewer.
fn devices(bench: &Bench) -> Lines {
    let mut lines = Vec::new();
    for (solver, cases, devices) in [("rt0", RT0_CASES, RT0_DEVICES), ("p1", P1_CASES, P1_DEVICES)]
    {
        let all = work(bench, cases, "");
        if all.failures > 0 {
            return Err(Failure::Other(format!("{solver} fails with its default tuning")));
        }
        for &(device, switch) in devices {
            let off = work(bench, cases, switch);
            let ratio = match device {
                _ if off.failures > 0 => f64::INFINITY,
                "active set" => off.seconds / all.seconds,
                _ => off.iterations / all.iterations,
            };
            let sides = [off, all].map(|Work { iterations, seconds, failures }| {
                format!("{seconds:.2} s in {iterations} iterations, {failures} failed")
            });
            let what = format!("{solver} without its {device}");
            lines.push(Line::new(&what, ratio, Target::AtLeast(1.0), sides.join("; ")));
        }
    }
    Ok(lines)
}
