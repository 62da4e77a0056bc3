//! Draw-downs whose inputs have more detail than their results, and what draws and checks say.

use sandflux::{
    Amount, Floor, Grid, Ground, Limits, Place, Point, Pour, Raster, Reclaim, Repose, Sandflux,
    Stockpile,
};
use serde_json::Value;

use super::{K, gap, sum};
use crate::common::Desk;

fn ground(grid: Grid, height: impl Fn(Point) -> f64) -> Ground {
    Ground::from_raster(Raster::from_fn(grid, height), None, &Limits::default()).unwrap()
}

fn request(floor: Floor, gate: Point) -> Reclaim {
    Reclaim::new(floor, vec![Place::Point(gate).into()], Repose::Slope(K))
}

/// What a gate at the origin draws of level stock 8 m deep, with a wall 6 m high from x = 3 to 3.2.
/// Past the wall, sand runs to the point of its top from which the way is lowest.
fn live_beside_a_wall() -> f64 {
    let over_the_wall = |at: Point| {
        let way = |k: i32| {
            let top = [3.0, f64::from(k) / 10.0];
            (K * gap(top, [0.0; 2])).max(6.0) + K * gap(top, at)
        };
        (0..120).map(way).fold(f64::MAX, f64::min)
    };
    let half = Grid { size: [200, 120], origin: [-12.0, 0.0], cell: [0.1; 2] };
    let left = |at: Point| if at[0] < 3.0 { K * gap(at, [0.0; 2]) } else { over_the_wall(at) };
    2.0 * sum(&Raster::from_fn(half, |at| (8.0 - left(at)).max(0.0)))
}

#[test]
fn a_thin_wall_holds_whatever_the_cells_of_the_survey() {
    let exact = live_beside_a_wall();
    let check = |survey: &Ground, floor: Ground| {
        let drawdown =
            Sandflux::new().reclaim(survey, &request(Floor::Surface(floor), [0.0; 2])).unwrap();
        let volume = drawdown.summary().volume;
        assert!((volume.live / exact - 1.0).abs() < 0.01, "{}, {exact}", volume.live);
        assert!((sum(&drawdown.drawn()) / volume.live - 1.0).abs() < 1e-9);
        assert!((sum(drawdown.thickness()) / volume.dead - 1.0).abs() < 1e-9);
        *drawdown.surface().grid()
    };
    let fine = Grid { size: [400; 2], origin: [-20.0; 2], cell: [0.1; 2] };
    let wall = ground(fine, |[x, _]| if (3.0..3.2).contains(&x) { 106.0 } else { 100.0 });
    for side in [1.0, 0.73] {
        let coarse = Grid { size: [38; 2], origin: [-13.9; 2], cell: [side; 2] };
        assert_eq!(check(&ground(coarse, |_| 108.0), wall.clone()), coarse);
    }

    let section = [
        [-500.0, 100.0],
        [2.999, 100.0],
        [3.0, 106.0],
        [3.2, 106.0],
        [3.201, 100.0],
        [500.0, 100.0],
    ];
    let desk = Desk::with("floor.xml", &strips(&section));
    desk.write("top.xml", &strips(&[[-500.0, 108.0], [500.0, 108.0]]));
    let [top, floor] = ["top.xml", "floor.xml"].map(|name| Ground::read(desk.path(name)).unwrap());
    check(&top, floor);
}

/// A triangulation 1 km long with this section across it, as LandXML.
fn strips(section: &[Point]) -> String {
    let points = section.iter().flat_map(|[x, z]| [-500, 500].map(|y| format!("{y} {x} {z}")));
    let points = points.enumerate().map(|(k, point)| format!("<P id=\"{}\">{point}</P>", k + 1));
    let faces = (1..=2 * section.len() - 2).map(|k| format!("<F>{k} {} {}</F>", k + 1, k + 2));
    format!(
        "<?xml version=\"1.0\"?><LandXML><Units><Metric linearUnit=\"meter\"/></Units><Surfaces>\
         <Surface name=\"s\"><Definition surfType=\"TIN\"><Pnts>{}</Pnts><Faces>{}</Faces>\
         </Definition></Surface></Surfaces></LandXML>",
        String::from_iter(points),
        String::from_iter(faces)
    )
}

const SMALL: Grid = Grid { size: [60; 2], origin: [0.0; 2], cell: [0.5; 2] };

#[test]
fn nodata_on_one_edge_is_not_beside_a_crater_on_the_other() {
    let survey = ground(SMALL, |[x, _]| if x < 0.5 { f64::NAN } else { 104.0 });
    let codes = |gate: Point| {
        let drawdown = Sandflux::new().reclaim(&survey, &request(Floor::Elevation(100.0), gate));
        Vec::from_iter(drawdown.unwrap().summary().notices.iter().map(|it| it.code.clone()))
    };
    assert_eq!((codes([29.0, 15.0]), codes([2.0, 15.0])), (vec![], vec!["meets-nodata".into()]));
}

#[test]
fn a_partial_draw_tells_what_is_still_live_from_what_is_dead() {
    let survey = ground(SMALL, |_| 104.0);
    let mut request = request(Floor::Elevation(100.0), [15.0, 15.0]);
    let whole = Sandflux::new().reclaim(&survey, &request).unwrap().summary().clone();
    request.volume = Some(40.0);
    let part = Sandflux::new().reclaim(&survey, &request).unwrap().summary().clone();
    for (found, expected) in [
        (part.volume.live, 40.0),
        (part.volume.dead, 3560.0),
        (part.volume.still_live, whole.volume.live - 40.0),
        (part.volume.out_of_reach, whole.volume.dead),
    ] {
        assert!((found - expected).abs() < 1e-8, "{found}, {expected}");
    }
    let dead =
        |text: String| text.lines().find(|line| line.starts_with("  dead")).map(String::from);
    assert_eq!(dead(part.to_string()), dead(whole.to_string()));
    assert!(
        part.to_string().contains("drawn      40 m³") && part.to_string().contains("still live")
    );
}

#[test]
fn a_second_pour_that_fails_costs_a_notice_and_not_the_pile() {
    let library = Sandflux::new().with_verification(true);
    // This covers the centre of one cell, and of none that is twice as wide.
    let low = Pour::new(vec![Place::Point([15.25; 2])], Amount::Level(100.1), Repose::Slope(K));
    let pile = library.pour(&ground(SMALL, |_| 100.0), &low).unwrap();
    let has =
        |pile: &Stockpile, code: &str| pile.summary().notices.iter().any(|it| it.code == code);
    assert!(pile.summary().verified.is_none() && has(&pile, "not-verified"));

    // This one reaches a centre at its own repose, and not at a degree more.
    let top = 100.0 + 1.01 * K * 0.2;
    let low = Pour::new(vec![Place::Point([15.05, 15.25])], Amount::Level(top), Repose::Slope(K));
    let pile = Sandflux::new().pour(&ground(SMALL, |_| 100.0), &low).unwrap();
    assert!(
        pile.summary().pile.as_ref().unwrap().sensitivity.is_none() && has(&pile, "no-sensitivity")
    );
}

const CORNERS: &str = "x,y,z\n0,0,10\n400,0,14\n400,400,12\n0,400,10\n";

fn json(desk: &Desk, name: &str) -> Value {
    serde_json::from_str(&desk.read(name)).unwrap()
}

#[test]
fn a_run_and_a_study_put_a_survey_on_the_same_cells() {
    let desk = Desk::with("site.csv", CORNERS);
    let case = "(domain: Terrain(\"site.csv\"), sources: [Point(at: (200, 200), rate: 50)],
        repose: Degrees(34), t_end: 1, tau: 0.5)";
    desk.write("case.ron", case);
    desk.write("study.ron", &format!("(case: {case}, sweeps: [()])"));
    desk.sandflux("run case.ron --brief", 0);
    desk.sandflux("study study.ron", 0);
    let run = json(&desk, "out/case/summary.json");
    let study = &json(&desk, "out/study/results.json")["runs"][0]["summary"];
    for field in ["/terrain/cell", "/terrain/extent", "/cells", "/thickness"] {
        assert_eq!(run.pointer(field).unwrap(), study.pointer(field).unwrap(), "{field}");
    }
    assert!(run["terrain"]["cell"][0].as_f64().unwrap() < 0.5);
}

#[test]
fn the_options_of_marching_act_on_the_raster() {
    let level = format!(
        "ncols 120\nnrows 120\nxllcorner 0\nyllcorner 0\ncellsize 1\n{}",
        "0 ".repeat(14_400)
    );
    let desk = Desk::with("site.asc", &level);
    let passes = |options: &str| {
        let case = format!(
            "(domain: Terrain(\"site.asc\"), repose: Slope(1), t_end: 1, {options}
              sources: [Polygon(points: [(50, 50), (70, 50), (70, 70), (50, 70)], rate: 90000)])"
        );
        desk.write("case.ron", &case);
        desk.sandflux("run case.ron --brief", 0);
        let summary = json(&desk, "out/case/summary.json");
        assert_eq!(summary["cells"], 14_400);
        summary["iterations"].as_u64().unwrap()
    };
    let usual = passes("");
    assert_eq!(passes("options: (portions: 0),"), usual);
    assert!(passes("options: (coarse_radius: 16),") < usual);
    desk.write("case.ron", &desk.read("case.ron").replace("16", "1"));
    assert!(desk.sandflux("run case.ron", 2).stderr.contains("must be from 16"));
}
