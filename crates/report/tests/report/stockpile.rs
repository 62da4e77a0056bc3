//! A stockpile's figures, read back and compared with the cone that they were drawn from.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use sandflux_mesh::Point;
use sandflux_report::{Backdrop, Elevation, Report, State, volume_below};
use sandflux_scheme::Location;

use crate::fixtures::{files, solution, whole};
use crate::picture::{Picture, same};

const APEX: Point = [0.13, -0.22];

fn cone([x, y]: Point) -> f64 {
    0.7 * (0.6 - (x - APEX[0]).hypot(y - APEX[1])).max(0.0)
}

/// A pile on a mesh of (−1, 1)² with 30 squares a side, within a terrain of (−1, 5) × (−3, 1).
fn drawn(
    location: Location,
    ground: fn(Point) -> f64,
    pile: impl Fn(Point) -> f64,
) -> BTreeMap<String, String> {
    let mesh = whole(30);
    let state = solution(&mesh, location, ground, pile, |_| [0.0; 2]);
    let height = |[x, y]: Point| (x < 4.0 || y > -2.0).then(|| ground([x, y]));
    let terrain = Elevation { bounds: [[-1.0, -3.0], [5.0, 1.0]], spacing: 0.05, height: &height };
    let site = Backdrop {
        terrain: Some(terrain),
        places: vec![vec![APEX]],
        unit: "m",
        ..Backdrop::default()
    };
    let mut report = Report::new("");
    report.stockpile(&[State::new(&mesh, &state, 1.0)], &site, |report| report.heading("Mine"));
    files(report)
}

/// The surface in each section, in the figure's own lengths.
fn surfaces(files: &BTreeMap<String, String>) -> Vec<Vec<Point>> {
    let paths = Picture::new(&files["figures/section.svg"]).paths.into_iter();
    paths.filter(|(colour, _)| colour == "#7a4a12").map(|(_, lines)| lines.concat()).collect()
}

fn height_at(line: &[Point], x: f64) -> f64 {
    let [a, b] = *line.array_windows().find(|[_, b]| b[0] >= x).unwrap();
    a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0])
}

#[test]
fn sections_show_a_smooth_cone_to_scale_in_any_space() {
    for location in [Location::Cell, Location::Vertex, Location::Facet] {
        let sections = surfaces(&drawn(location, |_| 50.0, cone));
        assert_eq!(sections.len(), 2);
        for line in sections {
            // A cell is a twenty-fifth of the width, so stairs would show over a fiftieth.
            let (left, run) = (line[0][0], (line[line.len() - 1][0] - line[0][0]) / 50.0);
            for step in (11..21).chain(29..39) {
                let [a, b] = [step, step + 1].map(|k| height_at(&line, left + run * f64::from(k)));
                let slope = (b - a).abs() / run;
                assert!((slope - 0.7).abs() < 0.09, "{location:?}: {slope} at step {step}");
            }
        }
    }
}

#[test]
fn a_long_pile_is_cut_along_and_across() {
    let ridge = |[x, y]: Point| {
        let (along, across) = (0.8 * x + 0.6 * y, 0.8 * y - 0.6 * x);
        0.7 * (0.3 - across.hypot((along.abs() - 0.45).max(0.0))).max(0.0)
    };
    let sections = surfaces(&drawn(Location::Vertex, |_| 0.0, ridge));
    let width = |line: &[Point]| {
        let sandy: Vec<_> = line.iter().filter(|point| point[1] < line[0][1] - 3.0).collect();
        sandy[sandy.len() - 1][0] - sandy[0][0]
    };
    let ratio = width(&sections[0]) / width(&sections[1]);
    assert!((ratio - 2.5).abs() < 0.15, "{ratio}");
}

#[test]
fn the_site_is_the_whole_terrain_and_the_view_is_from_downhill() {
    let files = drawn(Location::Vertex, |[x, y]| 50.0 - 0.3 * x - 0.3 * y, cone);
    let site = Picture::new(&files["figures/site.svg"]);
    let [sand, far, missing] = [[0.3, -0.4], [3.5, -2.5], [4.5, -2.5]].map(|at| site.pixel(at));
    assert!(sand[0] > sand[2] + 40 && far[3] == 255 && far[0] == far[2] && missing[3] == 0);
    let [place] = site.lines("#0062b2", same).concat()[..1] else { panic!() };
    assert!((place[0] - APEX[0]).hypot(place[1] - APEX[1]) < 0.02, "{place:?}");

    let page = &files["report.html"];
    assert!(page.contains("from the north-east"));
    let view = &Picture::new(&files["figures/view.svg"]).images[0];
    let share = |of: fn(&&[u8; 4]) -> bool| view.pixels.iter().filter(of).count() as f64;
    let sandy = share(|p| p[0].saturating_sub(p[2]) > 25) / share(|p| p[3] == 255);
    assert!((0.15..0.6).contains(&sandy), "{sandy}");
    let order = ["site.svg", "view.svg", "section.svg", ">Mine<", "<details>", "id=\"player\""];
    assert!(order.map(|mark| page.find(mark).unwrap()).is_sorted());
}

#[test]
fn a_site_from_which_all_has_spilled_is_still_drawn() {
    let page = &drawn(Location::Cell, |_| 0.0, |_| 0.0)["report.html"];
    assert!(page.contains("figures/view.svg") && !page.contains("NaN\"") && !page.contains("NaN,"));
}

#[test]
fn the_volume_below_a_level_is_a_frustum() {
    let mesh = whole(100);
    let state = solution(&mesh, Location::Vertex, |_| 300.0, cone, |_| [0.0; 2]);
    let levels = volume_below(State::new(&mesh, &state, 1.0));
    assert!(levels.len() > 100);
    for [level, volume] in levels {
        let exact = PI * 0.7 / 3.0 * (0.6_f64.powi(3) - (0.6 - (level - 300.0) / 0.7).powi(3));
        assert!((volume - exact).abs() < 5e-4, "{volume} below {level}, not {exact}");
    }
}
