//! `march` against `rt0`, on seeded polygons over gentle ground.

use std::f64::consts::TAU;

use sandflux::{Amount, Grid, Ground, Limits, Place, Point, Pour, Raster, Repose, Sandflux};

use crate::pours::random;

/// The L¹ distance of `march` from `rt0`, and its greatest excess as a share of the pile's height.
///
/// The polygon is a star of 3 to 8 corners, squeezed by up to eight times. It takes at least
/// 800 m³: on smaller piles `rt0` is itself about 1% out.
fn compare(seed: u64) -> [f64; 2] {
    let mut random = random(seed);
    let mut within = |least: f64, most: f64| least + (most - least) * random();
    let [east, north, swell] = [within(-0.12, 0.12), within(-0.12, 0.12), within(0.0, 0.4)];
    let grid = Grid { size: [140; 2], origin: [-35.0; 2], cell: [0.5; 2] };
    let height = |[x, y]: Point| east * x + north * y + swell * (x / 5.0).sin() * (y / 6.0).cos();
    let ground = Ground::from_raster(Raster::from_fn(grid, height), None, &Limits::default());
    let ground = ground.unwrap();

    let [count, size, squeeze] = [within(3.0, 9.0).floor(), within(12.0, 24.0), within(0.12, 1.0)];
    let (sin, cos) = within(0.0, TAU).sin_cos();
    let corner = |k: u32| {
        let angle = TAU * (f64::from(k) + within(-0.2, 0.2)) / count;
        let radius = size * within(0.35, 1.0);
        let [u, v] = [radius * angle.cos(), squeeze * radius * angle.sin()];
        [cos * u - sin * v, sin * u + cos * v]
    };
    let corners: Vec<Point> = (0..count as u32).map(corner).collect();
    let sides = corners.iter().zip(corners.iter().cycle().skip(1));
    let area: f64 = sides.map(|(a, b)| (a[0] * b[1] - a[1] * b[0]) / 2.0).sum();
    let volume = (area * within(2.0, 6.0)).max(within(800.0, 2000.0));

    let [march, rt0] = ["march", "rt0"].map(|scheme| {
        let places = vec![Place::Polygon(corners.clone())];
        let mut pour = Pour::new(places, Amount::Volume(volume), Repose::Degrees(34.0));
        pour.scheme = Some(scheme.into());
        Sandflux::new().pour(&ground, &pour).unwrap().thickness().values().to_vec()
    });
    let excess = || march.iter().zip(&rt0).map(|(march, rt0)| march - rt0);
    let height = rt0.iter().copied().fold(0.0, f64::max);
    let distance = excess().map(f64::abs).sum::<f64>() / rt0.iter().sum::<f64>();
    [distance, excess().fold(0.0, f64::max) / height]
}

fn agree(seeds: std::ops::Range<u64>) {
    let found: Vec<[f64; 2]> = seeds.map(compare).collect();
    println!("{:.2?} %", Vec::from_iter(found.iter().map(|pair| pair.map(|x| 100.0 * x))));
    assert!(found.iter().all(|&[distance, excess]| distance < 0.01 && excess < 0.05));
}

#[test]
fn one_agrees_with_rt0() {
    agree(1..2);
}

#[test]
#[ignore = "takes a few minutes"]
fn fifty_agree_with_rt0() {
    agree(1..51);
}
