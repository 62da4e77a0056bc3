//! Lines on ridges.

use sandflux_scheme::Point;
use sandflux_stockpile::Place;

use crate::{Site, mapped, turned};

fn line(centre: Point, length: f64, degrees: f64) -> Place {
    let end = |along: f64| {
        let [x, y] = turned([along, 0.0], [0.0; 2], -degrees);
        mapped([centre[0] + x, centre[1] + y])
    };
    Place::Line(vec![end(-length / 2.0), end(length / 2.0)])
}

/// The ridges run through the centres of cells, between them, and at random; some are rounded.
#[test]
fn a_line_along_a_ridge_splits_evenly() {
    let ridges = [([20.25; 2], 0.0), ([20.0; 2], 90.0), ([20.25; 2], 45.0), ([20.1, 19.93], 27.0)];
    for ((centre, degrees), crown) in ridges.into_iter().flat_map(|at| [(at, 0.0), (at, 1.5)]) {
        let across = |p: Point| turned(p, centre, degrees)[1];
        let site = Site::new(40.0, 0.5, |p| (8.0 - across(p).hypot(crown)).max(0.0));
        let left = site.raster(|p| 0.5 + (1e6 * across(p)).clamp(-0.5, 0.5));
        let share = |length: f64| {
            let thickness = site.pour(line(centre, length, degrees), 100.0).thickness;
            let on_left: f64 = thickness.iter().zip(&left).map(|(a, b)| a * b).sum();
            100.0 * on_left / thickness.iter().sum::<f64>()
        };
        let shares = [0.1, 4.0, 20.0].map(share);
        println!("ridge at {degrees}°, crown {crown}: {shares:.1?} %");
        assert!(shares.iter().all(|share| (share - 50.0).abs() < 1.0));
    }
}
