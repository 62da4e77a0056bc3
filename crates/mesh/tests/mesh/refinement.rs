//! Refined meshes keep their domain, their angles and the names of their boundary.

use std::f64::consts::PI;

use sandflux_mesh::{Marks, Mesh, Parts, Point, Shape};

use crate::generation::{length, worst_angle, yard};

/// Refines the cells that are chosen, by turns into four and into two.
fn refined(
    shape: &Shape,
    h: f64,
    rounds: usize,
    chosen: impl Fn(&Mesh, usize) -> bool,
) -> (Mesh, Parts) {
    let (mut mesh, mut parts) = shape.mesh(h).unwrap();
    for round in 0..rounds {
        let mut marks = Marks::new(&mesh);
        for cell in (0..mesh.cell_count()).filter(|&cell| chosen(&mesh, cell)) {
            if round % 3 == 2 { marks.bisect(cell) } else { marks.subdivide(cell) }
        }
        let finer = marks.refine(|point| shape.onto_outline(point)).unwrap();
        assert_eq!(finer.mesh.cell_count(), marks.cell_count());
        (parts, mesh) = (finer.parts(&parts), finer.mesh);
    }
    (mesh, parts)
}

#[test]
fn scattered_refinement_keeps_the_angles_the_area_and_each_named_part() {
    let shape = yard(10.0, [431_000.0, 5_620_000.0]);
    let (coarse, names) = shape.mesh(3.0).unwrap();
    let (mesh, parts) = refined(&shape, 3.0, 9, |_, cell| cell * 7919 % 23 == 0);
    assert!(mesh.cell_count() > 5 * coarse.cell_count());
    assert!(worst_angle(&mesh) > worst_angle(&coarse) / 2.0, "{}", worst_angle(&mesh));
    assert!((mesh.total_measure() - 284.0).abs() < 1e-6);
    // A vertex that hung on a side would add that side to the boundary.
    let boundary: Vec<usize> = mesh.boundary_facets().collect();
    assert!((length(&mesh, &boundary) - 96.0).abs() < 1e-6);
    for (name, facets) in &parts {
        assert!(facets.iter().all(|facet| boundary.contains(facet)), "{name}");
        assert!((length(&mesh, facets) - length(&coarse, &names[name])).abs() < 1e-6, "{name}");
    }
    assert!(parts["side 1"].iter().all(|&facet| mesh.facet_centre(facet)[1] == 5_620_000.0));
}

#[test]
fn a_disc_grows_rounder() {
    let disc = Shape::Disk { centre: [3.0, -1.0], radius: 2.0 };
    let radius = |p: Point| (p[0] - 3.0).hypot(p[1] + 1.0);
    let near_rim = |mesh: &Mesh, cell| (0..3).any(|k| radius(mesh.corner(cell, k)) > 1.999);
    let (mesh, parts) = refined(&disc, 1.0, 5, near_rim);
    let rim = parts["rim"].iter().flat_map(|&facet| mesh.facet(facet));
    assert!(rim.into_iter().all(|&v| (radius(mesh.points()[v as usize]) - 2.0).abs() < 1e-14));
    assert!((mesh.total_measure() - 4.0 * PI).abs() < 2e-3);
    assert!(worst_angle(&mesh) > 20.0, "{}", worst_angle(&mesh));
}

#[test]
fn one_marked_cell_adds_few_others() {
    let (mesh, _) = Shape::Rectangle { min: [0.0; 2], max: [1.0, 0.7] }.mesh(0.03).unwrap();
    for cell in (0..mesh.cell_count()).step_by(7) {
        let mut marks = Marks::new(&mesh);
        marks.subdivide(cell);
        assert!(marks.cell_count() - mesh.cell_count() <= 24);
    }
}

#[test]
fn segments_are_halved_and_a_linear_function_is_carried_over() {
    let (mesh, parts) = Shape::Interval { min: 0.0, max: 4.0 }.mesh(1.0).unwrap();
    let mut marks = Marks::new(&mesh);
    [0, 3, 3].into_iter().for_each(|cell| marks.subdivide(cell));
    let finer = marks.refine(|point| point).unwrap();
    assert_eq!((marks.cell_count(), finer.children(3)), (6, 4..6));
    let abscissae = |mesh: &Mesh| mesh.points().iter().map(|p| p[0]).collect::<Vec<_>>();
    assert_eq!(finer.interpolate(&abscissae(&mesh)), abscissae(&finer.mesh));
    let ends = finer.parts(&parts).into_values().flatten().map(|f| finer.mesh.facet_centre(f)[0]);
    assert_eq!(ends.collect::<Vec<_>>(), [0.0, 4.0]);
}
