//! The exact solutions against known figures, and against the equations themselves.

use std::f64::consts::{PI, TAU};

use sandflux_mesh::{Mesh, Point};
use sandflux_model::{Error, Exact, ExactState, Source};

use crate::assert_close;
use crate::meshes::{disc, heights, interval, square};

const K0: f64 = 0.4;
const CONE: &str = "max(0.4 - hypot(x, y), 0)";

pub fn recognize(mesh: &Mesh, support: &str, radius: f64) -> Result<Exact, Error> {
    let source = match radius {
        0.0 => Source::Point { at: [0.0; 2], rate: 1.0 },
        _ => Source::Disk { centre: [0.0; 2], radius, rate: 1.0 },
    };
    Exact::of(mesh, &heights(mesh, support), &[source], K0, true)
}

/// The radius in `low..high` at which `inside` stops holding.
fn edge(mut low: f64, mut high: f64, inside: impl Fn(Point) -> bool) -> f64 {
    for _ in 0..50 {
        let middle = low.midpoint(high);
        if inside([middle, 0.0]) { low = middle } else { high = middle }
    }
    low
}

#[test]
fn the_flat_pile_has_its_three_phases() {
    let exact = recognize(&disc(), "0", 0.2).unwrap();
    let at = |time| exact.at(time).unwrap();
    let turn = 3.0_f64.sqrt() * PI * K0 * 0.008;
    assert_close(at(0.01).surface([0.0; 2]), 0.01 / (PI * 0.04), 1e-14);
    let top = |state: ExactState| edge(0.0, 1.0, |p| state.surface(p) == state.surface([0.0; 2]));
    assert!(top(at(0.999 * turn)) > 1e-5 && top(at(1.001 * turn)) < 1e-12);
    assert_close(edge(0.0, 1.0, |p| at(0.1).thickness(p) > 0.0), 0.620_350_49, 1e-8);
    assert_close(at(5.0).surface([0.5, 0.0]), 0.2, 1e-14);
    assert_close(at(5.0).flux([0.0, 1.0])[1], 1.0 / TAU, 1e-14);
    assert_eq!(at(0.0).surface([0.0; 2]), 0.0);
}

#[test]
fn the_steep_cone_has_its_known_radii() {
    let exact = recognize(&disc(), CONE, 0.2).unwrap();
    let sharp = exact.at(0.1).unwrap();
    assert_close(edge(0.0, 0.4, |p| sharp.thickness(p) == 0.0), 0.179_570_94, 1e-8);
    assert_close(edge(0.4, 1.0, |p| sharp.thickness(p) > 0.0), 0.730_643_60, 1e-8);
    for (epsilon, radius) in [(0.04, 0.247_478_68), (0.01, 0.196_330_97), (1e-12, 0.179_570_94)] {
        let state = exact.clone().regularized(epsilon).at(0.1).unwrap();
        assert_close(edge(0.0, 0.4, |p| state.thickness(p) < epsilon), radius, 1e-8);
    }
}

#[test]
fn the_tilted_cone_has_its_known_volume() {
    let state = recognize(&square(4, [0.0; 2]), "7 + 0.12 * x - 0.16 * y", 0.0).unwrap().at(0.02);
    let state = state.unwrap();
    let peak = state.thickness([0.0; 2]);
    assert_close(PI * K0 * peak.powi(3) / (3.0 * (K0 * K0 - 0.04_f64).powf(1.5)), 0.02, 1e-14);
    assert_close(state.support([0.5, 0.5]), 6.98, 1e-13);
}

/// Checks ∂w/∂t + div q = f over balls about the source, |∇w| ≤ M_ε, and that sand
/// moves only down slopes that are at their bound.
fn check_equations(mesh: &Mesh, support: &str, radius: f64, epsilon: f64, time: f64) {
    let exact = recognize(mesh, support, radius).unwrap().regularized(epsilon);
    let label = format!("{} in {}D, R0 = {radius}, t = {time}", exact.name(), mesh.dim());
    let [before, now, after] = [0.999, 1.0, 1.001].map(|share| exact.at(share * time).unwrap());
    let (rays, arc) = if mesh.dim() == 1 { (2, 1.0) } else { (24, TAU / 24.0) };
    let (rings, power) = (8000, mesh.dim() as i32 - 1);
    let (mut gained, mut volume) = (0.0, 0.0);
    for ring in 1..=rings {
        let (outer, width) = (f64::from(ring) / f64::from(rings), 1.0 / f64::from(rings));
        let mut crossing = 0.0;
        for ray in 0..rays {
            let (sin, cos) = (TAU * f64::from(ray) / f64::from(rays)).sin_cos();
            let p = [cos, sin].map(|x| x * (outer - width / 2.0));
            let area = arc * (outer - width / 2.0).powi(power) * width;
            volume += area * now.thickness(p);
            gained += area * (after.surface(p) - before.surface(p)) / (0.002 * time);
            let q = now.flux([cos * outer, sin * outer]);
            crossing += arc * outer.powi(power) * (q[0] * cos + q[1] * sin);
            if ring % 100 == 37 {
                check_law(&now, p, epsilon, &label);
            }
        }
        let poured = (outer / radius).min(1.0).powi(power + 1);
        let defect = gained + crossing - poured;
        assert!(defect.abs() < 2e-3, "{label}: the balance is off by {defect} at R = {outer}");
    }
    if now.flux([1.0, 0.0])[0] == 0.0 {
        assert!((volume / time - 1.0).abs() < 1e-6, "{label}: the volume is {volume}");
    }
}

pub fn check_law(state: &ExactState, [x, y]: Point, epsilon: f64, label: &str) {
    let gradient = |height: &dyn Fn(Point) -> f64| {
        let across = |dx, dy| (height([x + dx, y + dy]) - height([x - dx, y - dy])) / 2e-7;
        [across(1e-7, 0.0), across(0.0, 1e-7)]
    };
    let (slope, bare) = (gradient(&|p| state.surface(p)), gradient(&|p| state.support(p)));
    let (thickness, flux) = (state.thickness([x, y]), state.flux([x, y]));
    let bareness = if thickness > 0.0 { (1.0 - thickness / epsilon).max(0.0) } else { 1.0 };
    let bound = K0 + (bare[0].hypot(bare[1]) - K0).max(0.0) * bareness;
    assert!(thickness >= 0.0 && slope[0].hypot(slope[1]) <= bound + 1e-6, "{label}: too steep");
    let size = flux[0].hypot(flux[1]);
    let defect = bound * size + slope[0] * flux[0] + slope[1] * flux[1];
    assert!(defect.abs() <= 1e-6 * size + 1e-12, "{label}: the law is off by {defect} at {x}, {y}");
}

#[test]
fn every_solution_obeys_the_equations_in_every_phase() {
    for mesh in [disc(), interval(20)] {
        for time in [0.01, 0.1, 0.3, 2.0] {
            for radius in [0.0, 0.2, 0.9] {
                check_equations(&mesh, "1.5", radius, 0.0, time);
            }
            check_equations(&mesh, CONE, 0.2, 0.0, time);
            check_equations(&mesh, CONE, 0.4, 0.01, time);
            check_equations(&mesh, "max(0.6 - 2 * hypot(x, y), 0) - 1", 0.0, 0.02, time);
        }
        check_equations(&mesh, "0.2 * x", 0.0, 0.0, 0.03);
    }
}

#[test]
fn other_problems_are_not_mistaken_for_these() {
    let (round, boxed) = (disc(), square(20, [0.0; 2]));
    for (support, radius, words) in [
        ("max(0.5 - hypot(x - 0.3, y), 0)", 0.2, "a bench, or a cone centred"),
        ("0.001 * x * y", 0.2, "not flat"),
        (CONE, 0.5, "no narrower than the source"),
        ("max(0.1 - 0.2 * hypot(x, y), 0)", 0.2, "steeper than repose"),
        ("0.1 * x", 0.2, "needs a Point"),
        ("0.5 * x", 0.0, "slope under repose"),
        ("0", 1.2, "overhangs"),
    ] {
        let message = recognize(&round, support, radius).unwrap_err().to_string();
        assert!(message.contains(words), "{support}: {message}");
    }
    let source = [Source::Point { at: [0.0; 2], rate: 1.0 }];
    let walled = Exact::of(&round, &heights(&round, "0"), &source, K0, false).unwrap();
    for exact in [recognize(&boxed, "0", 0.2).unwrap(), walled] {
        assert!(exact.at(0.4).is_ok());
        assert!(exact.at(0.43).unwrap_err().to_string().contains("reached the boundary"));
    }
    let thin = recognize(&round, CONE, 0.2).unwrap().regularized(0.04).at(1e-3);
    assert!(thin.unwrap_err().to_string().contains("thicker than ε"));
}
