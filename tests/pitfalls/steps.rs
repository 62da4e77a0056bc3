//! A step in the support, which sand may or may not reach.

use sandflux::Run;

use super::{SCHEMES, attempt, error, solve, verified};
use crate::pours::random;

const RAMP: &str = "domain: Interval(min: -1, max: 1), boundary: Wall, repose: Slope(0.4),
    sources: [Disk(centre: 0.8, radius: 0.1, rate: 1)], t_end: 0.2";

/// The wedge of that volume at the foot of the ramp: its toe is at −a, with 0.4·a²/(2·0.6) = 0.2.
fn wedge([x, _]: [f64; 2]) -> f64 {
    (0.4 * (x + 0.6_f64.sqrt()) - x.max(0.0)).max(0.0)
}

fn apart(run: &Run, other: &Run) -> f64 {
    let [ours, theirs] = [run, other].map(|run| &run.last().solution.thickness);
    let gaps = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs());
    gaps.sum::<f64>() / theirs.iter().sum::<f64>()
}

#[test]
fn a_step_that_no_sand_reaches_changes_nothing() {
    for scheme in SCHEMES {
        let errors = [0.02, 0.005, 0.00125].map(|h| {
            let [plain, stepped] = ["0", "if(x > 0.9513, 0.15, 0)"].map(|step| {
                let support = format!(r#"support: Formula("max(x, 0) + {step}")"#);
                solve(&format!(r#"{RAMP}, {support}, h: {h}, scheme: "{scheme}""#))
            });
            let (moved, summary) = (apart(&stepped, &plain), &stepped.summary);
            println!("{scheme}, {h}: moved {moved:.1e}, {} iterations", summary.iterations);
            assert!(moved < 0.003 && summary.retries == 0, "{scheme}, {h}: {moved}\n{summary}");
            assert!(summary.epsilon.is_none_or(|epsilon| epsilon < h), "{summary}");
            assert_eq!(summary.to_string().contains("epsilon"), scheme != "march");
            error(&stepped, wedge)
        });
        println!("{scheme}: {errors:.4?}");
        assert!(errors[2] < 0.003 && errors[2] < errors[0] / 4.0 + 1e-5, "{scheme}: {errors:?}");
    }
}

/// On a film in two dimensions, `p1`'s surface depends on its solver's path by more than this.
#[test]
fn nor_does_one_beside_a_steep_cone() {
    for scheme in ["rt0", "cr"] {
        let [plain, stepped] = ["0", "if(0.8 * x + 0.6 * y > 0.9, -0.5, 0)"].map(|step| {
            solve(&format!(
                r#"domain: Disk(radius: 1.1), support: Formula("max(0.4 - hypot(x, y), 0) + {step}"),
                sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)], repose: Slope(0.4),
                boundary: Wall, t_end: 0.05, tau: 0.025, h: 0.08, scheme: "{scheme}""#
            ))
        });
        assert!(apart(&stepped, &plain) < 0.003, "{scheme}: {}", apart(&stepped, &plain));
    }
}

#[test]
fn verify_sees_the_error_of_a_given_epsilon() {
    for epsilon in [0.075, 0.04] {
        let support = r#"support: Formula("max(x, 0)")"#;
        let run = solve(&format!("{RAMP}, {support}, h: 0.0025, epsilon: {epsilon}"));
        let (error, estimate) = (error(&run, wedge), verified(&run));
        assert!(error > 0.005 && (0.5..3.0).contains(&(estimate / error)), "{estimate}, {error}");
    }
}

/// A point on top of a step builds a cone as far as the brink. The rest makes a cone from there,
/// which is half of one in two dimensions.
fn hold_shares(dim: usize, seeds: std::ops::Range<u64>, h: f64) {
    let mut faults = Vec::new();
    for seed in seeds {
        let mut random = random(seed);
        let (brink, height) = (0.2 * random(), 0.4 + 0.4 * random());
        let (back, repose) = (0.1 + 0.15 * random(), 0.3 + 0.3 * random());
        let reach = 0.4 + 0.2 * random();
        let (sine, cosine) = if dim == 1 { (0.0, 1.0) } else { (6.3 * random()).sin_cos() };
        let cone = |radius: f64| match dim {
            1 => repose * radius * radius,
            _ => repose * radius.powi(3) * std::f64::consts::FRAC_PI_3,
        };
        let below = cone(reach) / 2.0;
        let across = move |[x, y]: [f64; 2]| cosine * x + sine * y - brink;
        let [source, edge] = [brink + back, brink].map(|s| [s * cosine, s * sine]);
        let pile = |point: [f64; 2]| {
            let (apex, radius) = if across(point) > 0.0 { (source, back) } else { (edge, reach) };
            repose * (radius - (point[0] - apex[0]).hypot(point[1] - apex[1])).max(0.0)
        };
        let domain = if dim == 1 { "Interval(min: -1, max: 1)" } else { "Disk(radius: 0.85)" };
        for scheme in SCHEMES {
            let outcome = attempt(&format!(
                r#"domain: {domain}, boundary: Wall, repose: Slope({repose}), h: {h},
                support: Formula("if({cosine} * x + {sine} * y > {brink}, {height}, 0)"),
                sources: [Point(at: ({}, {}), rate: 1)], t_end: {}, scheme: "{scheme}""#,
                source[0],
                source[1],
                below + cone(back),
            ));
            let run = match outcome {
                Ok(run) if scheme != "rt1" => run,
                Ok(run) => panic!("{}", run.summary),
                Err(error) => {
                    let is_refusal =
                        scheme == "rt1" && error.to_string().contains("reaches a step");
                    faults.extend((!is_refusal).then(|| format!("{seed}: {error}")));
                    continue;
                }
            };
            let (mesh, solution) = (&*run.mesh, &run.last().solution);
            let is_below = |&cell: &usize| {
                mesh.cell(cell).iter().any(|&v| across(mesh.points()[v as usize]) <= 0.0)
            };
            let volume =
                |cell| mesh.measure(cell) * solution.location.mean(mesh, &solution.thickness, cell);
            let found: f64 = (0..mesh.cell_count()).filter(is_below).map(volume).sum();
            let (share, warns) = (found / below - 1.0, !run.summary.warnings.is_empty());
            let error = error(&run, pile);
            let ratio = verified(&run) / error;
            let line = format!(
                "{seed}, {scheme}: share {:+.1}%, warns {warns}, error {:.1}%, verified times {ratio:.2}",
                100.0 * share,
                100.0 * error
            );
            println!("{line}");
            let is_verified = error <= 0.005 || (0.5..=3.0).contains(&ratio);
            faults.extend(((share.abs() > 0.06 && !warns) || !is_verified).then_some(line));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn sand_falls_over_seeded_steps() {
    hold_shares(1, 0..20, 0.02);
}

#[test]
#[ignore = "a second family, on which nothing was tuned"]
fn sand_falls_over_more_seeded_steps() {
    hold_shares(1, 100..120, 0.01);
}

#[test]
#[ignore = "takes some minutes"]
fn sand_falls_over_seeded_steps_in_two_dimensions() {
    hold_shares(2, 0..6, 0.05);
}

/// Each crease of the ramp lies within a cell.
#[test]
fn rt1_carries_sand_down_a_ramp_of_several_cells() {
    let run = solve(
        r#"domain: Interval(min: -1, max: 1), boundary: Wall, repose: Slope(0.4), h: 0.005,
        support: Formula("min(max(25 * (x - 0.0871), 0), 0.5)"), scheme: "rt1", t_end: 0.08,
        sources: [Point(at: 0.3013, rate: 1)]"#,
    );
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let above = (0..mesh.cell_count()).filter(|&cell| mesh.centre(cell)[0] > 0.107);
    let volume =
        |cell| mesh.measure(cell) * solution.location.mean(mesh, &solution.thickness, cell);
    let below = 0.08 - above.map(volume).sum::<f64>();
    assert!((below / (0.08 - 0.4 * 0.1942_f64.powi(2)) - 1.0).abs() < 0.06, "{below}");
}
