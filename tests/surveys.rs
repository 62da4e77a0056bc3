//! Drawings, triangulations, lidar and tiles: the pit of `tests/sites/pit`, and piles whose volume
//! is known on surveys of any extent.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use rayon::prelude::*;
use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Heights};
use serde_json::Value;

use crate::common::{Desk, Ending, root};

const SLOPE: f64 = 0.674_508_516_842_426_5;

fn desk_with(files: &str) -> Desk {
    let desk = Desk::with("empty", "");
    for name in files.split(' ') {
        std::fs::copy(root().join("tests/sites/pit").join(name), desk.path(name)).unwrap();
    }
    desk
}

/// Runs a command, and returns its summary too, if there is one.
fn carry_out(desk: &Desk, command: &str, out: &str) -> (Ending, Value) {
    let ending = Ending::from(
        desk.command(&format!("{command} --brief --out {out} --threads 1")).output().unwrap(),
    );
    let text = std::fs::read_to_string(desk.path(out).join("summary.json"));
    (ending, text.map_or(Value::Null, |text| serde_json::from_str(&text).unwrap()))
}

fn volume(summary: &Value, kind: &str) -> f64 {
    summary["volume"][kind].as_f64().unwrap_or(f64::NAN)
}

/// Whether a row of `expected.csv` holds, with the right volume wherever it allows one.
fn fault(row: &BTreeMap<String, String>) -> Option<String> {
    let command = format!("pour {} {} --angle 34", row["files"], row["flags"]);
    let (ending, summary) = carry_out(&desk_with(&row["files"]), &command, "o");
    let warnings = summary["warnings"].to_string();
    let says = |text: &str| row["message"].split('|').any(|word| text.contains(word));
    let told = says(&ending.stderr) && (ending.status == Some(2) || says(&warnings));
    let right =
        (volume(&summary, "kept") / row["volume"].parse::<f64>().unwrap() - 1.0).abs() < 0.01;
    let holds = match (&*row["outcome"], &*row["files"]) {
        ("told", _) | ("right or told", "unclassed.laz") => told,
        (_, "frozen.dxf" | "foot-of-size-one.laz" | "feet-in-keys.laz") => right && told,
        (_, "do-not-include.xml") => right && warnings.contains("donotinclude"),
        _ => right && warnings == "[]",
    };
    (!holds).then(|| format!("{row:?}\n{}{}", ending.stderr, ending.stdout))
}

#[test]
fn the_pit_has_its_expected_result_in_every_form() {
    let rows = csv::Reader::from_path(root().join("tests/sites/pit/expected.csv")).unwrap();
    let rows: Vec<BTreeMap<String, String>> = rows.into_deserialize().map(Result::unwrap).collect();
    let faults: Vec<String> = rows.par_iter().filter_map(fault).collect();
    assert!(rows.len() == 24 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn the_case_repeats_tiles_and_classes() {
    for (files, flags) in [("east.tif west.tif", ""), ("unclassed.laz", "--classes 1,2")] {
        let desk = desk_with(files);
        let (_, first) = carry_out(
            &desk,
            &format!("pour {files} {flags} --at 500030,4100030 --volume 900 --angle 34"),
            "o",
        );
        let (ending, again) = carry_out(&desk, "run o/case.ron", "again");
        let is_same = |&field: &&str| !first[field].is_null() && first[field] == again[field];
        assert!(["key", "terrain", "pile"].iter().all(is_same), "{ending:?}");
        assert_eq!(first["files"].as_object().unwrap().len(), files.split(' ').count());
    }
}

/// A LandXML surface on the crossings of some lines, turned by an angle round (0, 0).
fn surface(xs: &[f64], ys: &[f64], degrees: f64, height: impl Fn(f64, f64) -> f64) -> Desk {
    let ((sin, cos), width) = (degrees.to_radians().sin_cos(), xs.len());
    let (mut points, mut faces) = (String::new(), String::new());
    for k in 0..width * ys.len() {
        let (x, y) = (xs[k % width], ys[k / width]);
        points += &format!(
            "<P id='{k}'>{} {} {}</P>",
            x * sin + y * cos,
            x * cos - y * sin,
            height(x, y)
        );
        if k % width > 0 && k >= width {
            faces += &format!("<F>{} {} {k} {}</F>", k - width - 1, k - width, k - 1);
        }
    }
    let definition =
        format!("<Definition><Pnts>{points}</Pnts><Faces>{faces}</Faces></Definition>");
    Desk::with(
        "site.xml",
        &format!("<LandXML><Surfaces><Surface>{definition}</Surface></Surfaces></LandXML>"),
    )
}

fn pour(desk: &Desk, flags: &str) -> Value {
    let (ending, summary) = carry_out(desk, &format!("pour site.xml {flags} --angle 34"), "o");
    assert_eq!(ending.status, Some(0), "{ending:?}");
    summary
}

/// A cone of height H that fills the floor of a bay of 2a × 2b holds 4·(a·b·H − k0·I), where
/// I = (2ab·√(a² + b²) + a³·asinh(b/a) + b³·asinh(a/b))/6 is the integral of r over a quarter.
fn bay_error([a, b]: [f64; 2], thick: f64, degrees: f64, reach: f64) -> f64 {
    let [xs, ys] = [a, b].map(|half| {
        let lines = [half - 1e-4, half, half + thick, half + thick + 1e-4, reach];
        Vec::from_iter(lines.iter().rev().map(|x| -x).chain(lines))
    });
    let top = a.hypot(b);
    let is_wall = |x: f64, y: f64| x <= a + thick && y <= b + thick && (x >= a || y >= b);
    let bay =
        surface(
            &xs,
            &ys,
            degrees,
            |x, y| if is_wall(x.abs(), y.abs()) { 100.0 + top } else { 100.0 },
        );
    let integral =
        (2.0 * a * b * top + a.powi(3) * (b / a).asinh() + b.powi(3) * (a / b).asinh()) / 6.0;
    let kept = volume(&pour(&bay, &format!("--at 0,0 --level {}", 100.0 + top)), "kept");
    kept / (4.0 * (a * b * top - SLOPE * integral)) - 1.0
}

#[test]
fn a_bay_holds_its_volume_whatever_its_walls_and_the_extent() {
    let errors = rayon::join(
        || bay_error([4.0, 5.0], 0.6, 17.0, 45_000.0),
        || bay_error([2.1, 9.0], 0.005, 0.0, 1600.0),
    );
    assert!(errors.0.abs().max(errors.1.abs()) < 0.01, "{errors:?}");
}

#[test]
#[ignore = "it takes a minute"]
fn seeded_bays_hold_their_volumes() {
    let error = |case: u32| {
        let random = |k: u32| (f64::from(7 * case + k).sin() * 43_758.545_3).rem_euclid(1.0);
        let size = [1, 2].map(|k| 1.5 * 12f64.powf(random(k)));
        let degrees = if case.is_multiple_of(2) { 0.0 } else { 90.0 * random(3) };
        bay_error(size, 1e-3 * 1000f64.powf(random(4)), degrees, 30.0 * 1000f64.powf(random(5)))
            .abs()
    };
    let mut errors = Vec::from_iter((0..40).map(error));
    errors.sort_by(f64::total_cmp);
    println!("median {:.2}%, worst {:.2}%", 100.0 * errors[20], 100.0 * errors[39]);
    assert!(errors[39] < 0.01);
}

#[test]
fn piles_far_apart_long_or_on_a_road_get_cells_of_their_own() {
    let cone = PI * 216.0 / (3.0 * SLOPE * SLOPE);
    let plain = || surface(&[-1600.0, 1600.0], &[-1600.0, 1600.0], 0.0, |_, _| 100.0);
    for (desk, places, exact) in [
        (plain(), "--at=-200,-100 --at 200,150", 2.0 * cone),
        (plain(), "--line 0,0:300,400", cone + 500.0 * 36.0 / SLOPE),
        (surface(&[-4e4, 4e4], &[-9.0, 9.0], 30.0, |_, _| 100.0), "--at 0,0", cone),
    ] {
        let kept = volume(&pour(&desk, &format!("{places} --level 106")), "kept");
        assert!((kept / exact - 1.0).abs() < 0.002, "{places}: {kept} for {exact}");
    }
}

/// Square pyramids 24 m wide and 8 m high, at some places on the diagonal of tilted ground that
/// reaches so far each way. `ground.xml` is that ground bare.
fn pyramids(places: &[f64], reach: f64, tilt: f64) -> Desk {
    let piles = places.iter().flat_map(|at| (-12..=12).map(move |k| at + f64::from(k)));
    let lines = Vec::from_iter([-reach].into_iter().chain(piles).chain([reach]));
    let depth = |x: f64, y: f64| {
        let each = places.iter().map(|at| 8.0 - (x - at).abs().max((y - at).abs()) / 1.5);
        each.fold(0.0, f64::max)
    };
    let desk = surface(&lines, &lines, 25.0, |x, y| 100.0 + tilt * x + depth(x, y));
    let bare = surface(&[-reach, reach], &[-reach, reach], 25.0, |x, _| 100.0 + tilt * x);
    desk.write("ground.xml", &bare.read("site.xml"));
    desk
}

/// Across the squares on two of its hips, the faces cut under a pyramid by 1/9 m³ each.
const PYRAMID: f64 = 24.0 * 24.0 * 8.0 / 3.0 - 24.0 / 9.0;

#[test]
fn stock_on_a_survey_of_any_extent_is_found_and_gets_cells_of_its_own() {
    let (level, tilted) = (pyramids(&[0.0], 40_000.0, 0.0), pyramids(&[0.0], 3000.0, 0.01));
    for (desk, command, kind) in [
        (&level, "measure site.xml --base 100", "fill"),
        (&tilted, "measure site.xml --base ground.xml", "fill"),
        (&tilted, "measure ground.xml --base site.xml", "cut"),
        (&level, "reclaim site.xml --ground ground.xml --gate 0,0 --angle 45", "stock"),
    ] {
        let (ending, summary) = carry_out(desk, command, "o");
        assert!((volume(&summary, kind) / PYRAMID - 1.0).abs() < 0.001, "{command}: {ending:?}");
        assert_eq!(summary["warnings"], serde_json::json!([]), "{command}");
        // The crater meets the faces at r = 8/(1 + cos(θ)/1.5), and holds ∫ 8·r²/6 dθ.
        let angles = (0..1000).map(|k| (f64::from(k) + 0.5) * PI / 4000.0);
        let live: f64 = angles.map(|t| (8.0 / (1.0 + t.cos() / 1.5)).powi(2) * PI / 375.0).sum();
        assert!(kind != "stock" || (volume(&summary, "live") / live - 1.0).abs() < 0.01, "{live}");
    }
}

#[test]
fn stock_that_lies_too_far_apart_for_one_grid_gets_more_cells_or_a_warning() {
    let (sin, cos) = 25f64.to_radians().sin_cos();
    for (apart, is_rough) in [(900.0, false), (30_000.0, true)] {
        let desk = pyramids(&[0.0, apart], 2.0 * apart, 0.0);
        let toe = |at: f64| {
            let [x, y] = [at * (cos - sin), at * (sin + cos)];
            let [w, e, s, n] = [x - 18.0, x + 18.0, y - 18.0, y + 18.0];
            format!("--toe={w},{s}:{e},{s}:{e},{n}:{w},{n}")
        };
        for flags in [String::new(), format!("{} {}", toe(0.0), toe(apart))] {
            let command = format!("measure site.xml --base 100 --max-raster-cells 3000000 {flags}");
            let (ending, summary) = carry_out(&desk, command.trim(), "o");
            let error = volume(&summary, "fill") / (2.0 * PYRAMID) - 1.0;
            let is_warned = summary["warnings"].to_string().contains("far apart");
            assert!(is_warned == is_rough && (is_rough || error.abs() < 0.005), "{ending:?}");
        }
    }
}

/// The sand runs 400 m down a slope of 45°, to a floor or off the edge.
#[test]
fn sand_that_runs_far_is_neither_stopped_nor_lost() {
    let site = |end: f64| {
        surface(&[-900.0, 0.0, 400.0, end], &[-900.0, 900.0], 0.0, |x, _| {
            500.0 - x.clamp(0.0, 400.0)
        })
    };
    let (floor, flags) = (site(2000.0), "--at 3,0 --volume 3000");
    let summary = pour(&floor, flags);
    let peak = summary["pile"]["peak_at"][0].as_f64().unwrap();
    assert!(
        (volume(&summary, "kept") / 3000.0 - 1.0).abs() < 1e-6 && (350.0..401.0).contains(&peak),
        "{summary}"
    );
    let Ok(Heights::Raster(written)) =
        terrain::read(&floor.path("o/thickness.asc"), &Limits::default())
    else {
        panic!()
    };
    let sum = written.values().iter().sum::<f64>() * written.grid().cell_area();
    assert!((sum / 3000.0 - 1.0).abs() < 1e-4 && written.grid().cell[0] < 0.5);
    assert!(volume(&pour(&site(400.5), flags), "spilled") > 2950.0);
}

#[test]
fn a_run_on_a_mesh_gets_cells_for_its_pile_too() {
    let desk = surface(&[-1600.0, 1600.0], &[-1600.0, 1600.0], 0.0, |_, _| 100.0);
    let case = "(domain: Terrain(\"site.xml\"), sources: [Point(at: (7, 3), rate: 500)], repose: Degrees(34), t_end: 1, tau: 0.5)";
    desk.write("case.ron", case);
    let (ending, summary) = carry_out(&desk, "run case.ron", "o");
    let peak = summary["pile"]["peak_thickness"].as_f64().unwrap_or(0.0);
    let exact = (1500.0 * SLOPE * SLOPE / PI).cbrt();
    assert!(
        (peak / exact - 1.0).abs() < 0.003 && summary["warnings"] == Value::Array(Vec::new()),
        "{ending:?}"
    );
}
