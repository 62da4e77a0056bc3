//! Sources pour the right volume in the right place.

use std::f64::consts::PI;
use std::sync::Arc;

use proptest::prelude::*;
use sandflux_mesh::{Mesh, Point};
use sandflux_model::{Error, Source, SourceTerm};

use crate::meshes::{interval, square};
use crate::{assert_close, read, seeded};

const MAP: Point = [512_000.0, 5_403_000.0];

fn term(mesh: &Arc<Mesh>, sources: &str) -> Result<SourceTerm, Error> {
    SourceTerm::new(&read::<Vec<Source>>(&format!("[{sources}]")).unwrap(), mesh.clone(), 1.0)
}

fn moments(mesh: &Arc<Mesh>, sources: &str, time: f64, tau: f64) -> Vec<f64> {
    term(mesh, sources).unwrap().moments(time, tau).unwrap().to_vec()
}

/// The total, and the centroid relative to `origin`, which the moments give exactly.
fn total_and_centroid(mesh: &Mesh, moments: &[f64], origin: Point) -> (f64, Point) {
    assert!(moments.iter().all(|&moment| moment >= 0.0));
    let total: f64 = moments.iter().sum();
    let lever = |k: usize| {
        let arms = mesh.cells().iter().map(|&vertex| mesh.points()[vertex as usize][k] - origin[k]);
        arms.zip(moments).map(|(arm, moment)| arm * moment).sum::<f64>() / total
    };
    (total, [lever(0), lever(1)])
}

#[track_caller]
fn assert_pours(mesh: &Mesh, moments: &[f64], total: f64, centroid: Point, tolerance: f64) {
    let (found, off) = total_and_centroid(mesh, moments, centroid);
    assert_close(found, total, 1e-12);
    assert_close(off[0].hypot(off[1]), 0.0, tolerance);
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).abs()).sum()
}

/// A coordinate that is as often on a grid line as between them.
fn coordinate() -> impl Strategy<Value = f64> {
    prop_oneof![-0.5..0.5, (-5..=5).prop_map(|i| f64::from(i) / 10.0)]
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn shapes_keep_their_total_and_centroid(
        x in coordinate(),
        y in coordinate(),
        size in prop_oneof![1e-3..0.4, Just(0.2), Just(0.4), Just(1e-5)],
        on_map: bool,
    ) {
        let (shift, tolerance) = if on_map { (MAP, 3e-8) } else { ([0.0; 2], 1e-11) };
        let mesh = square(10, shift);
        let at = |i: f64, j: f64| [shift[0] + x + i * size, shift[1] + y + j * size];
        let (centre, rate) = (at(0.0, 0.0), 2.0);
        let ell = [(0.0, 0.0), (0.0, 1.0), (0.5, 1.0), (0.5, 0.5), (1.0, 0.5), (1.0, 0.0)];
        let bend = vec![at(1.0, 0.0), centre, at(0.0, 1.0)];
        for (source, centroid) in [
            (Source::Disk { centre, radius: size, rate }, centre),
            (Source::Disk { centre, radius: 1e-13, rate }, centre),
            (Source::Point { at: centre, rate }, centre),
            (Source::Line { points: vec![at(-1.0, -1.0), at(1.0, 1.0)], rate }, centre),
            (Source::Line { points: bend, rate }, at(0.25, 0.25)),
            (
                Source::Polygon { points: ell.map(|(i, j)| at(i, j)).to_vec(), rate },
                at(5.0 / 12.0, 5.0 / 12.0),
            ),
        ] {
            let mut term = SourceTerm::new(&[source], mesh.clone(), 1.0).unwrap();
            prop_assert!(term.warnings().is_empty(), "{:?}", term.warnings());
            assert_pours(&mesh, term.moments(0.0, 0.1).unwrap(), rate, centroid, tolerance);
        }
    }
}

#[test]
fn a_disc_is_the_limit_of_polygons_and_of_its_formula() {
    let mesh = square(16, [0.0; 2]);
    let disc = moments(&mesh, "Disk(centre: (0.1, -0.2), radius: 0.45, rate: 1)", 0.0, 1.0);
    let corner = |k: i32| (PI * f64::from(k) / 1000.0).sin_cos();
    let points: Vec<_> =
        (0..2000).map(corner).map(|(s, c)| (0.1 + 0.45 * c, 0.45 * s - 0.2)).collect();
    let polygon = moments(&mesh, &format!("Polygon(points: {points:?}, rate: 1)"), 0.0, 1.0);
    assert_close(distance(&disc, &polygon), 0.0, 5e-6);
    let formula = r#"Formula("(hypot(x - 0.1, y + 0.2) < 0.45) / (pi * 0.45^2)")"#;
    assert_close(distance(&disc, &moments(&mesh, formula, 0.0, 1.0)), 0.0, 2e-3);
}

#[test]
fn cells_share_an_edge_or_a_vertex_as_they_would_a_thin_source() {
    let mesh = square(4, [0.0; 2]);
    for (sharp, thin) in [
        ("Point(at: (0, 0.5), rate: 1)", "Disk(centre: (0, 0.5), radius: 1e-5, rate: 1)"),
        ("Point(at: (0.1, 0.1), rate: 1)", "Disk(centre: (0.1, 0.1), radius: 1e-5, rate: 1)"),
        (
            "Line(points: [(-0.7, 0), (0.7, 0)], rate: 1)",
            "Polygon(points: [(-0.7, -1e-5), (0.7, -1e-5), (0.7, 1e-5), (-0.7, 1e-5)], rate: 1)",
        ),
    ] {
        let [sharp, thin] = [sharp, thin].map(|source| moments(&mesh, source, 0.0, 1.0));
        assert_close(distance(&sharp, &thin), 0.0, 1e-4);
    }
    assert_pours(
        &mesh,
        &moments(&mesh, "Point(at: (1, 1), rate: 1)", 0.0, 1.0),
        1.0,
        [1.0; 2],
        1e-14,
    );
    let along_the_rim = moments(&mesh, "Line(points: [(1, -1), (1, 0)], rate: 1)", 0.0, 1.0);
    assert_pours(&mesh, &along_the_rim, 1.0, [1.0, -0.5], 1e-12);
}

#[test]
fn every_kind_works_in_one_dimension() {
    let mesh = interval(10);
    for (source, centre) in [
        ("Disk(centre: 0.13, radius: 0.3, rate: 1)", 0.13),
        ("Point(at: (0.2, 0), rate: 1)", 0.2),
        ("Point(at: -1, rate: 1)", -1.0),
        ("Line(points: [0.9, -0.35], rate: 1)", 0.275),
        ("Moving(path: [(0, -0.5), (1, 0.1)], radius: 0.1, rate: 1)", -0.2),
        (r#"Formula("(1 + x) / 2")"#, 1.0 / 3.0),
    ] {
        assert_pours(&mesh, &moments(&mesh, source, 0.0, 1.0), 1.0, [centre, 0.0], 1e-12);
    }
    let jump = moments(&mesh, r#"Formula("x > 0.123")"#, 0.0, 1.0);
    assert_close(jump.iter().sum(), 0.877, 1e-8);
}

#[test]
fn formulas_are_averaged_over_the_step() {
    let mesh = square(4, [0.0; 2]);
    let smooth = moments(&mesh, r#"Formula("(1 + x) * t^2")"#, 0.2, 0.3);
    assert_pours(&mesh, &smooth, 4.0 * (0.125 - 0.008) / 0.9, [1.0 / 3.0, 0.0], 1e-12);
    let total = |text: &str, time, tau| moments(&mesh, text, time, tau).iter().sum::<f64>() / 4.0;
    assert_close(total(r#"Formula("t < 0.237")"#, 0.2, 0.1), 0.37, 1e-7);
    assert_close(total(r#"Formula("t <= 0.5")"#, 0.5, 0.1), 0.0, 0.0);
    assert_close(total(r#"Formula("sin(10 * pi * t)^2")"#, 0.0, 0.3), 0.5, 1e-7);
}

#[test]
fn a_switch_is_found_in_a_formula_that_covers_one_cell_of_many() {
    let mesh = interval(20_000);
    let text = r#"Formula("1e4 * (x > 0.0004 && x < 0.0005 && t < 0.37)")"#;
    assert_close(moments(&mesh, text, 0.0, 1.0).iter().sum(), 0.37, 1e-6);
}

#[test]
fn a_formula_that_is_rough_at_every_scale_takes_bounded_work() {
    let total = moments(&interval(2000), r#"Formula("sin(1e13 * x)^2")"#, 0.0, 1.0).iter().sum();
    assert_close(total, 1.0, 0.05);
}

#[test]
fn switches_give_each_step_its_share_in_any_order() {
    let mesh = square(4, [0.0; 2]);
    let text = "During(from: 0.25, until: 0.6, source: Point(at: (0.1, 0.2), rate: 2)),
                During(from: 0.6, source: Formula(\"1\"))";
    let mut term = term(&mesh, text).unwrap();
    assert_eq!(term.switch_times(), [0.25, 0.6]);
    for (step, rate) in [(0, 0.0), (2, 1.0), (3, 2.0), (5, 2.0), (6, 4.0), (2, 1.0), (1, 0.0)] {
        assert_close(term.moments(0.1 * f64::from(step), 0.1).unwrap().iter().sum(), rate, 1e-13);
    }
    let first = &read::<Vec<Source>>(&format!("[{text}]")).unwrap()[0];
    assert_eq!((first.volume(0.5), first.bounds()), (Some(0.5), Some([[0.1, 0.2]; 2])));
}

#[test]
fn a_moving_source_is_the_mean_of_its_places() {
    let mesh = square(10, [0.0; 2]);
    let path = "path: [(0.1, (-0.5, 0)), (0.5, (0.3, 0)), (0.7, (0.3, 0.6))]";
    for (radius, tolerance) in [(0.0, 5e-3), (0.15, 1e-4)] {
        let swept = moments(&mesh, &format!("Moving({path}, radius: {radius}, rate: 1)"), 0.0, 1.0);
        assert_pours(&mesh, &swept, 1.0, [0.06, 0.24], 1e-12);
        let place = |k: i32| {
            let t = (f64::from(k) + 0.5) / 2000.0;
            let centre = ((2.0 * t - 0.7).clamp(-0.5, 0.3), (3.0 * t - 1.5).clamp(0.0, 0.6));
            format!("Disk(centre: {centre:?}, radius: {}, rate: 0.0005),", radius + 1e-12)
        };
        let places = moments(&mesh, &(0..2000).map(place).collect::<String>(), 0.0, 1.0);
        assert_close(distance(&swept, &places), 0.0, tolerance);
    }
}

#[test]
fn what_overhangs_is_not_poured_and_is_reported() {
    let mesh = square(6, [0.0; 2]);
    for (source, landed, words) in [
        ("Disk(centre: (1, 1), radius: 0.5, rate: 1)", 0.25, "at (1, 1) overhangs the domain: 75%"),
        ("Line(points: [(0, 0), (2, 0.3)], rate: 1)", 0.5, "50% of its sand"),
        ("Polygon(points: [(-2, -2), (2, -2), (2, 2), (-2, 2), (-2, -2)], rate: 1)", 0.25, "75%"),
        ("Moving(path: [(0, (0.2, 0)), (1, (1.2, 0))], rate: 1)", 0.8, "20%"),
        ("During(from: 2, source: Point(at: (0, 0), rate: 1))", 0.0, "never pours"),
        (r#"Formula("x > 5")"#, 0.0, "pours nothing"),
    ] {
        let mut term = term(&mesh, source).unwrap();
        assert!(term.warnings()[0].contains(words), "{:?}", term.warnings());
        assert_close(term.moments(0.0, 1.0).unwrap().iter().sum(), landed, 1e-12);
    }
}

#[test]
fn bad_sources_are_refused_with_their_place() {
    let (plane, line) = (square(6, [0.0; 2]), interval(6));
    for (mesh, source, words) in [
        (&plane, "Disk(centre: (0.5, 0), radius: 0.1, rate: -1)", "at (0.5, 0) has a rate of -1"),
        (&plane, "Point(at: (0, 0), rate: inf)", "rate of inf"),
        (&plane, "Disk(centre: (0, 0), radius: 0, rate: 1)", "radius of 0"),
        (&plane, "Disk(centre: (0, NaN), radius: 1, rate: 1)", "out of range"),
        (&plane, "Disk(centre: (1.5, 1.5), radius: 0.6, rate: 1)", "misses the domain"),
        (&plane, "Point(at: (3, 0), rate: 1)", "reaches from (-1, -1) to (1, 1)"),
        (&plane, "Line(points: [(1, 0), (2, 0)], rate: 1)", "misses the domain"),
        (&plane, "Line(points: [], rate: 1)", "2 or more points"),
        (&plane, "Polygon(points: [(0, 0), (1, 1), (1, 0), (0, 0.5)], rate: 1)", "crosses"),
        (&plane, "Polygon(points: [(0, 0), (0.5, 0), (1, 0)], rate: 1)", "without area"),
        (&plane, "Moving(path: [(1, (0, 0)), (1, (1, 0))], rate: 1)", "rising"),
        (&plane, r#"During(from: 1, until: 1, source: Formula("1"))"#, "from < until"),
        (&plane, r#"Formula("0.9 - x")"#, "is negative (-0.0"),
        (&plane, r#"Formula("0.8 - t")"#, "and t = 0.80"),
        (&plane, r#"Formula("sqrt(x)")"#, "is NaN at (-0."),
        (&line, "Point(at: (0, 0.5), rate: 1)", "one dimension"),
        (&line, "Polygon(points: [0, 0.5, 1], rate: 1)", "use a Line"),
    ] {
        let error = term(mesh, &format!("Point(at: 0, rate: 1), {source}")).unwrap_err();
        let message = error.to_string();
        assert!(message.starts_with("source 2 ") && message.contains(words), "{message}");
        assert_eq!(error.source_index(), Some(1));
    }
    assert!(read::<Source>("Point(at: (0, 0), rate: 1, radius: 2)").is_err());
    assert!(read::<Source>("Point(at: (0, 0, 0), rate: 1)").is_err());
}

#[test]
fn sources_survive_being_written_and_read() {
    let text = r#"[During(until: 2, source: Moving(path: [(0, 1), (1, (2, 3))], rate: 1)),
                   Formula("x^2"), Line(points: [(0, 0), (1, 0.1)], rate: 3)]"#;
    let sources: Vec<Source> = read(text).unwrap();
    assert_eq!(read::<Vec<Source>>(&ron::to_string(&sources).unwrap()).unwrap(), sources);
}

#[test]
fn the_source_at_an_instant_is_the_limit_from_inside_its_step() {
    let mesh = interval(10);
    let at = |sources: &str, instant, time| {
        term(&mesh, sources).unwrap().moments_at(instant, time, 0.25).unwrap()
    };
    let switched = "During(from: 0.25, until: 0.5, source: Point(at: 0.1, rate: 3))";
    for (instant, time, rate) in
        [(0.25, 0.0, 0.0), (0.25, 0.25, 3.0), (0.5, 0.25, 3.0), (0.5, 0.5, 0.0)]
    {
        assert_close(at(switched, instant, time).iter().sum(), rate, 1e-12);
    }
    let moving = at("Moving(path: [(0, 0), (1, 0.8)], rate: 2)", 0.375, 0.25);
    assert_pours(&mesh, &moving, 2.0, [0.3, 0.0], 1e-12);
    let varying = at(r#"Formula("t^2")"#, 0.4, 0.25);
    assert_close(varying.iter().sum(), 0.16 * mesh.total_measure(), 1e-12);
}
