//! The paper's flat and steep-cone cases, whose source is a disc.

use std::sync::Arc;

use sandflux_mesh::Shape;
use sandflux_model::{Exact, Source};
use sandflux_scheme::{Location, Setup};

/// The paper's measure: the L¹ error of the surface, relative to the surface.
fn surface_error(peak: f64, h: f64, steps: usize) -> f64 {
    let mesh = Arc::new(Shape::Disk { centre: [0.0; 2], radius: 1.0 }.mesh(h).unwrap().0);
    let mut setup = Setup::new(mesh.clone(), 0.4);
    setup.support = mesh.points().iter().map(|p| (peak - p[0].hypot(p[1])).max(0.0)).collect();
    let source = Source::Disk { centre: [0.0; 2], radius: 0.2, rate: 1.0 };
    let exact = Exact::of(&mesh, &setup.support, std::slice::from_ref(&source), 0.4, true);
    let exact = exact.and_then(|exact| exact.at(0.1)).unwrap();
    let truth: Vec<f64> = mesh.points().iter().map(|&point| exact.surface(point)).collect();
    let surface = crate::solve(&setup, source, 0.1, steps).0.surface();
    let errors: Vec<f64> = surface.iter().zip(&truth).map(|(a, b)| (a - b).abs()).collect();
    Location::Vertex.integral(&mesh, &errors) / Location::Vertex.integral(&mesh, &truth)
}

#[test]
fn the_papers_surfaces_are_within_a_third_of_a_per_cent() {
    for (name, peak) in [("flat", 0.0), ("steep cone", 0.4)] {
        let errors = [(0.04, 20), (0.04, 1), (0.02, 20)].map(|(h, n)| surface_error(peak, h, n));
        println!("{name}: {:.2?} %", errors.map(|error| 100.0 * error));
        assert!(errors[0].max(errors[1]) < 0.003 && errors[2] < 0.0013);
    }
}
