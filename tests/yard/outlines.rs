//! Outlines from GeoJSON and DXF.

use serde_json::{Value, json};

use super::CORNER;
use crate::common::Desk;
use crate::terrain::{ascii_grid, assert_near, at, figure, raster};

const SQUARE: [[f64; 2]; 5] = [[8.0, 8.0], [32.0, 8.0], [32.0, 32.0], [8.0, 32.0], [8.0, 8.0]];

/// A site in UTM with a pyramid of 1000/3 m³ in its middle.
fn desk() -> Desk {
    let pyramid = |x: f64, y: f64| {
        100.0 + (5.0 - (x - 20.0).abs().max((y - 20.0).abs()) * 0.5 * 2f64.sqrt()).max(0.0)
    };
    let desk = Desk::with("yard.asc", &ascii_grid([80, 80], 0.5, pyramid));
    desk.write("yard.prj", "EPSG:32613");
    desk
}

fn mapped(points: &[[f64; 2]]) -> Value {
    points.iter().map(|[x, y]| json!([CORNER[0] + x, CORNER[1] + y])).collect()
}

fn feature(name: &str, kind: &str, coordinates: Value) -> Value {
    json!({"type": "Feature", "properties": {"Name": name}, "geometry": {"type": kind, "coordinates": coordinates}})
}

fn collection(code: &str, features: &[Value]) -> String {
    let crs = json!({"type": "name", "properties": {"name": format!("urn:ogc:def:crs:{code}")}});
    json!({"type": "FeatureCollection", "crs": crs, "features": features}).to_string()
}

fn dxf(entities: &str) -> String {
    format!("0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n")
}

fn polyline(layer: &str, flags: &str, points: &[[f64; 2]]) -> String {
    let corners =
        points.iter().map(|[x, y]| format!("10\n{}\n20\n{}\n", CORNER[0] + x, CORNER[1] + y));
    format!("0\nLWPOLYLINE\n8\n{layer}\n{flags}{}", String::from_iter(corners))
}

#[test]
fn features_keep_their_order_their_parts_and_their_names_as_text() {
    let (desk, hostile) = (desk(), "=cmd|<script>alert(1)</script>");
    let hole = [[1.0, 1.0], [1.0, 3.0], [3.0, 3.0], [3.0, 1.0], [1.0, 1.0]];
    let corner = |x: f64| [[x, 0.5], [x + 4.0, 0.5], [x + 4.0, 4.5], [x, 4.5], [x, 0.5]];
    let features = [
        feature(
            "bare",
            "MultiPolygon",
            json!([[mapped(&corner(0.5)), mapped(&hole)], [mapped(&corner(9.0))]]),
        ),
        feature("mast", "Point", mapped(&SQUARE)[0].clone()),
        feature(hostile, "Polygon", json!([mapped(&SQUARE)])),
    ];
    desk.write("piles.geojson", &format!("\u{feff}{}", collection("EPSG::32613", &features)));
    let ending = desk.sandflux("measure yard.asc --toe piles.geojson --export dxf --out o", 0);
    assert!(
        ending.stderr.contains("2 closed outlines")
            && ending.stderr.contains("left out, at feature 2"),
        "{ending:?}"
    );
    assert_near(figure(&desk, "/piles/0/area"), 28.0, 1e-9);
    assert_near(figure(&desk, "/piles/1/fill"), 1000.0 / 3.0, 3e-3);
    assert_eq!(desk.table("o/piles.csv")[1]["name"], format!("'{hostile}"));
    assert!(
        !desk.read("o/report.html").contains("<script>alert")
            && desk.read("o/report.html").contains("&lt;script")
    );

    // The toe line that was written rebuilds the pile on the base that was written.
    desk.sandflux("pour o/base.asc --toe o/pile.dxf --angle 1V:1.41421H --brief --out again", 0);
    assert_near(desk.table("again/piles.csv")[0]["volume"].parse().unwrap(), 1000.0 / 3.0, 0.05);
    desk.sandflux("measure yard.asc --toe o/pile.dxf --brief --out o", 0);
    assert!(desk.path("o/pile.dxf").exists());
}

#[test]
fn a_file_gives_the_same_pile_as_its_typed_points() {
    let desk = desk();
    let (line, [a, b]) = ([[9.0, 12.0], [30.0, 27.0]], [at(9.0, 12.0), at(30.0, 27.0)]);
    let square = SQUARE[..4].iter().map(|&[x, y]| at(x, y)).collect::<Vec<_>>().join(":");
    let sloping = json!([
        [CORNER[0] + 9.0, CORNER[1] + 12.0, 101.0],
        [CORNER[0] + 30.0, CORNER[1] + 27.0, 105.5]
    ]);
    desk.write("crest.json", &json!({"type": "LineString", "coordinates": sloping}).to_string());
    desk.write(
        "plan.dxf",
        &dxf(&(polyline("PAD", "70\n1\n", &SQUARE[..4]) + &polyline("CREST", "38\n105\n", &line))),
    );
    for (file, typed) in [
        ("pour --line crest.json", format!("pour --line {a},101:{b},105.5")),
        ("pour --line crest.json --level 104", format!("pour --line {a}:{b} --level 104")),
        ("pour --line plan.dxf --outline-layer crest", format!("pour --line {a}:{b} --level 105")),
        ("pour --polygon plan.dxf --level 102", format!("pour --polygon {square} --level 102")),
        ("pour --toe plan.dxf", format!("pour --toe {square}")),
        ("reclaim --ground 100 --gate crest.json", format!("reclaim --ground 100 --gate {a}:{b}")),
    ] {
        let thickness = |command: &str| {
            desk.sandflux(&format!("{command} yard.asc --angle 40 --brief --out o"), 0);
            raster(&desk, "o/thickness.asc")
        };
        assert!(super::l1(&thickness(file), &thickness(&typed)) < 1e-7, "{file}");
    }
}

#[test]
fn bad_outlines_are_refused_with_their_cause() {
    let desk = desk();
    let polygon =
        |code: &str, ring: Value| collection(code, &[feature("north", "Polygon", json!([ring]))]);
    let bow = mapped(&[SQUARE[0], SQUARE[2], SQUARE[1], SQUARE[3], SQUARE[0]]);
    let swapped = Value::from_iter(SQUARE.map(|[x, y]| json!([CORNER[1] + y, CORNER[0] + x])));
    let beside = feature("far", "Polygon", json!([mapped(&SQUARE.map(|[x, y]| [x + 90.0, y]))]));
    for (text, words) in [
        (polygon("", bow), "feature 1, “north”: the polygon crosses or touches itself"),
        (polygon("EPSG::32614", mapped(&SQUARE)), "it misses the site"),
        (polygon("OGC:1.3:CRS84", mapped(&SQUARE)), "has no place in the site's system"),
        (polygon("", swapped), "northing first"),
        (collection("", std::slice::from_ref(&beside)), "it misses the site"),
        (polygon("", json!([[1, "2"]])), "feature 1: `[1,\"2\"]` is not a position"),
        (polygon("", mapped(&SQUARE[..2])), "three or more"),
        (collection("", &[]), "it draws no closed outline"),
        ("{\"type\": ".into(), "not valid JSON"),
        ("[".repeat(9999), "this is none of them"),
        (
            dxf(&polyline("ROAD", "", &SQUARE[..3])),
            "no closed outline, only other shapes, at line 5",
        ),
    ] {
        desk.write("toe.txt", &text);
        let ending = desk.sandflux("measure yard.asc --toe toe.txt --out o", 2);
        assert!(ending.stderr.contains(words), "{words}: {ending:?}");
    }
    assert!(
        desk.sandflux("measure yard.asc --toe none.dxf", 2).stderr.contains("cannot read none.dxf")
    );
    assert!(!desk.path("o").exists());
}
