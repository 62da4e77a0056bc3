//! What recovery and adaptive meshes save. Each benchmark measures its errors as it runs.

use super::line::{Line, Target};
use super::timing::Bench;
use crate::workspace::Failure;

/// The h and τ at which each flux of `rt0` comes within 1% soonest. The manual's page on
/// accuracy has the search that found them.
const RAW: [f64; 2] = [0.0086, 0.002];
const RECOVERED: [f64; 2] = [0.028, 0.01];

/// The flat case to a flux error of 1%, raw against recovered.
pub fn one_per_cent(bench: &Bench) -> Result<Vec<Line>, Failure> {
    let side = |[h, tau]: [f64; 2], measure: &str, runs: usize| {
        let study = format!(
            r#"(case: (domain: Disk(radius: 1), sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)],
            repose: Slope(0.4), scheme: "rt0", h: {h}, tau: {tau}, t_end: 0.1), sweeps: [(against: Exact)])"#
        );
        let (mut seconds, mut error) = (f64::INFINITY, f64::NAN);
        for _ in 0..runs {
            let rows = bench.study(1, &study, ["solve_seconds", measure])?;
            (seconds, error) = (seconds.min(rows[0][0]), 100.0 * rows[0][1]);
        }
        Ok::<_, Failure>((seconds, error, format!("{seconds:.2} s at h = {h}, τ = {tau}")))
    };
    let (new, old) = (side(RECOVERED, "flux_recovered_l1", 3)?, side(RAW, "flux_l1", 3)?);
    let what = "Flat case to a flux error of 1%: recovered against raw rt0";
    let errors = format!("{:.3}%; {:.3}%", new.1, old.1);
    Ok(vec![
        Line::new(what, old.0 / new.0, Target::AtLeast(30.0), format!("{}; {}", new.2, old.2)),
        Line::new("… the greater error, %", new.1.max(old.1), Target::AtMost(1.0), errors),
        Line::new(
            "… the raw error, % (no finer than need be)",
            old.1,
            Target::AtLeast(0.97),
            String::new(),
        ),
    ])
}

/// The pyramid's surface on a third of the cells of h = 0.02, against a far finer mesh.
pub fn pyramid(bench: &Bench) -> Result<Vec<Line>, Failure> {
    let study = r#"(
        case: (
            domain: Rectangle(min: (-1, -1), max: (1, 1)), sources: [Formula("0.25")],
            support: Formula("min(max(abs(x), abs(y)) - 0.9, 0)"), repose: Slope(0.4),
            scheme: "rt0", h: 0.08, tau: 0.005, epsilon: 0.02, t_end: 0.1,
        ),
        schemes: [(label: "uniform", h: 0.02), (label: "adaptive", cells: 11200)],
        references: {"fine": (h: 0.08, cells: 120000)},
        sweeps: [(against: Reference("fine"))],
    )"#;
    let [[many, uniform], [few, adapted]] = bench.study(2, study, ["cells", "surface_l1"])?[..]
    else {
        return Err(Failure::Other("the pyramid's study has not two rows".into()));
    };
    let errors = format!("{:.4}%; {:.4}%", 100.0 * adapted, 100.0 * uniform);
    Ok(vec![
        Line::new(
            "Pyramid: cells at h = 0.02 against adapted",
            many / few,
            Target::AtLeast(3.0),
            format!("{few}; {many}"),
        ),
        Line::new(
            "… the ratio of their surface errors",
            adapted / uniform,
            Target::AtMost(1.0),
            errors,
        ),
    ])
}
