//! The identities of the spaces, on distorted meshes in any vertex order.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sandflux_mesh::Mesh;
use sandflux_spaces::{
    Basis, CrouzeixRaviart, DiscontinuousP1, Element, LinearSystem, P0, P1, Rt0, Rt1, Scalar,
    Space, Vector, p0, p1, quadrature, rt0,
};

const N: usize = 4;

/// The unit interval or square, with its inner vertices moved, all vertices
/// renumbered, and each cell's corners in any order.
fn meshes() -> impl Strategy<Value = Mesh> {
    (1..=2usize).prop_flat_map(|dim| {
        let count = (N + 1).pow(dim as u32);
        let shifts = prop::collection::vec([-0.15..0.15f64, -0.15..0.15f64], count);
        let numbers = Just((0..count as u32).collect::<Vec<_>>()).prop_shuffle();
        let orders =
            prop::collection::vec(Just((0..=dim).collect::<Vec<_>>()).prop_shuffle(), 2 * N * N);
        (shifts, numbers, orders).prop_map(move |(shifts, numbers, orders)| {
            let mut points = vec![[0.0; 2]; count];
            let place = |i: usize, shift: f64| {
                (i as f64 + if i.is_multiple_of(N) { 0.0 } else { shift }) / N as f64
            };
            for (k, shift) in shifts.iter().enumerate() {
                points[numbers[k] as usize] =
                    [place(k % (N + 1), shift[0]), place(k / (N + 1), shift[1])];
            }
            let cells: Vec<Vec<usize>> = if dim == 1 {
                (0..N).map(|k| vec![k, k + 1]).collect()
            } else {
                let squares = (0..N * N).map(|k| k + k / N);
                squares
                    .flat_map(|k| [vec![k, k + 1, k + N + 2], vec![k, k + N + 2, k + N + 1]])
                    .collect()
            };
            let cells = cells
                .iter()
                .zip(&orders)
                .flat_map(|(cell, order)| order.iter().map(|&j| numbers[cell[j]]));
            Mesh::new(dim, points, cells.collect()).unwrap()
        })
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 64,
        rng_seed: RngSeed::Fixed(2),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn rt0_has_a_continuous_normal_component(
        mesh in meshes(), values in prop::collection::vec(-1.0..1.0f64, 3 * N * N + 2 * N),
    ) {
        for facet in 0..mesh.facet_count() {
            let (first, Some(second)) = mesh.facet_cells(facet) else { continue };
            let ends: Vec<_> = mesh.facet(facet).iter().map(|&v| mesh.points()[v as usize]).collect();
            let normal = match ends[..] {
                [a, b] => [b[1] - a[1], a[0] - b[0]],
                _ => [1.0, 0.0],
            };
            for vertex in mesh.facet(facet) {
                let [here, there] = [first, second].map(|cell| {
                    let corner = mesh.cell(cell).iter().position(|v| v == vertex).unwrap();
                    let q = rt0::at_corners(&mesh, &values, cell)[corner];
                    q[0] * normal[0] + q[1] * normal[1]
                });
                prop_assert!((here - there).abs() < 1e-12);
                prop_assert!((here.abs() - values[facet].abs()).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn divergence_commutes_with_interpolation(mesh in meshes(), c in prop::array::uniform4(-2.0..2.0f64)) {
        let flux = rt0::interpolate(&mesh, |[x, y]| {
            [c[0] * x.powi(5) + c[1] * x * x * y, c[2] * x * y.powi(3) + c[3] * y * y]
        });
        let projected = p0::project(&mesh, |[x, y]| {
            5.0 * c[0] * x.powi(4) + 2.0 * c[1] * x * y + 3.0 * c[2] * x * y * y + 2.0 * c[3] * y
        });
        for (cell, mean) in projected.iter().enumerate() {
            prop_assert!((rt0::divergence(&mesh, &flux, cell) - mean).abs() < 1e-11);
        }
    }

    #[test]
    fn p1_and_the_vertex_rule_are_exact_for_planes(mesh in meshes(), c in prop::array::uniform3(-2.0..2.0f64)) {
        let slope = [c[1], if mesh.dim() == 2 { c[2] } else { 0.0 }];
        let plane = |[x, y]: [f64; 2]| c[0] + slope[0] * x + slope[1] * y;
        let values = p1::interpolate(&mesh, plane);
        for cell in 0..mesh.cell_count() {
            let gradient = p1::gradient(&mesh, &values, cell);
            prop_assert!((gradient[0] - slope[0]).hypot(gradient[1] - slope[1]) < 1e-12);
            prop_assert!((p1::cell_mean(&mesh, &values, cell) - plane(mesh.centre(cell))).abs() < 1e-13);
        }
        let by_rule = quadrature::lumped(&mesh, |cell, corner| plane(mesh.corner(cell, corner)));
        prop_assert!((by_rule - plane([0.5, 0.5])).abs() < 1e-13);
    }

    #[test]
    fn each_scalar_element_holds_its_polynomials(mesh in meshes(), c in prop::array::uniform3(-2.0..2.0f64)) {
        let mesh = Arc::new(mesh);
        let elements: [&dyn Element<Scalar>; 4] = [&P0, &P1, &DiscontinuousP1, &CrouzeixRaviart];
        let sizes = [mesh.cell_count(), mesh.vertex_count(), mesh.cells().len(), mesh.facet_count()];
        for (element, size) in elements.into_iter().zip(sizes) {
            let slope = [0, 1].map(|k| if k < mesh.dim() * element.degree() { c[k] } else { 0.0 });
            let plane = |[x, y]: [f64; 2]| c[2] + slope[0] * x + slope[1] * y;
            let basis = Basis::new(Space::new(mesh.clone(), element), quadrature::rule);
            prop_assert_eq!(basis.space().size(), size);
            let exact = basis.sample(|cell, at| plane(quadrature::position(&mesh, cell, at)));
            let found = basis.project(basis.linear(|v, node| exact[node] * v.value)).unwrap();
            for (Scalar { value, gradient }, exact) in basis.interpolate(&found).into_iter().zip(exact) {
                let gaps = [value - exact, gradient[0] - slope[0], gradient[1] - slope[1]];
                prop_assert!(gaps.iter().all(|gap| gap.abs() < 1e-11), "{gaps:?}");
            }
        }
    }

    /// The field is a + b·x + (c·x)·x, less its quadratic part for RT0. The pair's own rule must
    /// determine it.
    #[test]
    fn raviart_thomas_elements_hold_their_fields(mesh in meshes(), c in prop::array::uniform5(-2.0..2.0f64)) {
        let (d, mesh) = (mesh.dim() as f64, Arc::new(mesh));
        let pairs: [(&dyn Element<Vector>, quadrature::Rule); 2] =
            [(&Rt0, quadrature::vertex_rule), (&Rt1, quadrature::vertex_and_centre_rule)];
        for (element, rule) in pairs {
            let field = |cell, at| {
                let [x, y] = quadrature::position(&mesh, cell, at);
                let curve = (element.degree() - 1) as f64 * (c[3] * x + c[4] * y);
                let value = [c[0] + (c[2] + curve) * x, (d - 1.0) * c[1] + (c[2] + curve) * y];
                Vector { value, divergence: d * c[2] + (d + 1.0) * curve }
            };
            let basis = Basis::new(Space::new(mesh.clone(), element), rule);
            let exact = basis.sample(|cell, at| field(cell, at).value);
            let load = basis.linear(|v, node| exact[node][0] * v.value[0] + exact[node][1] * v.value[1]);
            let found = basis.project(load).unwrap();
            for cell in 0..mesh.cell_count() {
                let at = quadrature::rule(&mesh)[2].0;
                let (a, b) = (basis.space().evaluate(&found, cell, at), field(cell, at));
                let gaps = [a.value[0] - b.value[0], a.value[1] - b.value[1], a.divergence - b.divergence];
                prop_assert!(gaps.iter().all(|gap| gap.abs() < 1e-10), "{gaps:?}");
            }
        }
    }

    /// Σ_σ ∮ η·v·ν = (∇η, v) + (η, div v) for a linear η, in which the inner facets cancel.
    #[test]
    fn rt1_obeys_greens_formula(mesh in meshes(), seed in 0.0..6.0f64) {
        let mesh = Arc::new(mesh);
        let basis = Basis::new(Space::new(mesh.clone(), &Rt1), quadrature::vertex_and_centre_rule);
        let flux = (0..basis.space().size()).map(|k| (seed + (k * k) as f64).sin()).collect();
        let eta = |cell, at| {
            let [x, y] = quadrature::position(&mesh, cell, at);
            1.0 + x - 2.0 * y
        };
        let (q, heights) = (basis.interpolate(&flux), basis.sample(eta));
        let inside = basis.integral(|n| q[n].value[0] - 2.0 * q[n].value[1] + heights[n] * q[n].divergence);
        let around = mesh.boundary_facets().map(|facet| {
            let cell = mesh.facet_cells(facet).0;
            let index = mesh.cell_facets(cell).iter().position(|&f| f as usize == facet).unwrap();
            let weighted = |at| basis.space().evaluate(&flux, cell, at).value.map(|v| v * eta(cell, at));
            quadrature::outflow(&mesh, cell, index, weighted)
        });
        prop_assert!((inside - around.sum::<f64>()).abs() < 1e-11);
    }

    /// −Δu + ∂u/∂x = 1 has the solution u = x, which is zero on the left and has a unit
    /// gradient through the right side. The form is unsymmetric.
    #[test]
    fn a_boundary_value_problem_is_solved(mesh in meshes()) {
        let mesh = Arc::new(mesh);
        let basis = Basis::new(Space::new(mesh.clone(), &P1), quadrature::rule);
        let left = mesh.boundary_facets().filter(|&facet| mesh.facet_centre(facet)[0] == 0.0);
        let held: Vec<_> = left.flat_map(|facet| basis.space().facet_unknowns(facet)).collect();
        let matrices = basis.bilinear(|u, v, _| {
            u.gradient[0] * (v.gradient[0] + v.value) + u.gradient[1] * v.gradient[1]
        });
        let load = basis.linear(|v, _| v.gradient[0] + v.value);
        let u = LinearSystem::new(basis.space()).solve(matrices, load, &held).unwrap();
        prop_assert!(u.iter().zip(mesh.points()).all(|(u, point)| (u - point[0]).abs() < 1e-12));
    }

    #[test]
    fn the_rules_on_corners_have_their_degrees(mesh in meshes(), power in 0..=3i32) {
        let mesh = Arc::new(mesh);
        let rules: [quadrature::Rule; 3] =
            [quadrature::vertex_rule, quadrature::vertex_and_centre_rule, quadrature::cubic_rule];
        for (degree, rule) in (1..=3).zip(rules) {
            let a = power.min(degree);
            let b = if mesh.dim() == 2 { degree - a } else { 0 };
            let basis = Basis::new(Space::new(mesh.clone(), &P0), rule);
            let points = basis.sample(|cell, at| quadrature::position(&mesh, cell, at));
            let integral = basis.integral(|node| points[node][0].powi(a) * points[node][1].powi(b));
            prop_assert!((integral - 1.0 / f64::from((a + 1) * (b + 1))).abs() < 1e-13);
        }
    }

    #[test]
    fn the_cell_rule_has_degree_five(mesh in meshes(), a in 0..=5) {
        let b = if mesh.dim() == 2 { 5 - a } else { 0 };
        let integral = p0::integral(&mesh, &p0::project(&mesh, |[x, y]| x.powi(a) * y.powi(b)));
        prop_assert!((integral - 1.0 / f64::from((a + 1) * (b + 1))).abs() < 1e-14);
    }
}
