//! Terrain as a domain, and `sandflux pour`, against exact cones.

use std::f64::consts::PI;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Dem, Heights};
use serde_json::Value;

use crate::common::{Desk, root};

const CORNER: [f64; 2] = [559_700.0, 4_380_200.0];

/// An ASCII grid at map coordinates. `height` takes distances from its corner.
pub fn ascii_grid(
    [columns, rows]: [usize; 2],
    cell: f64,
    mut height: impl FnMut(f64, f64) -> f64,
) -> String {
    let [x, y] = CORNER;
    let mut text =
        format!("ncols {columns}\nnrows {rows}\nxllcorner {x}\nyllcorner {y}\ncellsize {cell}\n");
    for row in (0..rows).rev() {
        for column in 0..columns {
            text +=
                &format!("{} ", height(cell * (column as f64 + 0.5), cell * (row as f64 + 0.5)));
        }
        text.push('\n');
    }
    text
}

/// A place as the command line and RON take it.
pub fn at(x: f64, y: f64) -> String {
    format!("{},{}", CORNER[0] + x, CORNER[1] + y)
}

pub fn raster(desk: &Desk, name: &str) -> Dem {
    match terrain::read(&desk.path(name), &Limits::default()).unwrap() {
        Heights::Raster(raster) => raster,
        Heights::Points(..) => panic!("{name} is no raster"),
    }
}

pub fn figure(desk: &Desk, pointer: &str) -> f64 {
    let summary: Value = serde_json::from_str(&desk.read("o/summary.json")).unwrap();
    summary.pointer(pointer).and_then(Value::as_f64).unwrap()
}

#[track_caller]
pub fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() <= share, "{found} is not within {share} of {expected}");
}

#[test]
fn a_pour_on_a_tilted_plane_is_the_exact_cone_and_its_case_repeats_it() {
    let tilt = |x: f64, y: f64| 0.2 * x - 0.1 * y;
    let desk = Desk::with("côte.asc", &ascii_grid([70, 64], 2.0, |x, y| 1500.0 + tilt(x, y)));
    let (slope, height, [x0, y0]) = (34f64.to_radians().tan(), 28.0f64, [81.0, 59.0]);
    let squeeze = (slope * slope - 0.05).powf(1.5);
    let volume = PI * slope * height.powi(3) / (3.0 * squeeze);
    let place = at(x0, y0);
    desk.sandflux(
        &format!("pour côte.asc --at {place} --volume {volume} --angle 34 --density 1.6 --out o"),
        0,
    );

    let (ground, thickness) = (raster(&desk, "côte.asc"), raster(&desk, "o/thickness.asc"));
    let exact = Dem::from_fn(*ground.grid(), |[x, y]| {
        let (x, y) = (x - CORNER[0] - x0, y - CORNER[1] - y0);
        (height - slope * x.hypot(y) - tilt(x, y)).max(0.0)
    });
    let error: f64 =
        thickness.values().iter().zip(exact.values()).map(|(a, b)| (a - b).abs()).sum();
    println!("L1 error of the thickness raster: {:.3}%", 400.0 * error / volume);
    assert!(4.0 * error / volume < 1.5e-5);
    assert_eq!(thickness.grid(), ground.grid());
    assert_near(4.0 * thickness.values().iter().sum::<f64>(), volume, 1e-9);
    let sums = ground.values().iter().zip(thickness.values()).map(|(z, d)| z + d);
    assert!(sums.eq(raster(&desk, "o/surface.asc").values().iter().copied()));
    assert_near(figure(&desk, "/pile/tonnage"), 1.6 * volume, 1e-9);
    assert_near(figure(&desk, "/pile/peak_thickness"), height, 1e-4);
    assert_near(figure(&desk, "/pile/peak_elevation") - 1500.0 - tilt(x0, y0), height, 1e-4);
    assert_near(figure(&desk, "/pile/footprint"), 3.0 * volume / height, 0.05);

    desk.sandflux("run o/case.ron --out again", 0);
    assert_eq!(raster(&desk, "again/thickness.asc"), thickness);
}

#[test]
fn lines_and_polygons_are_poured_in_the_order_given() {
    let desk = Desk::with("yard.asc", &ascii_grid([50, 24], 1.0, |_, _| 0.0));
    let line = format!("--line {}:{}", at(12.0, 0.0), at(12.0, 24.0));
    let polygon = format!("--polygon {}:{}:{}", at(35.0, 8.0), at(43.0, 8.0), at(39.0, 16.0));
    let flags = format!("{polygon} --volume 30 {line} --volume 1536 --wall north,south");
    desk.sandflux(&format!("pour yard.asc {flags} --angle 45 --out o"), 0);
    let thickness = raster(&desk, "o/thickness.asc");
    let east = thickness.values().chunks(50).flat_map(|row| &row[30..]);
    assert_near(east.sum(), 30.0, 1e-6);
    // From wall to wall the line makes a prism, 8 high and 24 long.
    let prism = |column: usize| (8.0 - (column as f64 - 11.5).abs()).max(0.0);
    let cells = thickness.values().chunks(50).flat_map(|row| row[..30].iter().enumerate());
    assert!(
        cells.map(|(column, found)| (found - prism(column)).abs()).sum::<f64>() < 0.02 * 1536.0
    );
}

#[test]
fn each_heap_stops_at_the_height() {
    let desk = Desk::with("yard.asc", &ascii_grid([60, 30], 1.0, |_, _| 10.0));
    let places = format!("--at {} --at {}", at(15.2, 15.1), at(45.2, 15.1));
    desk.sandflux(&format!("pour yard.asc {places} --height 10 --angle 45 --out o"), 0);
    let thickness = raster(&desk, "o/thickness.asc");
    let half =
        |start| thickness.values().chunks(60).flat_map(|row| &row[start..start + 30]).sum::<f64>();
    assert_near(half(0), half(30), 0.01);
    assert_near(half(0), PI * 1000.0 / 3.0, 0.005);
    assert_near(figure(&desk, "/pile/peak_thickness"), 10.0, 1e-3);
}

#[test]
fn edges_spill_unless_they_are_walls() {
    let desk = Desk::with("pad.asc", &ascii_grid([10, 10], 1.0, |_, _| 3.0));
    let pour = |flags: &str, status| {
        desk.sandflux(
            &format!("pour pad.asc --at {} --angle 45 --out o {flags}", at(5.0, 5.0)),
            status,
        )
    };
    pour("--volume 500", 0);
    // The pile stops growing when its cone of radius 5 reaches the edges.
    assert_near(figure(&desk, "/volume/kept"), PI * 125.0 / 3.0, 0.02);
    assert_near(figure(&desk, "/volume/kept") + figure(&desk, "/volume/spilled"), 500.0, 1e-8);
    assert!(pour("--height 8", 1).stderr.contains("does not get 8 thick"));
    pour("--volume 500 --wall all", 0);
    assert_near(figure(&desk, "/volume/kept"), 500.0, 1e-8);
    // A needle of a pile leaves its level axes no length in the report.
    pour("--volume 1e15 --wall all", 0);
    assert_near(figure(&desk, "/pile/peak_thickness"), 1e13, 1e-8);
}

#[test]
fn surveyed_points_are_terrain() {
    let rows = [(0.0, 0.0), (40.0, 0.0), (40.0, 40.0), (0.0, 40.0), (13.0, 22.0)];
    let rows = rows.map(|(x, y)| format!("{},{}\n", at(x, y), 50.0 + 0.1 * x));
    let desk = Desk::with("survey.csv", &format!("Easting,Northing,Level\n{}", rows.concat()));
    let volume = PI * 1000.0 / (3.0 * 0.99f64.powf(1.5));
    desk.sandflux(
        &format!(
            "pour survey.csv --at {} --volume {volume} --angle 45 --h 1 --out o",
            at(20.0, 20.0)
        ),
        0,
    );
    assert_near(figure(&desk, "/cells"), 3.4 * 1600.0, 0.1);
    assert_near(figure(&desk, "/pile/peak_thickness"), 10.0, 0.05);
    let thickness = raster(&desk, "o/thickness.asc");
    let [width, height] = thickness.grid().cell;
    assert_near(width * height * thickness.values().iter().sum::<f64>(), volume, 1e-9);
}

#[test]
fn a_survey_is_in_the_system_of_its_prj_file() {
    let desk = Desk::with("survey.csv", "0,0,5\n40,0,5\n40,40,5\n0,40,5\n");
    let pour = |system: &str, status| {
        desk.write("survey.prj", system);
        let flags = "--at 20,20 --volume 1000 --angle 45 --density 2 --h 3 --out o";
        desk.sandflux(&format!("pour survey.csv {flags}"), status).stderr
    };
    let feet = r#"PROJCS["Site",UNIT["Foot",0.3048]]"#;
    pour(feet, 0);
    assert_near(figure(&desk, "/pile/tonnage"), 2.0 * 28.316_846_592, 1e-9);
    assert_eq!(desk.read("o/thickness.prj"), feet);
    assert!(pour(r#"PROJCS["WGS 84 / Pseudo-Mercator"]"#, 0).contains("stretches lengths 1.007"));
    assert!(pour(r#"GEOGCS["WGS 84"]"#, 2).contains("degrees"));
}

#[test]
fn the_ground_beyond_the_pile_does_not_change_it() {
    let ground = |x: f64, y: f64| 0.1 * x + (y / 5.0).sin();
    let desk = Desk::with("wide.asc", &ascii_grid([260, 200], 1.0, ground));
    desk.write("near.asc", &ascii_grid([40, 80], 1.0, ground));
    let assert_same = |command: &dyn Fn(&str) -> String| {
        let [(log, wide), (_, near)] = ["wide.asc", "near.asc"].map(|name| {
            let log = desk.sandflux(&format!("{} --out o -v", command(name)), 0).stderr;
            (log, raster(&desk, "o/thickness.asc"))
        });
        let rows = near.values().chunks(40).zip(wide.values().chunks(260));
        let pairs = rows.flat_map(|(near, wide)| near.iter().zip(wide));
        assert!(pairs.map(|(a, b)| (a - b).abs()).sum::<f64>() < 1e-4 * 1500.0);
        assert_near(near.values().iter().sum(), 1500.0, 1e-8);
        log
    };
    let place = at(0.7, 35.5);
    let log = assert_same(&|name| {
        format!("pour {name} --at {place} --volume 1500 --angle 27 --wall west")
    });
    assert!(!log.contains("meshed"), "{log}");
    // Given steps need a mesh. Its first window is guessed with no walls if an edge is `Open`, and
    // so is too small.
    let log = assert_same(&|name| {
        let keys = format!(
            r#"sources: [Point(at: ({place}), rate: 1)], boundary: {{"west": Wall, "east": Open}}"#
        );
        let case = format!(
            r#"(domain: Terrain("{name}"), {keys}, repose: Degrees(27), tau: 500, t_end: 1500)"#
        );
        desk.write("case.ron", &case);
        "run case.ron".into()
    });
    assert!(log.contains("a wider one"), "{log}");
}

#[test]
fn bad_pours_are_refused_before_anything_is_written() {
    let grid = ascii_grid([10, 10], 1.0, |x, _| if x < 2.0 { f64::NAN } else { 0.0 });
    let desk = Desk::with("o/surface.asc", &grid);
    let (good, swapped) = (at(5.0, 5.0), format!("{},{}", CORNER[1] + 5.0, CORNER[0] + 5.0));
    for (flags, words) in [
        (format!("--at {} --volume 9 --angle 30", at(1.0, 5.0)), "NODATA"),
        ("--at -5,5 --volume 9 --angle 30".into(), "covers x from 559700 to 559710"),
        (format!("--at {swapped} --volume 9 --angle 30"), "easting first"),
        ("--at 5 --volume 9 --angle 30".into(), "two numbers"),
        ("--line 1,5,2,5:7,5,8,5 --volume 9 --angle 30".into(), "decimal points"),
        (format!("--at {good} --volume -9 --angle 30"), "positive"),
        (format!("--at {good} --volume 9 --angle 90"), "below 90"),
        (format!("--at {good} --angle 30"), "--volume"),
        (format!("--at {good} --volume 9 --volume 8 --angle 30"), "once for each"),
        (format!("--at {good} --volume 9 --angle 30 --density 1600"), "tonnes"),
        (format!("--at {good} --volume 9 --angle 30 --h 1e-7"), "--max-cells"),
        (format!("--at {good} --volume 9 --angle 30 --out o"), "would replace the terrain"),
    ] {
        let ending = desk.sandflux(&format!("pour o/surface.asc {flags}"), 2);
        assert!(ending.stderr.contains(words), "{ending:?}");
    }
    assert_eq!(desk.read("o/surface.asc"), grid);
    assert!(!desk.path("out/surface/summary.json").exists());
}

#[test]
fn the_manuals_pours_on_the_shipped_quarry_run() {
    let read = |name: &str| std::fs::read_to_string(root().join(name)).unwrap_or_default();
    let desk = Desk::with("docs/quarry.asc", &read("docs/quarry.asc"));
    let pages = read("docs/engineers.md") + &read("README.md");
    let commands =
        pages.lines().filter_map(|line| line.find("pour docs/quarry.asc").map(|at| &line[at..]));
    let commands: std::collections::BTreeSet<&str> =
        commands.filter_map(|line| line.split(['`', '#']).next()).collect();
    assert!(!commands.is_empty());
    for command in commands {
        assert!(desk.sandflux(command, 0).stdout.contains("footprint"));
    }
}

/// The pile is thickest at the foot of the cliff, which fills suddenly once the sand gets there.
#[test]
fn a_height_is_met_in_one_step_where_the_pile_is_no_cone() {
    let pit =
        |x: f64, y: f64| if x > 16.0 && x < 19.0 && (y - 8.0).abs() < 1.5 { 0.0 } else { 9.0 };
    let desk = Desk::with("pit.asc", &ascii_grid([24, 16], 1.0, pit));
    desk.sandflux(
        &format!("pour pit.asc --at {} --height 3 --angle 12 --wall all --out o", at(8.0, 8.0)),
        0,
    );
    assert_near(figure(&desk, "/pile/peak_thickness"), 3.0, 1e-3);
    let tau =
        |step: &std::collections::BTreeMap<String, String>| step["tau"].parse::<f64>().unwrap();
    let steps: Vec<f64> = desk.table("o/steps.csv").iter().map(tau).collect();
    assert!(steps[..steps.len() - 1].is_sorted(), "{steps:?}");
}

#[test]
fn piles_that_merge_past_their_height_draw_a_warning() {
    let desk = Desk::with("yard.asc", &ascii_grid([20, 20], 1.0, |_, _| 10.0));
    let place = format!("--at {}", at(10.0, 10.0));
    let ending = desk.sandflux(&format!("pour yard.asc {place} {place} --height 5 --angle 45"), 0);
    assert!(ending.stderr.contains("the piles merge"), "{ending:?}");
}

#[test]
fn march_is_the_default_unless_a_case_has_keys_for_finite_elements() {
    let desk = Desk::with("pad.asc", &ascii_grid([12, 12], 1.0, |_, _| 3.0));
    let source = format!("sources: [Point(at: ({}), rate: 1)]", at(6.0, 6.0));
    for (keys, scheme) in [
        ("", "march"),
        ("tau: 5, options: (portions: 100)", "march"),
        ("epsilon: 0.01", "rt0-upwind"),
        ("r: 1", "march"),
        ("r: 1.1", "rt0-upwind"),
        ("solver: \"newton\"", "rt0-upwind"),
        ("options: (tolerance: 1e-6)", "rt0-upwind"),
    ] {
        let case = format!(
            r#"(domain: Terrain("pad.asc"), {source}, repose: Slope(1), t_end: 20, {keys})"#
        );
        desk.write("case.ron", &case);
        assert!(desk.sandflux("run case.ron", 0).stdout.contains(&format!("{scheme} ")), "{keys}");
    }
    let pour = |scheme: &str, status| {
        let flags = format!("--at {} --volume 20 --angle 45 --out o", at(6.0, 6.0));
        desk.sandflux(&format!("pour pad.asc {flags} --scheme {scheme}"), status)
    };
    assert!(pour("rt0", 0).stdout.contains("rt0 (newton)"));
    assert!(pour("marsh", 2).stderr.contains("did you mean `march`"));
}

/// On a mesh four times coarser than rough ground, the surface is still the cone, with no stairs.
#[test]
fn the_surface_raster_is_smooth_on_a_coarse_mesh() {
    let ground = |x: f64, y: f64| 0.05 * (91.7 * x + 53.3 * y * y).sin();
    let desk = Desk::with("rough.asc", &ascii_grid([120, 120], 0.25, ground));
    for (scheme, bound) in [("march", 0.02), ("rt0", 0.06)] {
        let flags =
            format!("--at {} --volume 1000 --angle 45 --h 1 --scheme {scheme}", at(15.1, 14.9));
        desk.sandflux(&format!("pour rough.asc {flags} --out o"), 0);
        let (surface, thickness) =
            (raster(&desk, "o/surface.asc"), raster(&desk, "o/thickness.asc"));
        assert_near(thickness.values().iter().sum::<f64>() / 16.0, 1000.0, 1e-9);
        // Along the row through the apex, from 8 to 3 west of it, each cell is a quarter higher.
        let flank = &surface.values()[59 * 120 + 28..][..20];
        let worst = flank.windows(2).map(|z| (z[1] - z[0] - 0.25).abs()).fold(0.0, f64::max);
        assert!(worst < bound, "{scheme}: {worst}");
    }
}
