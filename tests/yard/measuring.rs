//! `measure`.

use std::f64::consts::PI;

use sandflux::{Base, Ground, Inventory, Place, Point, Sandflux, Stocktake};

use super::{Dice, Site, sum};
use crate::common::Desk;
use crate::terrain::{ascii_grid, assert_near, at, figure, raster};

fn measure(survey: &Ground, ring: Vec<Point>, base: Base<Ground>) -> Inventory {
    Sandflux::new()
        .measure(survey, &Stocktake::new(vec![Place::Polygon(ring).into()], base))
        .unwrap()
}

/// A cone of slope k that is H over a floor of slope s holds π·k·H³/(3·(k² − s²)^1.5).
#[test]
fn a_noisy_cone_on_tilted_ground_gives_its_volume_and_its_angle() {
    let (mut dice, mut worst) = (Dice(21), [0.0_f64; 2]);
    for index in 0..24 {
        let (site, degrees) = (Site::new(&mut dice, 0.08), dice.between(28.0, 42.0));
        let (k, height) = (degrees.to_radians().tan(), dice.between(6.0, 13.0));
        let cone = |x @ [u, v]: Point| site.floor(x).max(100.0 + height - k * u.hypot(v));
        let survey = site.ground(|x| cone(x) + 0.02 * dice.normal());
        // Half are outlined at their very toe.
        let corner = |step: u32| {
            let (sin, cos) = (f64::from(step) * PI / 60.0).sin_cos();
            let radius = height / (k + site.floor([cos, sin]) - 100.0) + f64::from(index % 2) * 2.0;
            site.place([radius * cos, radius * sin])
        };
        let inventory = measure(&survey, (0..120).map(corner).collect(), Base::Toe);
        let (pile, tilt) = (&inventory.summary().piles[0], site.tilt[0].hypot(site.tilt[1]));
        let exact = PI * k * height.powi(3) / (3.0 * (k * k - tilt * tilt).powf(1.5));
        let errors = [
            pile.fill / exact - 1.0,
            pile.bases[1].fill / exact - 1.0,
            pile.angle.unwrap() - degrees,
        ];
        println!("{errors:.4?}");
        worst = [worst[0].max(errors[0].abs()).max(errors[1].abs()), worst[1].max(errors[2].abs())];
        assert_near(sum(inventory.thickness()), pile.fill - pile.cut, 1e-6);
        assert_eq!(inventory.summary().warnings, [""; 0]);
    }
    assert!(worst[0] < 0.004 && worst[1] < 0.15, "{worst:?}");
}

#[test]
fn each_base_is_what_its_name_says() {
    let site = Site::new(&mut Dice(22), 0.05);
    let slab = |[u, v]: Point| (3.0 - (u.abs() - 5.0).max(v.abs() - 5.0).max(0.0)).max(0.0);
    let survey = site.ground(|x| site.floor(x) + slab(x));
    let ring = site.places(&[[-10.0, -10.0], [10.0, -10.0], [10.0, 10.0], [-10.0, 10.0]]);
    let (frustum, fall) = (100.0 + 160.0 + 256.0, 10.0 * (site.tilt[0].abs() + site.tilt[1].abs()));
    let inventory = measure(&survey, ring.clone(), Base::Lowest);
    let pile = &inventory.summary().piles[0];
    for (volumes, under) in pile.bases.iter().zip([0.0, 0.0, fall, 0.0, -fall, 0.0]) {
        assert!((volumes.fill - volumes.cut - frustum - 400.0 * under).abs() < 1.0, "{volumes:?}");
    }
    assert_eq!((pile.fill, pile.bases[2].base), (pile.bases[2].fill, "lowest"));
    assert_near(pile.area, 400.0, 1e-9);
    let total = measure(&survey, ring, Base::Elevation(90.0)).summary().volume;
    assert_near(total.fill, frustum + 4000.0, 1e-3);
}

#[test]
fn the_angle_ignores_a_loader_s_cut_and_is_not_given_without_faces() {
    let (mut dice, k) = (Dice(23), 36f64.to_radians().tan());
    let site = Site::new(&mut dice, 0.0);
    let mut angle = |shape: &dyn Fn(Point) -> f64| {
        let survey = site.ground(|x| 100.0 + shape(x).max(0.0) + 0.02 * dice.normal());
        measure(&survey, Place::Disk(site.middle, 25.0).outline(), Base::Toe).summary().piles[0]
            .angle
    };
    let dug =
        angle(&|[u, v]| (12.0 - k * u.hypot(v)).min(1.8 * ((u - 14.0).hypot(v) - 7.0))).unwrap();
    assert!((dug - 36.0).abs() < 0.1, "{dug}");
    assert_eq!(angle(&|[u, v]| 0.9 - k * u.hypot(v)), None);
    assert_eq!(angle(&|[u, v]| 2.0 - 0.1 * u.hypot(v)), None);
    assert_eq!(angle(&|[u, v]| (144.0 - u * u - v * v).max(0.0).sqrt()), None);
    assert_eq!(angle(&|[u, v]| 8.0 - (u * u + v * v) / 40.0), None);
    assert_eq!(angle(&|[u, v]| 8.0 * (-(u * u + v * v) / 100.0).exp()), None);
    assert_eq!(angle(&|[u, v]| 3.0 * f64::from(u.abs() < 9.0 && v.abs() < 9.0)), None);
}

#[test]
fn an_outline_that_runs_up_a_wall_or_over_a_gap_draws_a_warning() {
    let site = Site::new(&mut Dice(24), 0.03);
    let pile = |x @ [u, v]: Point| site.floor(x) + (6.0 - 0.7 * u.hypot(v)).max(0.0);
    let warning = |survey: &Ground, back: f64| {
        let ring = site.places(&[[back, -11.0], [11.0, -11.0], [11.0, 11.0], [back, 11.0]]);
        measure(survey, ring, Base::Toe).summary().warnings.concat()
    };
    assert!(warning(&site.ground(pile), -3.0).contains("outline 1 runs up a wall or a neighbour"));
    let leaning = site.places(&[[0.0, -11.0], [11.0, -11.0], [11.0, 11.0], [0.0, 11.0]]);
    let mut dice = Dice(25);
    let half = measure(&site.ground(|x| pile(x) + 0.02 * dice.normal()), leaning, Base::Floor);
    assert_near(half.summary().volume.net, PI * 216.0 / (6.0 * 0.49), 0.01);
    let holed =
        site.ground(|x @ [u, v]| if u.abs().max(v.abs()) < 2.2 { f64::NAN } else { pile(x) });
    assert!(warning(&holed, -11.0).contains("outline 1 has a hole with no data"));
}

#[test]
fn two_surveys_on_different_grids_give_cut_and_fill() {
    let floor = |x: f64, y: f64| 100.0 + 0.04 * x - 0.02 * y;
    let cone = |x: f64, y: f64, height: f64| (height - 0.7 * x.hypot(y)).max(0.0);
    let desk = Desk::with(
        "june.asc",
        &ascii_grid([140, 80], 0.5, |x, y| floor(x, y) + cone(x - 20.2, y - 20.1, 9.0)),
    );
    desk.write(
        "may.asc",
        &ascii_grid([170, 110], 0.4, |x, y| floor(x, y) + cone(x - 52.0, y - 19.0, 6.0)),
    );
    let shots = [[-5.0, -5.0], [80.0, -5.0], [80.0, 50.0], [-5.0, 50.0], [31.0, 17.0]];
    desk.write(
        "floor.csv",
        &String::from_iter(shots.map(|[x, y]| format!("{},{}\n", at(x, y), floor(x, y)))),
    );
    let ending = desk.sandflux("measure june.asc --base may.asc --density 1.5 --out o", 0);
    // The strip that the base lacks is bare, so it hides nothing.
    assert!(!ending.stderr.contains("WARN"), "{ending:?}");
    let [fill, cut] = [9.0, 6.0_f64].map(|height| PI * height.powi(3) / (3.0 * 0.49));
    assert_near(figure(&desk, "/piles/0/fill"), fill, 1e-3);
    assert_near(figure(&desk, "/piles/0/cut"), cut, 2e-3);
    assert_near(figure(&desk, "/volume/tonnage"), 1.5 * fill, 1e-3);
    assert_near(sum(&raster(&desk, "o/thickness.asc")), fill - cut, 2e-3);
    desk.sandflux("measure june.asc --base floor.csv --brief --out o", 0);
    assert_near(figure(&desk, "/volume/net"), fill, 1e-3);

    for (flags, words) in [
        ("", "needs `--toe`"),
        ("--base lowes", "did you mean `lowest`"),
        ("--base june.tif", "june.tif"),
        ("--toe 0,0:9,0:9,9", "outline 1: (0, 0) is outside june.asc"),
        ("--base may.asc --density 1600", "tonnes to the cubic metre"),
    ] {
        let ending = desk.sandflux(&format!("measure june.asc {flags} --out o"), 2);
        assert!(ending.stderr.contains(words), "{flags}: {ending:?}");
    }
    assert_near(figure(&desk, "/volume/net"), fill, 1e-3);
}
