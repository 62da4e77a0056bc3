//! A local source on an open table, which spills nearly all its sand.

use std::f64::consts::TAU;

use sandflux_scheme::Point;

use super::{error, solve, verified};
use crate::pours::random;

/// A turned rectangle, and a disc or a square on it.
struct Table {
    keys: String,
    repose: f64,
    size: Point,
    turn: f64,
    /// Points of the source, in the table's own coordinates.
    source: Vec<Point>,
}

impl Table {
    fn new(seed: u64) -> Self {
        let mut random = random(seed);
        let (size, turn) = ([1.0, 0.7 + 0.5 * random()], TAU * random());
        let (repose, radius) = (0.4 + 0.6 * random(), 0.06 + 0.08 * random());
        let centre = size.map(|side| 0.2 + (side - 0.4) * random());
        let is_disc = seed.is_multiple_of(2);
        let at = |[u, v]: Point| [centre[0] + radius * u, centre[1] + radius * v];
        let on_grid = |k: i32| [k % 21, k / 21].map(|k| f64::from(k - 10) / 10.0);
        let on_rim = |k: i32| {
            let (v, u) = (TAU * f64::from(k) / 400.0).sin_cos();
            [u, v].map(|part| if is_disc { part } else { part / u.abs().max(v.abs()) })
        };
        let inner = (0..441).map(on_grid).filter(|[u, v]| !is_disc || u.hypot(*v) < 1.0);
        let source = inner.chain((0..400).map(on_rim)).map(at).collect();
        let list = |corners: [Point; 4]| {
            let corners = corners.map(|corner| turned(corner, turn));
            corners.map(|[x, y]| format!("({x}, {y})")).join(", ")
        };
        let [x, y] = turned(centre, turn);
        let square = list([[-1.0, -1.0], [1.0, -1.0], [1.0, 1.0], [-1.0, 1.0]].map(at));
        let shape = match is_disc {
            true => format!("Disk(centre: ({x}, {y}), radius: {radius}, rate: 1)"),
            false => format!("Polygon(points: [{square}], rate: 1)"),
        };
        let outline = list([[0.0, 0.0], [size[0], 0.0], size, [0.0, size[1]]]);
        let keys = format!(
            "domain: Polygon(outline: [{outline}]), repose: Slope({repose}), sources: [{shape}], \
             t_end: 20"
        );
        Self { keys, repose, size, turn, source }
    }

    /// k0·max (d(y) − |x − y|) over the source, with d the distance to the edge.
    fn pile(&self, point: Point) -> f64 {
        let [x, y] = turned(point, -self.turn);
        let edge = |[u, v]: Point| u.min(v).min(self.size[0] - u).min(self.size[1] - v);
        let cone = |&[u, v]: &Point| edge([u, v]) - ((x - u).powi(2) + (y - v).powi(2)).sqrt();
        self.repose * self.source.iter().map(cone).fold(0.0, f64::max)
    }
}

fn turned([x, y]: Point, angle: f64) -> Point {
    let (sine, cosine) = angle.sin_cos();
    [cosine * x - sine * y, sine * x + cosine * y]
}

fn hold(seeds: std::ops::Range<u64>, h: f64) {
    let mut faults = Vec::new();
    for seed in seeds {
        let table = Table::new(seed);
        let [march, rt0] = ["march", "rt0"].map(|scheme| {
            let run = solve(&format!(r#"{}, h: {h}, scheme: "{scheme}""#, table.keys));
            let error = error(&run, |point| table.pile(point));
            let ratio = verified(&run) / error;
            println!("table {seed}, {scheme}: {:.2}%, verified times {ratio:.2}", 100.0 * error);
            if error > 0.005 && !(0.5..=3.0).contains(&ratio) {
                faults.push(format!("table {seed}: {scheme} is verified times {ratio:.2}"));
            }
            error
        });
        faults.extend((march > rt0).then(|| format!("table {seed}: {march} against {rt0}")));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn march_is_no_further_out_than_rt0() {
    hold(0..4, 0.04);
}

#[test]
#[ignore = "takes a minute"]
fn march_is_no_further_out_than_rt0_on_more_tables() {
    hold(100..120, 0.04);
    hold(120..124, 0.02);
}
