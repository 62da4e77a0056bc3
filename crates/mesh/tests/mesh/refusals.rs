//! Bad shapes and sizes are refused with their place.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sandflux_mesh::{Point, Shape};

const SQUARE: [Point; 4] = [[0.0, 0.0], [4.0, 0.0], [4.0, 4.0], [0.0, 4.0]];

fn refusal(outline: &[Point], holes: &[&[Point]]) -> String {
    let holes = holes.iter().map(|hole| hole.to_vec()).collect();
    Shape::Polygon { outline: outline.to_vec(), holes }.mesh(0.5).unwrap_err().to_string()
}

#[test]
fn bad_outlines_are_named_and_placed() {
    let bow = [[0.0, 0.0], [4.0, 4.0], [4.0, 0.0], [0.0, 4.0]];
    assert_eq!(refusal(&bow, &[]), "the outline crosses itself at (2, 2)");
    let hole = |x: f64| [[x, 1.0], [x + 2.0, 1.0], [x, 3.0]];
    assert_eq!(refusal(&SQUARE, &[&hole(5.0)]), "hole 1 lies outside the outline at (5, 1)");
    assert_eq!(refusal(&SQUARE, &[&hole(3.0)]), "hole 1 crosses the outline at (4, 1)");
    assert_eq!(refusal(&SQUARE, &[&hole(2.0)]), "hole 1 touches the outline at (4, 1)");
    let inner = [[1.25, 1.25], [1.5, 1.25], [1.25, 1.5]];
    assert_eq!(
        refusal(&SQUARE, &[&hole(1.0), &inner]),
        "hole 2 lies inside hole 1 at (1.25, 1.25)"
    );
    assert!(refusal(&[[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]], &[]).contains("no area"));
    assert!(refusal(&SQUARE[..2], &[]).contains("three"));
    assert!(refusal(&[[0.0, 0.0], [1.0, f64::NAN], [2.0, 2.0]], &[]).contains("out of range"));
}

#[test]
fn absurd_sizes_are_refused() {
    for shape in [
        Shape::Interval { min: 0.0, max: 1.0 },
        Shape::Disk { centre: [0.0; 2], radius: 1.0 },
        Shape::Polygon { outline: SQUARE.to_vec(), holes: vec![] },
    ] {
        for h in [0.0, -1.0, f64::NAN, f64::INFINITY, 1e-10, 1e-300, 100.0] {
            assert!(shape.mesh(h).unwrap_err().to_string().starts_with("h "));
        }
    }
    assert!(Shape::Rectangle { min: [0.0; 2], max: [1.0; 2] }.mesh(1e-7).is_err());
    assert!(Shape::Rectangle { min: [0.0; 2], max: [1.0, -1.0] }.mesh(0.1).is_err());
    assert!(Shape::Disk { centre: [f64::NAN; 2], radius: 1.0 }.mesh(0.1).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default()
    })]

    /// Corners on a small grid meet in every degenerate way.
    #[test]
    fn any_ring_is_refused_or_filled(corners in prop::collection::vec([0..6i32, 0..6i32], 3..8)) {
        let next = |k: usize| corners[(k + 1) % corners.len()];
        let twice: i32 = corners.iter().enumerate().map(|(k, p)| p[0] * next(k)[1] - p[1] * next(k)[0]).sum();
        let outline = corners.iter().map(|p| p.map(|x| 0.1 * f64::from(x))).collect();
        if let Ok((mesh, _)) = (Shape::Polygon { outline, holes: vec![] }).mesh(0.1) {
            prop_assert!((mesh.total_measure() - 0.005 * f64::from(twice.abs())).abs() < 1e-12);
        }
    }
}
