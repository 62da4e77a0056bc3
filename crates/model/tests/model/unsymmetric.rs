//! The exact solutions without symmetry, against published formulas and the balance of volume.

use std::f64::consts::PI;

use sandflux_mesh::{Mesh, Point, Shape};
use sandflux_model::{Exact, Formula, Source};

const K0: f64 = 0.4;

fn polygon(outline: &[Point]) -> Mesh {
    Shape::Polygon { outline: outline.into(), holes: Vec::new() }.mesh(0.25).unwrap().0
}

fn square() -> Mesh {
    polygon(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]])
}

fn rain() -> [Source; 1] {
    [Source::Formula(Formula::parse("2").unwrap())]
}

fn on_floor(
    mesh: &Mesh,
    sources: &[Source],
    is_open: &dyn Fn(usize) -> bool,
) -> Result<Exact, String> {
    let floor = vec![3.0; mesh.vertex_count()];
    Exact::of_any(mesh, &floor, None, sources, K0, is_open).map_err(|error| error.to_string())
}

/// The integral over the square (−1, 1)², by the midpoint rule.
fn integral(function: impl Fn(Point) -> f64) -> f64 {
    let at = |k: usize| (k as f64 + 0.5) / 200.0 - 1.0;
    (0..160_000).map(|k| function([at(k % 400), at(k / 400)])).sum::<f64>() / 40_000.0
}

/// ∫ (∂w/∂t)·φ − q·∇φ, which must be what is poured, weighted by φ.
fn balance(exact: &Exact, time: f64, phi: impl Fn(Point) -> f64) -> f64 {
    let [before, now, after] = [0.99, 1.0, 1.01].map(|share| exact.at(share * time).unwrap());
    integral(|[x, y]| {
        let (rise, [u, v]) = (after.thickness([x, y]) - before.thickness([x, y]), now.flux([x, y]));
        let along = phi([x + 1e-6 * u, y + 1e-6 * v]) - phi([x - 1e-6 * u, y - 1e-6 * v]);
        rise / (0.02 * time) * phi([x, y]) - along / 2e-6
    })
}

#[test]
fn the_partly_open_table_is_that_of_crasta_and_finzi_vita() {
    let mesh = polygon(&[[0.0, 0.0], [0.5, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]);
    let is_open = |facet| matches!(mesh.facet_centre(facet), [..0.5, 0.0]);
    let state = on_floor(&mesh, &rain(), &is_open).unwrap().at(1.0).unwrap();
    for [x, y] in (0..81).map(|k| [k % 9, k / 9].map(|i| 0.03 + 0.113 * f64::from(i))) {
        let r = (x - 0.5).max(0.0).hypot(y);
        let ray = r * (1.0 / y).min(0.5 / (x - 0.5));
        let fan = [0.5 - x, -y].map(|part| part * ((ray / r).powi(2) - 1.0));
        let ([u, v], q) = (if x < 0.5 { [0.0, 2.0 * (y - 1.0)] } else { fan }, state.flux([x, y]));
        assert!((state.surface([x, y]) - 3.0 - K0 * r).abs() < 1e-12);
        assert!((q[0] - u).hypot(q[1] - v) < 1e-9, "{q:?} at ({x}, {y})");
    }
}

#[test]
fn rain_on_an_l_balances_while_it_rises_and_once_it_is_steady() {
    let mesh =
        polygon(&[[-1.0, -1.0], [1.0, -1.0], [1.0, 0.0], [0.0, 0.0], [0.0, 1.0], [-1.0, 1.0]]);
    let exact = on_floor(&mesh, &rain(), &|_| true).unwrap();
    // This vanishes on the edge, and beyond it.
    let phi =
        |[x, y]: Point| (1.0 - x * x) * (1.0 - y * y) * x.min(0.0).hypot(y.min(0.0)) * (2.0 + x);
    for time in [0.06, 1.0] {
        let share = balance(&exact, time, phi) / (2.0 * integral(phi));
        assert!((share - 1.0).abs() < 5e-3, "{share} at t = {time}");
    }
    let walled = on_floor(&mesh, &rain(), &|facet| mesh.facet_centre(facet)[0] < 0.0);
    assert!(walled.unwrap_err().contains("convex"));
}

#[test]
fn cones_that_have_met_balance_each_source() {
    let points = [([-0.2, 0.05], 1.0), ([0.25, -0.1], 0.3)];
    let sources = points.map(|(at, rate)| Source::Point { at, rate });
    let exact = on_floor(&square(), &sources, &|_| true).unwrap();
    let phi = |[x, y]: Point| (3.0 * x + y).sin() + 2.0;
    let share =
        balance(&exact, 0.1, phi) / points.iter().map(|&(at, rate)| rate * phi(at)).sum::<f64>();
    assert!((share - 1.0).abs() < 2e-3, "{share}");
    assert!(exact.at(0.5).unwrap_err().to_string().contains("reached the boundary"));
    assert_eq!(exact.at(0.0).unwrap().flux([0.1, 0.1]), [0.0; 2]);
}

/// Far from its ends, a straight ridge has the section k0·R² = rate/speed.
#[test]
fn a_moving_point_builds_a_ridge_and_a_standing_one_a_cone() {
    let moving = |to: Point| {
        let path = vec![(0.0, [-0.64, -0.48]), (1.6, to)];
        on_floor(&square(), &[Source::Moving { path, radius: 0.0, rate: 0.009 }], &|_| true)
            .unwrap()
    };
    let ridge = moving([0.64, 0.48]).at(1.6).unwrap();
    for aside in [0.02, 0.07, 0.12] {
        let run = ridge.thickness([-0.6 * aside, 0.8 * aside]) / K0;
        assert!((run + aside - 0.15).abs() < 1e-4, "{run} at {aside}");
    }
    assert!((integral(|point| ridge.thickness(point)) / 0.0144 - 1.0).abs() < 1e-4);
    let run = moving([-0.64, -0.48]).at(0.3).unwrap().thickness([-0.54, -0.48]) / K0;
    assert!((run + 0.1 - (3.0 * 0.0027 / (PI * K0)).cbrt()).abs() < 1e-5, "{run}");
    assert_eq!(moving([0.0; 2]).at(0.0).unwrap().thickness([-0.64, -0.48]), 0.0);
}

/// A conical crater of radius ½ and depth ½ holds a cone of sand that stands on its rim.
#[test]
fn a_crater_fills_to_its_rim() {
    let (mesh, ground) = (square(), Formula::parse("7 - abs(hypot(x, y) - 0.5)").unwrap());
    let support: Vec<f64> = mesh.points().iter().map(|&point| ground.eval(point, 0.0)).collect();
    let exact = Exact::of_any(&mesh, &support, Some(&ground), &rain(), 0.05, &|_| true).unwrap();
    let state = exact.at(1.0).unwrap();
    let error =
        integral(|[x, y]| (state.thickness([x, y]) - 1.05 * (0.5 - x.hypot(y)).max(0.0)).abs());
    assert!(error < 0.015 * 1.05 * PI / 24.0, "{error}");
    assert!(exact.at(0.2).unwrap_err().to_string().contains("full only from t = 0.26"));
}
