//! The identities of the spaces, on distorted meshes in any vertex order.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sandflux_mesh::Mesh;
use sandflux_spaces::{p0, p1, quadrature, rt0};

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
    fn the_cell_rule_has_degree_five(mesh in meshes(), a in 0..=5) {
        let b = if mesh.dim() == 2 { 5 - a } else { 0 };
        let integral = p0::integral(&mesh, &p0::project(&mesh, |[x, y]| x.powi(a) * y.powi(b)));
        prop_assert!((integral - 1.0 / f64::from((a + 1) * (b + 1))).abs() < 1e-14);
    }
}
