//! `pour --level`, against exact volumes.

use std::f64::consts::PI;

use sandflux_scheme::Point;

use crate::common::Desk;
use crate::terrain::{ascii_grid, assert_near, at, figure, raster};

/// The slope of 1V:1.5H.
const SLOPE: f64 = 2.0 / 3.0;

/// A place with these corners, turned about the middle of the yard.
fn place(corners: &[Point], degrees: f64) -> String {
    let (sin, cos) = degrees.to_radians().sin_cos();
    let turned = |[x, y]: &Point| at(30.1 + cos * x - sin * y, 29.8 + sin * x + cos * y);
    let flag = ["--at", "--line", "--polygon"][corners.len().min(3) - 1];
    format!("{flag} {}", corners.iter().map(turned).collect::<Vec<_>>().join(":"))
}

/// A convex place of area A and perimeter P holds A·H + P·H²/(2·k0) + π·H³/(3·k0²).
#[test]
fn a_point_a_line_and_a_polygon_hold_their_exact_volumes() {
    let desk = Desk::with("yard.asc", &ascii_grid([120, 120], 0.5, |_, _| 100.0));
    let rectangle = [[-10.0, -5.0], [10.0, -5.0], [10.0, 5.0], [-10.0, 5.0]];
    let places: [(&[Point], f64, f64); 3] =
        [(&[[0.0; 2]], 0.0, 0.0), (&rectangle[..2], 0.0, 40.0), (&rectangle, 200.0, 60.0)];
    for ((corners, area, perimeter), degrees) in
        places.into_iter().flat_map(|p| [(p, 0.0), (p, 31.0)])
    {
        let flags = format!("{} --level 105.9 --angle 1V:1.5H --out o", place(corners, degrees));
        let ending = desk.sandflux(&format!("pour yard.asc {flags}"), 0);
        let (height, run) = (5.9, 5.9 / SLOPE);
        let exact = height * (area + perimeter * run / 2.0 + PI * run * run / 3.0);
        let found = figure(&desk, "/volume/kept");
        println!(
            "{} corners at {degrees}°: {:+.3} %",
            corners.len(),
            100.0 * (found / exact - 1.0)
        );
        assert_near(found, exact, 0.00035);
        assert_eq!(figure(&desk, "/pile/peak_elevation"), 105.9);
        assert_near(figure(&desk, "/volume/poured"), found, 1e-10);
        assert!(!ending.stderr.contains("toe"), "{ending:?}");
    }
    desk.sandflux("run o/case.ron --out again", 0);
    assert_eq!(raster(&desk, "again/thickness.asc"), raster(&desk, "o/thickness.asc"));
}

/// On a plane of slope s, a cone H above it holds π·k0·H³/(3·(k0² − s²)^1.5).
#[test]
fn a_level_is_an_elevation_on_sloping_ground() {
    let ground = |x: f64, y: f64| 0.3 * (x - 30.1) - 0.2 * (y - 29.8) - 20.0;
    let desk = Desk::with("hill.asc", &ascii_grid([240, 240], 0.5, ground));
    let flags = format!("{} --level -12 --angle 1.5h:1v --out o", place(&[[0.0; 2]], 0.0));
    desk.sandflux(&format!("pour hill.asc {flags}"), 0);
    let exact = PI * SLOPE * 512.0 / (3.0 * (SLOPE * SLOPE - 0.13f64).powf(1.5));
    assert_near(figure(&desk, "/volume/kept"), exact, 0.005);
}

#[test]
fn a_toe_that_leaves_the_site_is_named_and_cut_off() {
    let desk = Desk::with("yard.asc", &ascii_grid([60, 60], 0.5, |_, _| 0.0));
    let flags = format!("--line {}:{} --level 5 --angle 45 --out o", at(15.0, 0.0), at(15.0, 30.0));
    let ending = desk.sandflux(&format!("pour yard.asc {flags}"), 0);
    assert!(ending.stderr.contains("the toe leaves the site"), "{ending:?}");
    assert!(desk.read("o/summary.json").contains("the toe leaves the site"));
    assert_near(figure(&desk, "/volume/kept"), 25.0 * 30.0, 0.005);
    let walled = desk.sandflux(&format!("pour yard.asc {flags} --wall north,south"), 0);
    assert!(!walled.stderr.contains("toe"), "{walled:?}");
}

#[test]
fn a_fill_stays_behind_a_ridge_that_is_higher() {
    let ground = |x: f64, _| if (20.0..20.5).contains(&x) { 9.0 } else { 0.0 };
    let desk = Desk::with("yard.asc", &ascii_grid([80, 80], 0.5, ground));
    desk.sandflux(
        &format!("pour yard.asc --at {} --level 8 --angle 45 --out o", at(18.0, 20.0)),
        0,
    );
    let thickness = raster(&desk, "o/thickness.asc");
    assert!(thickness.values().chunks(80).all(|row| row[40..].iter().all(|&depth| depth == 0.0)));
    assert!(thickness.values()[40 * 80 + 39] > 6.0);
}

#[test]
fn a_level_in_a_case_goes_through_the_schemes_checks() {
    let case = |keys: &str| {
        let sources = "sources: [Line(points: [(0.4, -0.2), (0.4, 0.2)], rate: 1)]";
        format!(
            "(domain: Disk(radius: 1), {sources}, repose: Slope(0.5), level: 0.1, h: 0.08, t_end: 1, {keys})"
        )
    };
    let desk = Desk::with(
        "steep.ron",
        &case(r#"initial: Formula("max(0.6 - 3 * hypot(x + 0.4, y), 0)")"#),
    );
    desk.sandflux("run steep.ron --out o", 0);
    let (initial, peak) = (figure(&desk, "/volume/initial"), figure(&desk, "/thickness/max"));
    assert_near(peak, (3.0 * 0.25 * initial / PI).cbrt(), 0.15);
    let outgoing = figure(&desk, "/volume/kept") + figure(&desk, "/volume/spilled");
    assert_near(initial + figure(&desk, "/volume/poured"), outgoing, 1e-10);
    assert!(
        desk.table("o/steps.csv")
            .iter()
            .all(|step| step["slope_excess"].parse::<f64>().unwrap() < 0.005)
    );
    desk.write("creep.ron", &case("r: 1.5"));
    assert!(desk.sandflux("run creep.ron", 2).stderr.contains("r = 1 only"));
}

#[test]
fn bad_levels_and_ratios_are_refused() {
    let desk = Desk::with("yard.asc", &ascii_grid([20, 20], 1.0, |_, _| 100.0));
    for (flags, words) in [
        ("--level 8 --angle 34", "a level is an elevation"),
        ("--level nan --angle 34", "expected an elevation"),
        ("--level 104 --angle 34 --scheme rt0", "only the scheme \"march\""),
        ("--level 104 --volume 9 --angle 34", "cannot be used with"),
        ("--level 104 --angle 1:1.5", "both orders"),
        ("--level 104 --angle 1V:0H", "two positive numbers"),
    ] {
        let ending = desk.sandflux(&format!("pour yard.asc --at {} {flags}", at(9.0, 9.0)), 2);
        assert!(ending.stderr.contains(words), "{ending:?}");
    }
    assert!(!desk.path("out/yard/summary.json").exists());
}
