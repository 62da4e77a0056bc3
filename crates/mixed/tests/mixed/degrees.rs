//! Fluxes of higher degree, against exact solutions.

use sandflux_conformance::Suite;
use sandflux_mixed::{Mixed, Pair};
use sandflux_scheme::Factory;
use sandflux_spaces::quadrature::{Rule, of_degree, position};
use sandflux_spaces::{Discontinuous, Element, RaviartThomas, Scalar, Vector};

use crate::common::{run, try_run};

/// RTk, with a surface of degree S and a rule of degree R.
struct Rt<const K: usize, const S: usize, const R: usize>;

impl<const K: usize, const S: usize, const R: usize> Pair for Rt<K, S, R> {
    const NAME: &'static str = "rt";
    const SUMMARY: &'static str = "";
    const FLUX: &'static dyn Element<Vector> = &RaviartThomas(K);
    const SURFACE: &'static dyn Element<Scalar> = &Discontinuous(S);
    const RULE: Rule = |mesh| of_degree(mesh, R);
}

fn rt<const K: usize, const S: usize, const R: usize>() -> Factory {
    Factory::of::<Mixed<Rt<K, S, R>>>()
}

/// Sand falls at f = cos 3s on a strip, at a distance s from the wall at its head, and runs off at
/// its foot. The steady pile is k0·(½ − s), and its flux is sin(3s)/3. The strip is turned.
fn flux_error(factory: Factory, h: f64) -> f64 {
    let keys = format!(
        r#"domain: Polygon(outline: [(0, 0), (0.4, 0.3), (0.1, 0.7), (-0.3, 0.4)]), h: {h},
        boundary: {{"*": Wall, "side 2": Open}}, repose: Slope(0.4), tau: 1, t_end: 1,
        initial: Formula("max(0.4 * (0.5 - 0.8 * x - 0.6 * y), 0)"),
        sources: [Formula("cos(3 * (0.8 * x + 0.6 * y))")], options: (tolerance: 1e-7)"#
    );
    let run = run(factory, &keys);
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let gap = |cell, at| {
        let ([x, y], [u, v]) = (position(mesh, cell, at), solution.flux_at(mesh, cell, at));
        let size = (3.0 * (0.8 * x + 0.6 * y)).sin() / 3.0;
        (u - 0.8 * size).hypot(v - 0.6 * size)
    };
    let mean = |cell| of_degree(mesh, 8).iter().map(|&(at, w)| w * gap(cell, at)).sum::<f64>();
    (0..mesh.cell_count()).map(|cell| mesh.measure(cell) * mean(cell)).sum()
}

/// A step's source is linear on each cell, and the output is quadratic, so RT3 gains no more.
#[test]
fn rt2_has_a_smooth_flux_to_third_order() {
    let [coarse, fine] = [0.2, 0.1].map(|h| flux_error(rt::<2, 2, 6>(), h));
    let (lower, higher) = (flux_error(rt::<1, 1, 4>(), 0.1), flux_error(rt::<3, 3, 8>(), 0.2));
    let order = (coarse / fine).log2();
    let report =
        format!("RT2 {coarse:e} and {fine:e}, order {order}; RT1 {lower:e}; RT3 {higher:e}");
    println!("{report}");
    assert!(order > 2.9 && fine < lower / 10.0 && higher < 2.0 * coarse, "{report}");
}

#[test]
fn rt2_and_rt3_conform_on_segments() {
    for factory in [rt::<2, 2, 6>(), rt::<3, 3, 8>()] {
        let report = Suite::new(&factory).only("1D").run().unwrap();
        assert!(report.passed(), "{report}");
    }
}

#[test]
#[ignore = "takes a minute"]
fn rt2_conforms() {
    sandflux_conformance::assert_conforms(&rt::<2, 2, 6>());
}

#[test]
fn a_surface_or_a_rule_that_does_not_fit_the_flux_is_named() {
    let keys = "domain: Disk(radius: 1), h: 0.5, repose: Slope(0.4), t_end: 1";
    for (factory, words) in [
        (rt::<2, 1, 6>(), "must be Discontinuous(2)"),
        (rt::<0, 1, 6>(), "must be P0"),
        (rt::<2, 2, 5>(), "at all 7 nodes of its rule; `quadrature::of_degree(mesh, 6)`"),
    ] {
        let error = try_run(factory, keys).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

/// The mean of λ^α over a simplex is d!·α! / (|α| + d)!.
#[test]
fn each_rule_has_its_degree() {
    let factorial = |n: usize| (1..=n).map(|k| k as f64).product::<f64>();
    let points = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]];
    for (dim, degree) in [1, 2].into_iter().flat_map(|dim| (5..14).map(move |k| (dim, k))) {
        let cell = (0..=dim as u32).collect();
        let mesh = sandflux_mesh::Mesh::new(dim, points[..=dim].into(), cell).unwrap();
        for (a, b) in (0..=degree).flat_map(|a| (0..=degree - a).map(move |b| (a, b))) {
            let term = |&(at, w): &([f64; 3], f64)| w * at[0].powi(a as i32) * at[1].powi(b as i32);
            let mean: f64 = of_degree(&mesh, degree).iter().map(term).sum();
            let exact = factorial(dim) * factorial(a) * factorial(b) / factorial(a + b + dim);
            assert!((mean / exact - 1.0).abs() < 1e-12, "λ^({a}, {b}) in {dim}D, degree {degree}");
        }
    }
}
