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

/// A cone that stays under the top of a square bay of half width a holds 4a²·(H − k0·m·a), where
/// m = (√2 + asinh 1)/3 is the mean distance from the centre of a square of half width 1.
#[test]
fn a_bay_holds_its_volume_whatever_its_walls_and_the_extent() {
    let cases = [
        (4.0, 0.6, 0.0, 40.0),
        (5.3, 0.01, 0.0, 1600.0),
        (3.1, 0.002, 45.0, 1600.0),
        (9.0, 0.2, 17.0, 45_000.0),
    ];
    cases.into_par_iter().for_each(|(half, thick, degrees, reach): (f64, f64, f64, f64)| {
        let lines = [half - 1e-3, half, half + thick, half + thick + 1e-3, reach];
        let lines = Vec::from_iter(lines.iter().rev().map(|x| -x).chain(lines));
        let height = |x: f64, y: f64| match (half..=half + thick).contains(&x.abs().max(y.abs())) {
            true => 100.0 + half,
            false => 100.0,
        };
        let summary = pour(
            &surface(&lines, &lines, degrees, height),
            &format!("--at 0,0 --level {}", 100.0 + 1.6 * half),
        );
        let exact = 4.0 * half.powi(3) * (1.6 - SLOPE * (2f64.sqrt() + 1f64.asinh()) / 3.0);
        let error = volume(&summary, "kept") / exact - 1.0;
        println!("a bay {} wide, with walls of {thick}: {:.2}%", 2.0 * half, 100.0 * error);
        assert!(error.abs() < 0.01, "{error}");
    });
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
        (peak / exact - 1.0).abs() < 0.003 && summary["warnings"].to_string() == "[]",
        "{ending:?}"
    );
}
