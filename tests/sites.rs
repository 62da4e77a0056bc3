//! One site as people save it, in the files of `tests/sites`, and the flags that go with them.

use std::collections::BTreeMap;

use rayon::prelude::*;
use sandflux_formats::Limits;
use sandflux_formats::terrain::{self, Heights};
use serde_json::Value;

use crate::common::{Desk, Ending, root};

const AT: &str = "500015,4100025";

/// Pours on a copy of a site and the files beside it. Returns the summary too, if there is one.
fn pour(file: &str, at: &str, flags: &str) -> (Desk, Ending, Value) {
    let (desk, site) = (Desk::with("empty", ""), root().join("tests/sites").join(file));
    for source in terrain::sidecars(&site).into_iter().chain([site]) {
        std::fs::copy(&source, desk.path(source.file_name().unwrap().to_str().unwrap())).unwrap();
    }
    let command = format!(
        "pour {file} --at {at} --volume 200 --angle 34 --density 1.6 --out o --threads 1 {flags}"
    );
    let ending = Ending::from(desk.command(&command).output().unwrap());
    let summary = summary(&desk, "o");
    (desk, ending, summary)
}

fn summary(desk: &Desk, folder: &str) -> Value {
    let text = std::fs::read_to_string(desk.path(folder).join("summary.json"));
    text.map_or(Value::Null, |text| serde_json::from_str(&text).unwrap())
}

fn figure(summary: &Value, pointer: &str) -> f64 {
    summary.pointer(pointer).and_then(Value::as_f64).unwrap_or(f64::NAN)
}

fn is_clean(summary: &Value) -> bool {
    (figure(summary, "/pile/peak_elevation") - 309.15).abs() < 0.15
        && (figure(summary, "/pile/peak_thickness") - 4.14).abs() < 0.15
        && figure(summary, "/volume/kept") > 199.9
        && figure(summary, "/terrain/cell/0") < 2.5
        && figure(summary, "/terrain/cell/0") == figure(summary, "/terrain/cell/1")
}

/// Whether a row of `expected.csv` holds. Returns what the program said if not.
fn fault(row: &BTreeMap<String, String>) -> Option<String> {
    // Points get 40,000 cells unless `--h` says otherwise, and one file is enough to try that.
    let points = [".csv", ".xml", ".dxf", ".laz"].iter().any(|end| row["file"].ends_with(end));
    let flags = if points && row["file"] != "control.csv" { "--h 1" } else { "" };
    let (desk, ending, summary) = pour(&row["file"], &row["at"], flags);
    let (warnings, tonnes) = (summary["warnings"].to_string(), figure(&summary, "/pile/tonnage"));
    let said = ending.stderr.contains(&row["message"]);
    let holds = match &*row["outcome"] {
        "clean" => {
            is_clean(&summary)
                && (tonnes - 320.0).abs() < 0.1
                && (warnings == "[]" || !row["message"].is_empty())
        }
        "feet" => {
            is_clean(&summary) && (tonnes - 9.06).abs() < 0.005 && summary["pile"]["unit"] == "ft"
        }
        "pond" => figure(&summary, "/volume/spilled") > 180.0,
        "warned" => warnings.contains(&row["message"]),
        "refused" => ending.status == Some(2),
        "read" => row["remark"].ends_with(&format!(": {}", summary["terrain"]["heights"])),
        other => panic!("{other} is no outcome"),
    };
    // Whatever was converted, the surface that is written reads back as it is.
    let reread = ["o/surface.tif", "o/surface.asc"]
        .map(|name| terrain::read(&desk.path(name), &Limits::default()));
    let rereads = reread.into_iter().flatten().any(|heights| {
        let Heights::Raster(raster) = heights else { return false };
        let reading = raster.reading();
        (reading.scale, reading.offset, reading.metres)
            == (1.0, 0.0, figure(&summary, "/terrain/metres"))
    });
    let sound = ending.status == Some(2) || (ending.status == Some(0) && rereads);
    (!(holds && said && sound)).then(|| format!("{row:?}\n{}{}", ending.stderr, ending.stdout))
}

#[test]
fn every_site_has_its_expected_result() {
    let rows =
        csv::Reader::from_path(root().join("tests/sites/expected.csv")).unwrap().into_deserialize();
    let rows: Vec<BTreeMap<String, String>> = rows.map(Result::unwrap).collect();
    let faults: Vec<String> = rows.par_iter().filter_map(fault).collect();
    assert!(rows.len() > 30 && faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn flags_settle_what_a_file_leaves_open() {
    for (file, at, flags) in [
        ("pnezd.csv", "5015,5025", "--columns PNEZD --h 1"),
        ("millimetres.asc", AT, "--height-scale 0.001"),
        ("band-in-feet.tif", AT, "--height-scale 0.3048"),
    ] {
        let (_, ending, summary) = pour(file, at, flags);
        assert!(
            is_clean(&summary) && summary["warnings"] == Value::Array(Vec::new()),
            "{ending:?}"
        );
    }
    let (_, _, clipped) = pour("zero-collar.tif", AT, "--nodata 0");
    assert!(figure(&clipped, "/terrain/heights/0") > 300.0);
    assert!(figure(&clipped, "/volume/spilled") > 50.0);
}

#[test]
fn the_reading_is_told_everywhere_and_the_case_repeats_it() {
    let (desk, ending, first) =
        pour("pnezd.csv", "5015,5025", "--columns 3,2,4 --unit us-ft --export dxf,landxml --h 1");
    let report = desk.read("o/report.html");
    for fact in
        ["easting from column 3", "US survey foot (ft), from --unit", "441 points", "x from 4999"]
    {
        assert!(ending.stderr.contains(fact) && report.contains(fact), "{fact}: {ending:?}");
    }
    // 200 cubic feet, at 1.6 tonnes to the cubic metre.
    assert!((figure(&first, "/pile/cubic_yards") - 200.0 / 27.0).abs() < 1e-6);
    assert!((figure(&first, "/pile/short_tons") - 9.98853).abs() < 1e-4);
    assert!(
        ["yd³", "short tons"]
            .iter()
            .all(|unit| ending.stdout.contains(unit) && report.contains(unit))
    );

    desk.sandflux("run o/case.ron --out again", 0);
    let again = summary(&desk, "again");
    assert!(["key", "terrain", "pile"].iter().all(|&field| first[field] == again[field]));
    assert_eq!(desk.read("o/pile.dxf"), desk.read("again/pile.dxf"));
    for name in ["o/pile.xml", "o/pile.dxf"] {
        let Ok(Heights::Points(pile)) = terrain::read(&desk.path(name), &Limits::default()) else {
            panic!()
        };
        let [_, top] = terrain::range(pile.shots.points.iter().map(|point| point[2]));
        assert!(
            (top - figure(&first, "/pile/peak_elevation")).abs() < 0.1
                && pile.shots.faces.len() > 100
        );
        assert_eq!(pile.reading.unit_name, "US survey foot");
    }
}

#[test]
fn a_file_beside_the_terrain_is_part_of_the_run() {
    let (desk, _, first) = pour("scale-in-aux.tif", AT, "");
    desk.write(
        "scale-in-aux.tif.aux.xml",
        &desk.read("scale-in-aux.tif.aux.xml").replace("250", "260"),
    );
    desk.sandflux("run o/case.ron --out again", 0);
    let again = summary(&desk, "again");
    assert_ne!(first["key"], again["key"]);
    assert!(
        (figure(&again, "/pile/peak_elevation") - figure(&first, "/pile/peak_elevation") - 10.0)
            .abs()
            < 1e-3
    );
}
