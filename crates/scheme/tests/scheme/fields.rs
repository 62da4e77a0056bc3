//! Fields and the support between their nodes, against polynomials.

use std::sync::Arc;

use sandflux_scheme::{Location, Mesh, Point, Setup, Solution};

/// A segment and a triangle, each with a point inside it, and the integral of x² over it.
fn cells() -> [(Mesh, [f64; 3], f64); 2] {
    let segment = Mesh::new(1, vec![[3.0, 0.0], [0.0, 0.0]], vec![0, 1]).unwrap();
    let triangle = Mesh::new(2, vec![[0.0, 0.0], [0.0, 2.0], [3.0, 1.0]], vec![0, 1, 2]).unwrap();
    [(segment, [0.3, 0.7, 0.0], 9.0), (triangle, [0.2, 0.3, 0.5], 4.5)]
}

fn position(mesh: &Mesh, at: [f64; 3]) -> Point {
    [0, 1].map(|k| (0..mesh.corners()).map(|i| at[i] * mesh.corner(0, i)[k]).sum())
}

fn sample<T>(mesh: &Mesh, location: Location, function: impl Fn(Point) -> T) -> Vec<T> {
    (0..location.count(mesh)).map(|index| function(location.position(mesh, index))).collect()
}

#[track_caller]
fn assert_near<const N: usize>(found: [f64; N], expected: [f64; N], tolerance: f64) {
    assert!((0..N).all(|k| (found[k] - expected[k]).abs() < tolerance), "{found:?} {expected:?}");
}

#[test]
fn each_space_holds_the_polynomials_of_its_degree() {
    for (mesh, at, integral) in cells() {
        let ([x, y], flat) = (position(&mesh, at), f64::from(mesh.dim() == 2));
        for location in [Location::Vertex, Location::Facet, Location::Corner, Location::Quadratic] {
            let square = f64::from(location == Location::Quadratic);
            let function = |[x, y]: Point| 1.0 + 2.0 * x - y + square * x * (x + y);
            let values = sample(&mesh, location, function);
            assert_near([location.evaluate(&mesh, &values, 0, at)], [function([x, y])], 1e-12);
            let gradient = [2.0 + square * (2.0 * x + y), flat * (square * x - 1.0)];
            assert_near(location.gradient(&mesh, &values, 0, at), gradient, 1e-12);
        }
        let squares = sample(&mesh, Location::Quadratic, |[x, _]| x * x);
        assert_near([Location::Quadratic.integral(&mesh, &squares)], [integral], 1e-12);
    }
}

#[test]
fn a_quadratic_flux_has_its_values_and_divergence() {
    for (mesh, at, _) in cells() {
        let flux = |[x, y]: Point| [x * x, x * y];
        let mut corners = sample(&mesh, Location::Quadratic, flux);
        let midpoints = corners.split_off(mesh.corners());
        let solution = Solution::new(Location::Cell, vec![0.0], vec![0.0], corners)
            .with_flux_midpoints(midpoints);
        let point = position(&mesh, at);
        assert_near(solution.flux_at(&mesh, 0, at), flux(point), 1e-12);
        assert_near(solution.centre_flux(&mesh, 0), flux(mesh.centre(0)), 1e-12);
        let divergence = mesh.corners() as f64 * point[0];
        assert_near([solution.divergence_at(&mesh, 0, at)], [divergence], 1e-12);
    }
}

#[test]
fn the_support_is_its_function_or_else_its_interpolant() {
    let [_, (mesh, at, _)] = cells();
    let height = |[x, y]: Point| x.abs() + y * y;
    let mut setup = Setup::new(Arc::new(mesh.clone()), 0.4);
    setup.support = sample(&mesh, Location::Vertex, height);
    assert_near([setup.support_at(0, at)], [3.2], 1e-12);
    assert_near(setup.support_gradient(0, at), [2.0 / 3.0, 2.0], 1e-12);
    setup.set_support_function(height);
    assert_near([setup.support_at(0, at)], [1.5 + 1.21], 1e-12);
    assert_near(setup.support_gradient(0, at), [1.0, 2.2], 1e-9);
    // The crease of |x| runs along this edge.
    assert_near(setup.support_gradient(0, [0.5, 0.5, 0.0]), [1.0, 2.0], 1e-3);
}
