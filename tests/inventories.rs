//! Surveys and outlines as people save them, and the report that an auditor gets.

use serde_json::Value;

use crate::common::{Desk, root};
use crate::terrain::{ascii_grid, assert_near, at, figure};

/// A desk with the files of `tests/inventories`.
fn desk() -> Desk {
    let desk = Desk::with("note", "");
    for file in std::fs::read_dir(root().join("tests/inventories")).unwrap().flatten() {
        std::fs::copy(file.path(), desk.path(&file.file_name().to_string_lossy())).unwrap();
    }
    desk
}

fn summary(desk: &Desk) -> Value {
    serde_json::from_str(&desk.read("o/summary.json")).unwrap()
}

#[test]
fn each_survey_gives_its_expected_result() {
    let (desk, mut faults) = (desk(), Vec::new());
    for row in desk.table("expected.csv") {
        let output = desk
            .command(&format!("measure {} --brief --out o", row["arguments"]))
            .output()
            .unwrap();
        let summary = if output.status.success() { summary(&desk) } else { Value::Null };
        let found = summary.pointer(&format!("/{}", row["field"].replace('.', "/")));
        let is_right = match found {
            Some(Value::String(name)) => *name == row["value"],
            Some(Value::Number(number)) => {
                (number.as_f64().unwrap() / row["value"].parse::<f64>().unwrap() - 1.0).abs() < 0.03
            }
            _ => false,
        };
        let refusal =
            String::from_utf8_lossy(&output.stderr).rsplit("error").next().map(String::from);
        let said = if output.status.success() {
            summary["warnings"].to_string()
        } else {
            refusal.unwrap()
        };
        let is_told = row["message"].split('|').any(|words| said.to_lowercase().contains(words));
        let holds = match &*row["outcome"] {
            "right" => is_right,
            "told" => is_told,
            "right and told" => is_right && is_told,
            _ => is_right || is_told,
        };
        println!("{}: {:?} {said}", row["arguments"], found.filter(|found| !found.is_object()));
        faults.extend((!holds).then_some(row["arguments"].clone()));
    }
    assert_eq!(faults, [""; 0]);
}

#[test]
fn each_pile_has_its_own_name_density_and_base() {
    let desk = desk();
    let rings =
        Vec::from_iter(desk.table("piles.csv").into_iter().map(|row| row["geometry"].clone()));
    let write = |heading: &str, [first, second]: [&str; 2]| {
        desk.write(
            "own.csv",
            &format!("{heading},WKT\n{first},\"{}\"\n{second},\"{}\"\n", rings[0], rings[1]),
        );
    };
    let run = |flags: &str| {
        desk.sandflux(&format!("measure two.tif --toe own.csv {flags} --brief --out o"), 0);
        let summary = summary(&desk);
        (
            Vec::from_iter(
                [0, 1].map(|k| summary["piles"][k]["name"].as_str().unwrap().to_owned()),
            ),
            summary["warnings"].to_string(),
        )
    };
    write("Bin,Owner,Density,Base", ["B10,X,2,100", "B9,Y,,"]);
    let (names, warnings) = run("");
    assert!(
        names == ["1", "2"]
            && warnings.contains("“Bin” and “Owner” could each name")
            && warnings.contains("no density"),
        "{warnings}"
    );
    assert!(summary(&desk)["volume"]["net_tonnage"].is_null());

    assert_eq!(
        run("--name-field bin --density 1.5 --base plane"),
        (vec!["B10".into(), "B9".into()], "[]".into())
    );
    let [first, second] = [0, 1].map(|k| figure(&desk, &format!("/piles/{k}/net")));
    // The floor is at 100.6 under the first pile's middle.
    assert_near(first, 1267.1 + 0.6 * figure(&desk, "/piles/0/area"), 2e-3);
    assert_near(figure(&desk, "/volume/net_tonnage"), 2.0 * first + 1.5 * second, 1e-12);

    write("name,density", ["Sand,1600", "Sand,1.6"]);
    let (names, warnings) = run("");
    assert!(
        names == ["Sand 1", "Sand 2"]
            && warnings.contains("share a name")
            && warnings.contains("“1600” is not in tonnes"),
        "{warnings}"
    );
    assert!(
        desk.sandflux("measure two.tif --toe own.csv --name-field bin", 2)
            .stderr
            .contains("“density” and “name”")
    );
}

#[test]
fn the_report_says_what_an_auditor_needs_in_plain_words() {
    let desk = desk();
    let flags = "--site Northgate --date 2026-03-31 --surveyor Kim --export dxf,landxml --out o";
    desk.sandflux(
        &format!("measure hole.tif --toe keyed.geojson --base drift.tif --height-scale 1 {flags}"),
        0,
    );
    let page = desk.read("o/report.html");
    let body = page.split_once("<body>").unwrap().1;
    let text = String::from_iter(
        body.split('<').filter_map(|tag| Some(tag.split_once('>')?.1.to_owned() + " ")),
    );
    let net = format!("Net tonnage {:.0} t", figure(&desk, "/volume/net_tonnage"));
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    let places = [
        "Northgate",
        &net,
        "2026-03-31",
        "Kim",
        "Grid north",
        "Opening (t)",
        "Totals by material",
        "Patch A 2",
        "has a hole",
        "Method",
        "431828061ee8168140d6e53855ba5978ca6c53ca5cc6c429acb1519bbded8769",
    ]
    .map(|words| text.find(words).unwrap_or_else(|| panic!("{words}: {text}")));
    assert!(places.is_sorted(), "{places:?}");
    assert!(!text.contains(['`']) && !text.contains("--"), "{text}");

    desk.sandflux(&format!("measure two.tif --toe piles.shp {flags}"), 0);
    assert!(
        desk.read("o/pile.xml").contains("<PlanFeature name=\"B\">")
            && desk.read("o/pile.dxf").contains("\n1\nB\n")
    );
    assert_eq!(summary(&desk)["files"].as_array().unwrap().len(), 6);
}

#[test]
fn a_pour_takes_reprojected_outlines_and_filled_holes() {
    let desk = desk();
    let kept = |arguments: &str| {
        desk.sandflux(&format!("pour {arguments} --angle 35 --brief --out o"), 0);
        figure(&desk, "/volume/kept")
    };
    assert_near(kept("floor.tif --toe piles.kmz"), kept("floor.tif --toe piles.shp"), 1e-4);
    assert_near(
        kept("wide-hole.tif --fill-holes --toe a.geojson"),
        kept("floor.tif --toe a.geojson"),
        0.01,
    );
}

#[test]
fn small_tiles_that_lie_far_apart_are_not_put_on_one_grid() {
    let tile =
        ascii_grid([60, 60], 0.5, |x, y| 100.0 + (7.0 - 0.7 * (x - 15.0).hypot(y - 15.0)).max(0.0));
    let desk = Desk::with("near.asc", &tile);
    desk.write("far.asc", &tile.replacen("559700", "563700", 1).replacen("4380200", "4383200", 1));
    let toe = [[2.0, 2.0], [28.0, 2.0], [28.0, 28.0], [2.0, 28.0]].map(|[x, y]| at(x, y)).join(":");
    desk.sandflux(
        &format!("measure near.asc far.asc --toe {toe} --max-raster-cells 3000000 --brief --out o"),
        0,
    );
    assert_near(figure(&desk, "/volume/net"), std::f64::consts::PI * 700.0 / 3.0, 0.005);
}

#[test]
fn a_contour_at_zero_is_ground_and_a_line_across_the_contours_is_not() {
    let line = |layer: &str, z: f64, corners: &[[f64; 2]]| {
        let corners = String::from_iter(corners.iter().map(|[x, y]| format!("10\n{x}\n20\n{y}\n")));
        format!("0\nLWPOLYLINE\n8\n{layer}\n70\n1\n38\n{z}\n{corners}")
    };
    let octagon =
        |r: f64| [[r, 0.0], [r, r], [0.0, r], [-r, r], [-r, 0.0], [-r, -r], [0.0, -r], [r, -r]];
    let road = octagon(20.0).map(|[x, y]| [x + 35.0, y / 9.0]);
    for interval in [2.0, 20.0] {
        let mut lines = line("MAJOR", 0.0, &octagon(60.0)) + &line("ROAD", 0.0, &road);
        lines.extend(
            [1.0, 2.0].map(|step| line("MINOR", step * interval, &octagon(60.0 - 20.0 * step))),
        );
        let desk =
            Desk::with("site.dxf", &format!("0\nSECTION\n2\nENTITIES\n{lines}0\nENDSEC\n0\nEOF\n"));
        desk.sandflux("measure site.dxf --base 0 --brief --out o", 0);
        // A pyramid less its top.
        assert_near(
            figure(&desk, "/volume/net"),
            interval * (120.0 * 120.0 - 40.0 * 40.0 / 3.0),
            0.005,
        );
    }
}

#[test]
fn a_gap_s_warning_gives_the_distance_to_the_nearest_point() {
    let height = |x: f64, y: f64| 100.0 + (9.0 - 0.3 * (x - 30.0).hypot(y - 30.0)).max(0.0);
    let shots = (0..3600).map(|k| {
        [
            f64::from(k % 60) + 0.3 * f64::from(k).sin(),
            f64::from(k / 60) + 0.3 * f64::from(3 * k).cos(),
        ]
    });
    let shots =
        Vec::from_iter(shots.filter(|[x, y]| ((x - 30.0) / 20.0).hypot((y - 30.0) / 6.0) > 1.0));
    let desk = Desk::with(
        "shots.csv",
        &String::from_iter(shots.iter().map(|&[x, y]| format!("{x},{y},{}\n", height(x, y)))),
    );
    let ending = desk.sandflux("measure shots.csv --base 100 --brief --out o", 0);
    let words = ending.stderr.split_once("within about ").unwrap().1;
    let numbers = Vec::from_iter(
        words.split([' ', '(', ')', ',']).filter_map(|word| word.parse::<f64>().ok()),
    );
    let nearest =
        shots.iter().map(|[x, y]| (x - numbers[1]).hypot(y - numbers[2])).fold(f64::MAX, f64::min);
    assert!((numbers[0] - nearest).abs() < 0.01, "{words}");
}

#[test]
fn binary_surpac_is_refused_by_its_name() {
    let desk = Desk::with("pit.str", "pit,01-Jan-26,,\n\0\0\0\0\u{1}\0\0\0");
    assert!(desk.sandflux("measure pit.str --base 0", 2).stderr.contains("binary Surpac"));
}
