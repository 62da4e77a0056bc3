//! Streams on ground that is steeper than the sand.

use std::f64::consts::PI;

use sandflux_model::Source;
use sandflux_scheme::Point;

use crate::{Site, error, noise, repose, turned};

const ANGLES: [f64; 8] = [0.0, 10.0, 22.5, 35.0, 45.0, 77.0, 135.0, 197.0];
/// Where the fall line through the source meets the floor.
const FOOT: Point = [32.13, 31.94];

/// The sector of a cone that holds a volume at the foot of a plane of slope 1, which falls along u.
fn foot_pile([u, v]: Point, volume: f64) -> f64 {
    let angle = repose().acos();
    let climb = (3.0 * volume / (angle / repose().powi(2) - angle.tan())).cbrt();
    (climb - repose() * (u + climb).hypot(v) - (-u).max(0.0)).max(0.0)
}

fn above_foot(run: f64, degrees: f64) -> Point {
    let (sin, cos) = degrees.to_radians().sin_cos();
    [FOOT[0] - run * cos, FOOT[1] - run * sin]
}

/// The thickness from the raster itself, or with `steps` from its triangles.
fn poured(site: &Site, at: Point, volume: f64, steps: Option<usize>) -> Vec<f64> {
    let source = Source::Point { at: crate::mapped(at), rate: 1.0 };
    steps.map_or_else(
        || site.pour_at(at, volume).thickness,
        |n| site.pour_on_mesh(source, volume, n).2,
    )
}

fn chute(cell: f64, degrees: f64, steps: Option<usize>) -> f64 {
    let site = Site::new(64.0, cell, |p| (-turned(p, FOOT, degrees)[0]).max(0.0));
    let poured = poured(&site, above_foot(24.0, degrees), 60.0, steps);
    error(&poured, &site.raster(|p| foot_pile(turned(p, FOOT, degrees), 60.0)))
}

/// The least error over shifts of the overflow by up to 2 along the crest.
fn bench(cell: f64, degrees: f64, steps: Option<usize>) -> f64 {
    let (drop, setback, volume) = (14.0, 5.0f64, 300.0);
    let site = Site::new(64.0, cell, |p| (-turned(p, FOOT, degrees)[0]).clamp(0.0, drop));
    let poured = poured(&site, above_foot(drop + setback, degrees), volume, steps);
    let rest = volume - PI * repose() * setback.powi(3) / 3.0;
    let places = site.raster(|p| turned(p, FOOT, degrees)[0]);
    let places: Vec<_> =
        places.into_iter().zip(site.raster(|p| turned(p, FOOT, degrees)[1])).collect();
    let shifted = |shift: f64| {
        let exact = |&(u, v): &(f64, f64)| {
            let top = repose() * (setback - (u + drop + setback).hypot(v)).max(0.0);
            top + if u > -drop && v.abs() < 16.0 { foot_pile([u, v - shift], rest) } else { 0.0 }
        };
        error(&poured, &places.iter().map(exact).collect::<Vec<_>>())
    };
    (-10..=10).map(|k| shifted(0.2 * f64::from(k))).fold(f64::MAX, f64::min)
}

/// The mean and the greatest error over the angles, on the raster; and on its triangles in one
/// step or in twelve.
fn over_angles(name: &str, case: fn(f64, f64, Option<usize>) -> f64, cell: f64) -> (f64, f64) {
    let steps = [None; 8].into_iter().chain([Some(1), Some(12)].into_iter().cycle());
    let angles = [ANGLES; 2].into_iter().flatten();
    let errors: Vec<f64> = angles.zip(steps).map(|(a, n)| case(cell, a, n)).collect();
    println!(
        "{name}, cells of {cell}: {:.2?} %",
        errors.iter().map(|e| 100.0 * e).collect::<Vec<_>>()
    );
    (errors.iter().sum::<f64>() / errors.len() as f64, errors.into_iter().fold(0.0, f64::max))
}

#[test]
fn the_chute_is_right_at_any_angle_and_better_on_smaller_cells() {
    let [coarse, fine, finer] = [1.0, 0.5, 0.25].map(|cell| over_angles("chute", chute, cell));
    assert!(coarse.1 < 0.0049 && fine.1 < 0.0024 && finer.1 < 0.0011);
    assert!(finer.0 < fine.0 && fine.0 < coarse.0);
}

#[test]
fn the_bench_is_right_at_any_angle_and_better_on_smaller_cells() {
    let [coarse, fine, finer] = [1.0, 0.5, 0.25].map(|cell| over_angles("bench", bench, cell));
    assert!(coarse.1 < 0.121 && fine.1 < 0.064 && finer.1 < 0.035);
    assert!(finer.0 < fine.0 && fine.0 < coarse.0);
}

/// A slope of about 0.9 that eases into a floor, under waves from 4 to 30 long.
fn hillside(seed: f64) -> impl Fn(Point) -> f64 {
    let waves: Vec<[f64; 4]> = (0..12)
        .map(|k| {
            let [length, heading, phase] =
                [1.0, 2.0, 3.0].map(|j| noise(seed + j / 7.0, f64::from(k)));
            let (length, (sin, cos)) = (4.0 * 7.5f64.powf(length), (2.0 * PI * heading).sin_cos());
            [0.016 * length, 2.0 * PI * cos / length, 2.0 * PI * sin / length, 2.0 * PI * phase]
        })
        .collect();
    move |point @ [x, y]| {
        let rise = -turned(point, FOOT, 47.0 * seed)[0];
        let rough: f64 = waves.iter().map(|[size, a, b, c]| size * (a * x + b * y + c).sin()).sum();
        0.45 * (rise + rise.hypot(3.0)) + rough
    }
}

#[test]
fn rough_hillsides_agree_with_cells_four_times_finer() {
    let difference = |seed: f64| {
        let [coarse, fine] = [0.5, 0.125].map(|cell| {
            let site = Site::new(64.0, cell, hillside(seed));
            site.pour_at(above_foot(20.0, 47.0 * seed), 300.0).thickness
        });
        let mut means = vec![0.0; coarse.len()];
        for (index, depth) in fine.iter().enumerate() {
            means[index / 2048 * 128 + index % 512 / 4] += depth / 16.0;
        }
        error(&coarse, &means)
    };
    let mut differences = [1.0, 2.0, 3.0, 4.0, 5.0].map(difference);
    differences.sort_by(f64::total_cmp);
    println!("hillsides: {:.2?} %", differences.map(|e| 100.0 * e));
    assert!(differences[2] < 0.0135 && differences[4] < 0.105);
}

/// The weak form of the balance with the test function x: ∫ q = ∫ (w − w0)·(x − source) / t.
#[test]
fn the_flux_carries_the_sand_from_the_source_to_where_it_lies() {
    let site = Site::new(64.0, 0.5, |p| (-turned(p, FOOT, 10.0)[0]).clamp(0.0, 14.0));
    let source = above_foot(19.0, 10.0);
    let (setup, solution, _) =
        site.pour_on_mesh(Source::Point { at: crate::mapped(source), rate: 1.0 }, 300.0, 1);
    let (mesh, source) = (&setup.mesh, crate::mapped(source));
    let (mut carried, mut moment, mut on_slope) = ([0.0; 2], [0.0; 2], 0.0);
    for cell in 0..mesh.cell_count() {
        let (area, flux) = (mesh.measure(cell), solution.centre_flux(mesh, cell));
        let depth = solution.location.mean(mesh, &solution.thickness, cell);
        for k in 0..2 {
            carried[k] += 300.0 * area * flux[k];
            moment[k] += area * depth * (mesh.centre(cell)[k] - source[k]);
        }
        let [u, _] = turned(mesh.centre(cell), crate::mapped(FOOT), 10.0);
        if (-13.0..-11.0).contains(&u) {
            on_slope += area * turned(flux, [0.0; 2], 10.0)[0] / 2.0;
        }
    }
    assert!((carried[0] - moment[0]).hypot(carried[1] - moment[1]) < 1e-3 * moment[0]);
    // All that the cone on top does not hold crosses the bare slope.
    let overflow = 1.0 - PI * repose() * 125.0 / 900.0;
    assert!((on_slope / overflow - 1.0).abs() < 0.15, "{on_slope} against {overflow}");
}
