//! The chute and the bench against the equations, facing several ways.

use std::f64::consts::PI;

use sandflux_mesh::{Mesh, Point};
use sandflux_model::{Exact, ExactState};

use crate::assert_close;
use crate::exact::{check_law, recognize};
use crate::meshes::{interval, square};

/// The slope is 0.7, and its foot lies 0.6 from the source at the origin, towards `down`.
fn ground(mesh: &Mesh, [x, y]: Point, crest: f64) -> Exact {
    let support = format!("3 + 0.7 * max(0.6 - max(({x}) * x + ({y}) * y, {crest}), 0)");
    recognize(mesh, &support, 0.0).unwrap()
}

/// ∫ f over the domain, by the midpoint rule.
fn integral(dim: usize, f: impl Fn(Point) -> f64) -> f64 {
    let (columns, rows) = if dim == 1 { (20_000, 1) } else { (300, 300) };
    let at = |i: i32, count: i32| f64::from(2 * i + 1) / f64::from(count) - 1.0;
    let points = (0..columns * rows).map(|i| [at(i % columns, columns), at(i / columns, rows)]);
    points.map(f).sum::<f64>() * 2_f64.powi(dim as i32) / f64::from(columns * rows)
}

/// Checks the volume, the flux law, and ∫ (∂w/∂t)·φ = ∫ q·∇φ + φ(inlet) for a smooth φ. The
/// inlet is the source, or in two dimensions the end of the stream, which `flux` leaves out.
fn check_equations(exact: &Exact, dim: usize, time: f64, inlet: impl Fn(&ExactState) -> Point) {
    let label = format!("{} in {dim}D at t = {time}", exact.name());
    let [before, now, after] = [0.99, 1.0, 1.01].map(|share| exact.at(share * time).unwrap());
    assert_close(integral(dim, |p| now.thickness(p)) / time, 1.0, 1e-3);
    let test = |[x, y]: Point| (x + 2.0 * y).exp();
    let rise = integral(dim, |p| test(p) * (after.surface(p) - before.surface(p)) / (0.02 * time));
    let moved = integral(dim, |p| test(p) * (now.flux(p)[0] + 2.0 * now.flux(p)[1]));
    assert!((rise - moved - test(inlet(&now))).abs() < 0.01 * rise, "{label}: {rise}, {moved}");
    for k in 0..400 {
        let [x, y] = [0.754_877_7, 0.569_840_3].map(|step| (0.1 + f64::from(k) * step).fract());
        let point = [2.0 * x - 1.0, if dim == 1 { 0.0 } else { 2.0 * y - 1.0 }];
        check_law(&now, point, 0.0, &label);
    }
}

#[test]
fn both_obey_the_equations_at_any_angle() {
    for degrees in [0.0_f64, 10.0, 217.0] {
        let down = [degrees.to_radians().cos(), degrees.to_radians().sin()];
        let along = |distance: f64| down.map(|part| part * distance);
        let apex = |state: &ExactState| {
            let mut line = (2100..6000).map(|k| along(f64::from(k) * 1e-4));
            line.find(|&point| state.thickness(point) > 0.0).unwrap_or_default()
        };
        let mesh = square(20, [0.0; 2]);
        let [chute, bench] = [-2.0, 0.2].map(|crest| ground(&mesh, down, crest));
        assert_eq!([chute.name(), bench.name()], ["chute", "bench"]);
        check_equations(&chute, 2, 0.01, apex);
        check_equations(&bench, 2, 0.002, apex);
        check_equations(&bench, 2, 0.012, apex);
    }
    for down in [[1.0, 0.0], [-1.0, 0.0]] {
        for (crest, time) in [(-2.0, 0.03), (0.2, 0.01), (0.2, 0.04)] {
            check_equations(&ground(&interval(20), down, crest), 1, time, |_| [0.0; 2]);
        }
    }
}

#[test]
fn the_cone_on_a_bench_stops_at_the_crest() {
    let bench = ground(&square(20, [0.0; 2]), [0.6, 0.8], 0.2);
    let full = PI * 0.4 * 0.008 / 3.0;
    assert_eq!(bench.at(0.999 * full).unwrap().thickness([0.36, 0.48]), 0.0);
    assert!(bench.at(1.001 * full).unwrap().thickness([0.36, 0.48]) > 0.0);
    assert_close(bench.at(4.0 * full).unwrap().thickness([0.0; 2]), 0.08, 1e-12);
}

#[test]
fn they_say_when_they_do_not_hold() {
    let mesh = square(20, [0.0; 2]);
    let refusal = |crest, time| ground(&mesh, [1.0, 0.0], crest).at(time).unwrap_err().to_string();
    assert!(refusal(0.2, 0.03).contains("top of the stream"));
    assert!(refusal(-2.0, 0.07).contains("reached the boundary"));
    for (support, radius) in [
        ("max(0.7 * (0.6 - x), 0)", 0.1),
        ("max(0.3 * (0.6 - x), 0)", 0.0),
        ("max(0.7 * (-0.2 - x), 0)", 0.0),
    ] {
        let message = recognize(&mesh, support, radius).unwrap_err().to_string();
        assert!(message.contains("a chute needs"), "{support}: {message}");
    }
    // A slot across the fall line, between x = 0.2 and 0.3.
    let solid = |&cell: &usize| {
        let [x, y] = mesh.centre(cell);
        !((0.2..0.3).contains(&x) && y.abs() < 0.2)
    };
    let cells = (0..mesh.cell_count()).filter(solid).flat_map(|cell| mesh.cell(cell).to_vec());
    let slotted = Mesh::new(2, mesh.points().to_vec(), cells.collect()).unwrap();
    let message = recognize(&slotted, "max(0.7 * (0.6 - x), 0)", 0.0).unwrap_err().to_string();
    assert!(message.contains("stays in the domain"), "{message}");
}
