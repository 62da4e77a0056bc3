//! A repose that varies, signed sources and diffusion, against exact solutions that the shipped
//! study does not have: other constants, a turned rectangle, one dimension, and steep ground.

use sandflux::{Case, Limits, Point, Run};
use sandflux_scheme::Location;

use crate::common::{root, runner};

/// Each finite element scheme, with the size of its cells and the error that it may have there.
const SCHEMES: [(&str, f64, f64); 4] =
    [("rt0", 0.03, 0.005), ("cr", 0.03, 0.01), ("p1", 0.03, 0.03), ("rt1", 0.08, 0.01)];

/// Solves the case that has these keys, with the shipped plugins loaded.
fn attempt(keys: &str) -> Result<Run, sandflux::Error> {
    let mut registry = runner().registry().clone();
    for plugin in ["cr", "rt1"] {
        registry.load(&std::env::current_exe().unwrap().with_file_name(plugin)).unwrap();
    }
    let case = Case::parse("case", &format!("({keys})"), &root(), &Limits::default())?;
    sandflux::Runner::new(registry).with_default_schemes("march", "rt0").run(&case)
}

#[track_caller]
pub fn solve(keys: &str) -> Run {
    let run = attempt(keys).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(run.summary.retries, 0, "{keys}");
    run
}

/// The L¹ error of the final surface over the norm of the thickness. As in a study, it is taken at
/// the nodes of a continuous surface, and at the centres of the cells of any other.
fn surface_error(run: &Run, exact: impl Fn(Point) -> f64) -> f64 {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let [mut errors, mut sizes] = [solution.surface(), solution.support.clone()];
    let mut location = solution.location;
    if location == Location::Corner {
        for values in [&mut errors, &mut sizes] {
            *values =
                (0..mesh.cell_count()).map(|cell| location.mean(mesh, values, cell)).collect();
        }
        location = Location::Cell;
    }
    for (node, (error, size)) in errors.iter_mut().zip(&mut sizes).enumerate() {
        let truth = exact(location.position(mesh, node));
        *error = (*error - truth).abs();
        *size = (truth - *size).abs();
    }
    location.integral(mesh, &errors) / location.integral(mesh, &sizes)
}

/// Holds every scheme to an exact surface.
#[track_caller]
fn hold(keys: &str, exact: impl Fn(Point) -> f64) {
    for (scheme, h, allowed) in SCHEMES {
        let run = solve(&format!(r#"{keys}, scheme: "{scheme}", h: {h}"#));
        let error = surface_error(&run, &exact);
        println!("{scheme}: {:.3}% in {} iterations", 100.0 * error, run.summary.iterations);
        assert!(error < allowed && run.summary.warnings.is_empty(), "{error}, {}", run.summary);
    }
}

/// The distance from a point to the edge of its domain.
type Depth = fn(Point) -> f64;

/// A rectangle of 2 by 1.3 whose long side rises at 3 in 4, and an interval.
const TABLES: [(&str, Depth); 2] = [
    ("Polygon(outline: [(0, 0), (1.6, 1.2), (0.82, 2.24), (-0.78, 1.04)])", |[x, y]| {
        let (along, across) = (0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x);
        along.min(2.0 - along).min(across).min(1.3 - across)
    }),
    ("Interval(min: -0.3, max: 1.9)", |[x, _]| (x + 0.3).min(1.9 - x)),
];

#[test]
fn kims_law_holds_on_a_turned_rectangle_and_on_a_line() {
    for (domain, depth) in TABLES {
        let keys = format!(
            r#"domain: {domain}, sources: [Formula("2")], tau: 0.1, t_end: 0.2,
            repose: Formula("1.7 / (1 + abs(w) / 0.35)")"#
        );
        hold(&keys, |at| (0.35 * ((1.0 + 3.4 * depth(at) / 0.35).sqrt() - 1.0)).min(0.4));
    }
}

#[test]
fn beans_loop_holds_there_too() {
    for (domain, depth) in TABLES {
        let keys = format!(
            r#"domain: {domain}, signed: true, repose: Slope(0.7), tau: 0.5, t_end: 1,
            sources: [Formula("if(t < 0.5, -0.6, 0.9)")]"#
        );
        hold(&keys, |at| ((-0.7 * depth(at)).max(-0.3) + 0.45).min(0.7 * depth(at)));
    }
}

/// In n dimensions the core has the radius n·ν·k/f.
#[test]
fn torsion_holds_with_other_constants() {
    let domains =
        [(2.0, "Disk(centre: (3, 0), radius: 0.9)"), (1.0, "Interval(min: 2.1, max: 3.9)")];
    for (dim, domain) in domains {
        let keys = format!(
            r#"domain: {domain}, sources: [Formula("40")], repose: Slope(2.5), diffusion: 4, steady: true"#
        );
        hold(&keys, |[x, y]| {
            let (radius, core) = ((x - 3.0).hypot(y), dim * 0.25);
            2.5 * (0.9 - radius.max(core)) + 5.0 / dim * (core * core - radius * radius).max(0.0)
        });
    }
}

/// Under its bound, a sine decays as it does in the heat equation.
#[test]
fn diffusion_follows_the_heat_equation_with_automatic_steps() {
    let keys = r#"domain: Interval(min: 0, max: 3.141592653589793), initial: Formula("-sin(x)"),
        signed: true, repose: Slope(2), diffusion: 0.5, t_end: 1"#;
    hold(keys, |[x, _]| -(-0.5_f64).exp() * x.sin());
}

/// The table is full by t = 1, and sheds sand from then on with no source.
#[test]
fn a_pile_follows_a_repose_that_falls() {
    let keys = r#"domain: Interval(min: 0, max: 2), sources: [During(until: 1, source: Formula("3"))],
        repose: Formula("(1 + x) / (1 + t)"), t_end: 3"#;
    hold(keys, |[x, _]| {
        let climb = (x + x * x / 2.0) / 4.0;
        climb.min(1.0 - climb)
    });
}

/// Sand runs down a ramp of slope 2, and heaps up at its foot. With k0 = a + b·w, its surface at a
/// distance s from its toe is (a/b)·(exp(b·s) − 1). The floor is at 1, so w is not the thickness.
#[test]
fn a_repose_in_w_takes_the_place_of_k0_on_steep_ground() {
    let (a, b) = (0.3, 1.5);
    let height = |run: f64| a / b * ((b * run).exp() - 1.0);
    let (reach, top) = (0.7, height(0.7));
    let (toe, volume) = (reach - top / 2.0, (top - a * reach) / b - top * top / 4.0);
    let keys = format!(
        r#"domain: Interval(min: -0.5, max: 1), boundary: Wall, support: Formula("1 + max(-2 * x, 0)"),
        sources: [Point(at: -0.4, rate: {volume})], repose: Formula("{a} + {b} * (w - 1)"), t_end: 1"#
    );
    for scheme in ["rt0", "rt0-upwind", "cr", "p1", "rt1"] {
        let run = solve(&format!(r#"{keys}, scheme: "{scheme}", h: 0.003"#));
        let exact = |[x, _]: Point| 1.0 + (-2.0 * x).max(0.0).max(height(toe - x).min(top));
        let error = surface_error(&run, exact);
        assert!(error < 0.02, "{scheme}: {error}");
    }
}

/// The limit is the cone that touches the nearest edge, and the rest of the table stays bare.
#[test]
fn a_steady_state_is_the_limit_of_the_run() {
    let keys =
        "domain: Interval(min: 0, max: 3), sources: [Disk(centre: 0.6, radius: 0.3, rate: 7)],
        repose: Slope(0.5), steady: true";
    for (scheme, ..) in SCHEMES {
        // The apex is at the source's last cell, so the error is of first order.
        let run = solve(&format!(r#"{keys}, scheme: "{scheme}", h: 0.003"#));
        let error = surface_error(&run, |[x, _]| 0.5 * x.min(1.8 - x).max(0.0));
        assert!(error < 0.01 && run.summary.warnings.is_empty(), "{error}, {}", run.summary);
    }

    let weak = keys.replace("rate: 7)", r#"rate: 7), Formula("1e-9")"#);
    let warnings = solve(&format!("{weak}, h: 0.03")).summary.warnings;
    assert!(warnings[0].contains("far from its limit"), "{warnings:?}");
}

#[test]
fn what_cannot_be_solved_is_refused_with_its_cause() {
    let rain = r#"sources: [Formula("1")], repose: Slope(1)"#;
    let bound = |formula: &str| format!(r#"sources: [Formula("1")], repose: Formula("{formula}")"#);
    for (keys, words) in [
        (r#"sources: [Formula("x")], repose: Slope(1), t_end: 1"#.into(), "`signed: true`"),
        (format!(r#"{rain}, signed: true, support: Formula("x"), t_end: 1"#), "`signed` needs a case with no support"),
        (format!(r#"{rain}, diffusion: 1, support: Formula("x"), t_end: 1"#), "`diffusion` needs a case with no support"),
        (format!("{rain}, diffusion: -1, t_end: 1"), "zero or more"),
        (format!("{rain}, diffusion: 1, r: 1.5, t_end: 1"), "needs r = 1"),
        (rain.into(), "`t_end` is missing"),
        (format!("{rain}, steady: true, t_end: 1"), "a `steady` case has no `t_end`"),
        (format!("{rain}, steady: true, boundary: Wall"), "no sand can leave"),
        (r#"sources: [Formula("-1")], repose: Slope(1), signed: true, steady: true, boundary: Outflow"#.into(), "no sand can enter"),
        (r#"sources: [Formula("t")], repose: Slope(1), steady: true"#.into(), "do not change in time"),
        (format!("{}, steady: true", bound("1 + t")), "does not depend on t"),
        (format!("{}, t_end: 1", bound("x")), "the repose is -0.95 at x = -0.95; it must be positive"),
        (format!("{}, t_end: 2", bound("1 - t")), "when t = 1"),
        (format!("{}, t_end: 2, boundary: Wall", bound("1 - w")), "where w = 1"),
        (format!("{}, steady: true", bound("10 + 10 * w^2")), "no steady state"),
        (format!(r#"{}, t_end: 1, scheme: "march""#, bound("1 + w")), r#""march" does not take a `repose` that varies"#),
        (format!(r#"{rain}, steady: true, solver: "picard""#), r#""picard" of the scheme "rt0" does not take a `steady` state"#),
        (format!(r#"{rain}, diffusion: 1, t_end: 1, scheme: "p1", solver: "alg2""#), "does not take `diffusion`; use `solver: \"newton\"`"),
    ] {
        let result = attempt(&format!("domain: Interval(min: -1, max: 1), h: 0.1, {keys}"));
        let message = result.map_or_else(|error| error.to_string(), |run| run.summary.to_string());
        assert!(message.contains(words), "{keys}:\n{message}");
    }
}
