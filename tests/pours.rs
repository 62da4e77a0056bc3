//! Seeded random pours of points, lines and polygons on hostile ground all finish, balance, and
//! leave no sand under the ground or too steep.
//!
//! `cargo xtask pours [FILE…]` makes a thousand, on this ground and on any terrain files.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};

use sandflux::Grid;
use sandflux_runner::{Case, Limits, Run};
use sandflux_scheme::Point;

use crate::common::{Desk, runner};
use crate::terrain::ascii_grid;

/// The slope of the faces of `repose.asc`. Pours on it have the same.
const FACE: f64 = 0.625;
/// How much steeper than its repose sand may be, along any edge of the run's mesh. A pile from a
/// raster is scaled to its volume there; on its own cells, it must be within 1e-4.
const STEEPEST: f64 = 1.05;

/// SplitMix64, as numbers in [0, 1).
pub fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ z >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Writes the generated sites, 60 by 50, and gives their paths.
fn generated(desk: &Desk) -> Vec<PathBuf> {
    type Ground = fn(f64, f64, f64) -> f64;
    let grounds: [(&str, Ground); 7] = [
        ("spikes", |x, _, luck| 0.1 * x + if luck < 0.03 { 3000.0 * luck } else { 0.0 }),
        ("pits", |_, y, luck| 0.3 * y - if luck < 0.03 { 1000.0 * luck } else { 0.0 }),
        ("noise", |x, y, luck| 0.5 * (x - 0.3 * y - 20.0).max(0.0) + 2.0 * luck),
        ("stairs", |x, y, _| 3.0 * ((0.94 * x + 0.34 * y) / 4.0).floor()),
        ("gully", |x, y, _| {
            0.9 * (x - 15.0).max(0.0) + 1.5 * (y - 25.0 - 8.0 * (x / 7.0).sin()).abs().min(9.0)
        }),
        ("repose", |x, y, _| FACE * (x - 20.0).max(0.6 * x + 0.8 * y - 45.0).max(0.0)),
        // Rolling, with a cliff, terraces, a ragged outline and scattered holes.
        ("ragged", |x, y, luck| {
            let rolling = 0.25 * x + 3.5 * (x / 6.5).sin() * (y / 4.5).cos() + 0.4 * luck;
            let height = rolling + if y > 35.0 - 0.2 * x { 4.5 } else { 0.0 };
            match (x - 30.0).hypot(y - 24.0) > 29.0 + 3.0 * luck || luck < 0.01 {
                true => f64::NAN,
                false if x < 20.0 => height.round(),
                false => height,
            }
        }),
    ];
    let write = |(name, ground): (&str, Ground)| {
        let (name, mut random) = (format!("{name}.asc"), random(7));
        desk.write(&name, &ascii_grid([60, 50], 1.0, |x, y| 800.0 + ground(x, y, random())));
        desk.path(&name)
    };
    grounds.map(write).into()
}

/// The worst of some pours.
#[derive(Default)]
struct Tally {
    count: usize,
    faults: Vec<String>,
    imbalance: f64,
    /// The steepest slope on sand over the repose, and the pour that left it.
    steepest: (f64, String),
    slowest: (f64, String),
}

impl Tally {
    /// Pours at 12° to 45° anywhere on valid cells, as much as makes a cone of radius 2 to 20 cells
    /// on level ground. Points, lines and triangles take turns, and every fifth site is walled in.
    /// Every fourth pour is on triangles, since it asks for its frames.
    fn pour_on(&mut self, file: &Path, count: usize, scheme: &str) {
        let case = |keys: &str| {
            let text = format!("(domain: Terrain({file:?}), scheme: {scheme:?}, {keys})");
            Case::parse("pour", &text, Path::new("."), &Limits::default()).unwrap()
        };
        let terrain = case("repose: Slope(1), t_end: 1").terrain(&Limits::default());
        let terrain = terrain.unwrap().unwrap();
        let grid = terrain.dem().grid();
        let width = grid.cell[0].max(grid.cell[1]);
        let mut random = random(self.count as u64);
        for turn in self.count..self.count + count {
            let mut anywhere = || grid.point(grid.size.map(|count| count as f64 * random()));
            let mut places = std::iter::repeat_with(&mut anywhere);
            let [x, y] = places.find(|&place| terrain.dem().at(place).is_some()).unwrap();
            let mut nearby = || [x, y].map(|k| k + 24.0 * width * (random() - 0.5));
            let points: Vec<Point> = [[x, y], nearby(), nearby()][..1 + turn % 3].into();
            let list: Vec<String> = points.iter().map(|[x, y]| format!("({x}, {y})")).collect();
            let source = ["Point(at: #", "Line(points: [#]", "Polygon(points: [#]"][turn % 3]
                .replace('#', &list.join(", "));
            let slope = (12.0 + 33.0 * random()).to_radians().tan();
            let slope = if file.ends_with("repose.asc") { FACE } else { slope };
            let volume = PI / 3.0 * slope * (2.0 * width * 10f64.powf(random())).powi(3);
            let boundary = if turn % 5 == 0 { "Wall" } else { "Outflow" };
            let frames = if turn % 4 == 3 { "frames: 1" } else { "" };
            let keys = format!(
                "sources: [{source}, rate: 1)], repose: Slope({slope}), t_end: {volume}, \
                 boundary: {boundary}, {frames}"
            );
            let name = format!("{}: {keys}", file.file_name().unwrap().display());
            match runner().run(&case(&keys)) {
                Ok(run) => self.judge(&run, slope, grid, frames.is_empty(), name),
                Err(error) => self.faults.push(format!("{name}\n  {error}")),
            }
        }
        self.count += count;
    }

    fn judge(&mut self, run: &Run, slope: f64, grid: &Grid, on_raster: bool, name: String) {
        // A raster has sand at its centres alone. The other vertices of its run only draw it.
        let is_centre =
            |point| grid.steps(point).iter().all(|step| (step.fract() - 0.5).abs() < 1e-3);
        let (width, counts) =
            (grid.cell[0].max(grid.cell[1]), |point| !on_raster || is_centre(point));
        let (summary, volume) = (&run.summary, run.summary.volume);
        let imbalance = (volume.kept + volume.spilled - volume.poured).abs() / volume.poured;
        let (steepest, may_dig) = match summary.scheme == "march" {
            true => (steepest(run, counts) / slope, 0.0),
            false => (0.0, 0.005 * summary.thickness.max.max(width)),
        };
        let dug = -summary.thickness.min;
        let excess = run.history.iter().map(|step| step.slope_excess / slope).fold(0.0, f64::max);
        if summary.scheme == "march" && excess > 1e-4 {
            self.faults.push(format!("{name}\n  a slope is over the repose by {excess}"));
        }
        if imbalance > 1e-8 || volume.entered != 0.0 || dug > may_dig || steepest > STEEPEST {
            self.faults
                .push(format!("{name}\n  imbalance {imbalance}, dug {dug}, slope {steepest}"));
        }
        self.imbalance = self.imbalance.max(imbalance);
        for (worst, value) in
            [(&mut self.steepest, steepest), (&mut self.slowest, summary.solve_seconds)]
        {
            if value > worst.0 {
                *worst = (value, name.clone());
            }
        }
    }

    fn report(&self) {
        let Self { count, faults, imbalance, steepest, slowest } = self;
        println!(
            "{} of {count} pours passed; the worst imbalance is {imbalance:.0e}",
            count - faults.len()
        );
        println!("steepest, {:.4} of the repose: {}", steepest.0, steepest.1);
        println!("slowest, {:.2} s: {}", slowest.0, slowest.1);
        assert!(faults.is_empty(), "{}", faults.join("\n"));
    }
}

/// The steepest fall from a vertex with sand, along any edge between two points that count.
fn steepest(run: &Run, counts: impl Fn(Point) -> bool) -> f64 {
    let (mesh, solution) = (&run.mesh, &run.last().solution);
    let surface = solution.surface();
    let fall = |facet: usize| {
        let [a, b] = [0, 1].map(|end| mesh.facet(facet)[end] as usize);
        let (high, low) = if surface[a] > surface[b] { (a, b) } else { (b, a) };
        let slope = (surface[high] - surface[low]) / mesh.facet_measure(facet);
        let is_way =
            [a, b].into_iter().all(|end| counts(mesh.points()[end])) && !is_turned(run, facet);
        if solution.thickness[high] > 0.0 && is_way { slope } else { 0.0 }
    };
    (0..mesh.facet_count()).map(fall).fold(0.0, f64::max)
}

/// Whether an edge passes between two higher cells that touch at a corner, and so is no way for sand.
fn is_turned(run: &Run, facet: usize) -> bool {
    let (mesh, ground) = (&run.mesh, &run.last().solution.support);
    let (ends, (first, second)) = (mesh.facet(facet), mesh.facet_cells(facet));
    let top = ends.iter().map(|&end| ground[end as usize]).fold(f64::MIN, f64::max);
    let is_higher = |cell| mesh.cell(cell).iter().any(|&vertex| ground[vertex as usize] > top);
    let [a, b] = [0, 1].map(|end| mesh.points()[ends[end] as usize]);
    a[0] != b[0] && a[1] != b[1] && is_higher(first) && second.is_some_and(is_higher)
}

#[test]
fn on_generated_ground() {
    let (desk, mut tally) = (Desk::with("empty", ""), Tally::default());
    generated(&desk).iter().for_each(|file| tally.pour_on(file, 6, "march"));
    tally.report();
}

#[test]
fn the_upwind_scheme_still_finishes() {
    let (desk, mut tally) = (Desk::with("empty", ""), Tally::default());
    tally.pour_on(&generated(&desk)[6], 4, "rt0-upwind");
    tally.report();
}

#[test]
#[ignore = "takes a minute; run by `cargo xtask pours`"]
fn a_thousand() {
    let (desk, mut tally) = (Desk::with("empty", ""), Tally::default());
    let given = std::env::var_os("SANDFLUX_TERRAINS").filter(|list| !list.is_empty());
    let mut files = generated(&desk);
    files.extend(given.iter().flat_map(std::env::split_paths));
    for (index, file) in files.iter().enumerate() {
        tally.pour_on(file, 1000 * (index + 1) / files.len() - tally.count, "march");
    }
    tally.report();
}
