//! Density, shape, order and names of generated meshes.

use std::f64::consts::{PI, TAU};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sandflux_mesh::{Mesh, Point, Region, Shape};

fn least_angle(mesh: &Mesh, cell: usize) -> f64 {
    let angle = |k: usize| {
        let [a, b, c] = [0, 1, 2].map(|turn| mesh.corner(cell, (k + turn) % 3));
        let (u, v) = ([b[0] - a[0], b[1] - a[1]], [c[0] - a[0], c[1] - a[1]]);
        (u[0] * v[1] - u[1] * v[0]).abs().atan2(u[0] * v[0] + u[1] * v[1]).to_degrees()
    };
    angle(0).min(angle(1)).min(angle(2))
}

pub fn worst_angle(mesh: &Mesh) -> f64 {
    (0..mesh.cell_count()).map(|cell| least_angle(mesh, cell)).fold(60.0, f64::min)
}

pub fn length(mesh: &Mesh, facets: &[usize]) -> f64 {
    facets.iter().map(|&facet| mesh.facet_measure(facet)).sum()
}

/// An L of area 3 with a square hole of area 0.16, scaled and moved.
pub fn yard(scale: f64, origin: Point) -> Shape {
    let place =
        |ring: &[Point]| ring.iter().map(|p| [0, 1].map(|k| origin[k] + scale * p[k])).collect();
    Shape::Polygon {
        outline: place(&[[0.0, 0.0], [2.0, 0.0], [2.0, 1.0], [1.0, 1.0], [1.0, 2.0], [0.0, 2.0]]),
        holes: vec![place(&[[0.3, 0.3], [0.7, 0.3], [0.7, 0.7], [0.3, 0.7]])],
    }
}

fn shapes(scale: f64) -> [(Shape, f64); 4] {
    [
        (Shape::Disk { centre: [0.0; 2], radius: scale }, PI),
        (Shape::Rectangle { min: [-scale; 2], max: [scale; 2] }, 4.0),
        (Shape::Rectangle { min: [0.0; 2], max: [5.0 * scale, 0.3 * scale] }, 1.5),
        (yard(scale, [0.0; 2]), 2.84),
    ]
}

#[test]
fn meshes_have_the_stated_density_and_angles() {
    for (shape, area) in shapes(1.0) {
        for h in [0.3, 0.25, 0.2, 0.16, 0.13, 0.1, 0.08, 0.057, 0.04, 0.02] {
            let (mesh, _) = shape.mesh(h).unwrap();
            let ratio = mesh.cell_count() as f64 / (3.4 * area / (h * h));
            assert!((ratio - 1.0).abs() < 0.1, "{shape:?} at {h}: {ratio}");
            assert!((mesh.cell_count() as f64 / shape.cell_estimate(h) - 1.0).abs() < 0.1);
            assert!(worst_angle(&mesh) > 25.0, "{shape:?} at {h}: {}", worst_angle(&mesh));
            let slack = if matches!(shape, Shape::Disk { .. }) { 0.4 * h * h } else { 1e-11 };
            assert!((mesh.total_measure() - area).abs() < slack);
        }
    }
}

#[test]
fn other_units_give_the_same_mesh() {
    for scale in [1000.0, 0.3048, 1e-3] {
        for ((shape, _), (scaled, _)) in shapes(1.0).into_iter().zip(shapes(scale)) {
            for h in [0.2, 0.1, 0.04] {
                let (mesh, parts) = shape.mesh(h).unwrap();
                let (other, other_parts) = scaled.mesh(h * scale).unwrap();
                assert!(mesh.cells() == other.cells() && parts == other_parts);
                for (p, q) in mesh.points().iter().zip(other.points()) {
                    assert!((p[0] - q[0] / scale).hypot(p[1] - q[1] / scale) < 1e-13);
                }
            }
        }
    }
}

#[test]
fn map_coordinates_give_the_same_mesh() {
    let (near, _) = yard(100.0, [0.0; 2]).mesh(8.0).unwrap();
    let (far, _) = yard(100.0, [559_705.25, 4_380_220.5]).mesh(8.0).unwrap();
    assert_eq!(near.cells(), far.cells());
    assert!((far.total_measure() / 28_400.0 - 1.0).abs() < 1e-10);
}

#[test]
fn parts_lie_where_their_names_say() {
    let (mesh, parts) = Shape::Rectangle { min: [1.0, 2.0], max: [4.0, 3.0] }.mesh(0.2).unwrap();
    for (name, axis, at, expected) in [
        ("left", 0, 1.0, 1.0),
        ("right", 0, 4.0, 1.0),
        ("bottom", 1, 2.0, 3.0),
        ("top", 1, 3.0, 3.0),
    ] {
        assert!(parts[name].iter().all(|&facet| mesh.facet_centre(facet)[axis] == at));
        assert!((length(&mesh, &parts[name]) - expected).abs() < 1e-12);
    }
    let (mesh, parts) = yard(1.0, [0.0; 2]).mesh(0.1).unwrap();
    for (name, expected) in [("outline", 8.0), ("hole 1", 1.6), ("side 1", 2.0), ("side 2", 1.0)] {
        assert!((length(&mesh, &parts[name]) - expected).abs() < 1e-12);
    }
    let (mesh, parts) = Shape::Interval { min: -1.0, max: 2.0 }.mesh(0.1).unwrap();
    assert_eq!(mesh.cell_count(), 30);
    assert_eq!(mesh.facet_centre(parts["left"][0]), [-1.0, 0.0]);
    assert_eq!(mesh.facet_centre(parts["right"][0]), [2.0, 0.0]);
}

#[test]
fn cells_close_in_memory_are_close_in_space() {
    let (mesh, _) = Shape::Disk { centre: [0.0; 2], radius: 1.0 }.mesh(0.02).unwrap();
    let hop = |cell| {
        let (a, b) = (mesh.centre(cell - 64), mesh.centre(cell));
        (a[0] - b[0]).hypot(a[1] - b[1])
    };
    // Row by row, 64 cells would span 26 h.
    assert!(
        (64..mesh.cell_count()).map(hop).sum::<f64>() / (mesh.cell_count() as f64) < 7.0 * 0.02
    );
}

#[test]
fn fine_detail_is_graded_into_the_mesh() {
    let circle = |k: i32| (TAU * f64::from(k) / 40.0).sin_cos();
    let pillar = (0..40).map(circle).map(|(s, c)| [0.5 + 0.003 * c, 0.5 + 0.003 * s]).collect();
    let near_wall = vec![[0.2, 0.002], [0.3, 0.1], [0.1, 0.1]];
    let outline = vec![[0.0, 0.0], [1.0, 0.0], [1.0, 0.999], [0.999, 1.0], [0.0, 1.0], [0.0, 0.0]];
    let (mesh, _) = Shape::Polygon { outline, holes: vec![pillar, near_wall] }.mesh(0.03).unwrap();
    assert!(worst_angle(&mesh) > 25.0, "{}", worst_angle(&mesh));
}

#[test]
fn a_sharp_corner_spoils_only_its_own_triangles() {
    let outline = vec![[0.0, 0.0], [4.0, 0.0], [4.0, 0.5]];
    let (mesh, _) = Shape::Polygon { outline, holes: vec![] }.mesh(0.05).unwrap();
    assert!((mesh.cell_count() as f64 / 1360.0 - 1.0).abs() < 0.1);
    for cell in (0..mesh.cell_count()).filter(|&cell| least_angle(&mesh, cell) < 25.0) {
        assert!(mesh.centre(cell)[0] < 0.3, "{:?}", mesh.centre(cell));
    }
}

fn square(low: f64, high: f64) -> [[Point; 2]; 4] {
    let ring = [[low, low], [high, low], [high, high], [low, high]];
    [0, 1, 2, 3].map(|k| [ring[k], ring[(k + 1) % 4]])
}

#[test]
fn regions_may_have_islands_that_touch() {
    let sides = [square(0.0, 3.0), square(1.0, 2.0), square(1.25, 1.75), square(3.0, 4.0)].concat();
    let (mesh, facets) = Region::new(sides).mesh(0.1).unwrap();
    assert!((mesh.total_measure() - 9.25).abs() < 1e-11);
    assert_eq!(facets.concat().len(), mesh.boundary_facets().count());
}

#[test]
fn anchored_regions_share_their_interior() {
    let inner = |low, high| {
        let (mesh, _) = Region::new(square(low, high)).anchored([0.0; 2]).mesh(0.1).unwrap();
        let mut points = mesh.points().to_vec();
        points.retain(|p| p.iter().all(|x| (1.8..2.7).contains(x)));
        points.sort_by(|a, b| a.partial_cmp(b).unwrap());
        points
    };
    assert!(inner(1.0, 3.5).len() > 100);
    assert_eq!(inner(1.0, 3.5), inner(0.3, 5.0));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn any_star_is_filled_with_good_triangles(
        radii in prop::collection::vec(0.6..1.0f64, 4..12),
        h in 0.04..0.2f64,
    ) {
        let (count, turn) = (radii.len(), TAU / radii.len() as f64);
        let corner = |k: usize| [radii[k] * (turn * k as f64).cos(), radii[k] * (turn * k as f64).sin()];
        let area: f64 = (0..count).map(|k| radii[k] * radii[(k + 1) % count] * turn.sin() / 2.0).sum();
        let shape = Shape::Polygon { outline: (0..count).rev().map(corner).collect(), holes: vec![] };
        let (mesh, parts) = shape.mesh(h).unwrap();
        prop_assert!((mesh.total_measure() - area).abs() < 1e-11);
        prop_assert!((mesh.cell_count() as f64 * h * h / (3.4 * area) - 1.0).abs() < 0.1);
        prop_assert!(worst_angle(&mesh) > 25.0);
        prop_assert_eq!(parts["outline"].len(), mesh.boundary_facets().count());
    }
}

#[test]
fn a_repeated_corner_changes_neither_the_mesh_nor_the_numbers_of_the_sides() {
    let mesh = |outline: &[Point]| {
        Shape::Polygon { outline: outline.into(), holes: Vec::new() }.mesh(0.2).unwrap()
    };
    let [a, b, c, d] = [[0.0, 0.0], [1.0, 0.0], [1.0, 2.0], [0.0, 2.0]];
    let (plain, sides) = mesh(&[a, b, c, d]);
    let (repeated, parts) = mesh(&[a, b, [1.0, 1e-6], c, d, [2e-16, 0.0]]);
    assert!(plain == repeated);
    assert_eq!(
        parts.keys().collect::<Vec<_>>(),
        ["outline", "side 1", "side 3", "side 4", "side 5"]
    );
    assert_eq!(parts["side 3"], sides["side 2"]);
}
