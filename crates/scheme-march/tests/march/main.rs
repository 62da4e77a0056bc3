//! `march` on rasters, against exact piles and against an independent depression fill.

mod areas;
mod hollows;
mod lines;
mod paper;
mod slopes;
mod spread;

use std::sync::Arc;

use sandflux_formats::Limits;
use sandflux_formats::terrain::{Dem, Grid, Heights};
use sandflux_model::{Source, SourceTerm};
use sandflux_scheme::{Boundary, Cancel, Factory, Point, Setup, Solution, Step};
use sandflux_scheme_march::March;
use sandflux_stockpile::{Goal, Monitor, Place, Plan, Turn, Walls};
use sandflux_terrain::{Layout, Terrain};

const CORNER: Point = [559_700.0, 4_380_200.0];

fn repose() -> f64 {
    34f64.to_radians().tan()
}

fn mapped([x, y]: Point) -> Point {
    [CORNER[0] + x, CORNER[1] + y]
}

/// Coordinates along and across a direction, from a centre.
fn turned([x, y]: Point, centre: Point, degrees: f64) -> Point {
    let ((sin, cos), x, y) = (degrees.to_radians().sin_cos(), x - centre[0], y - centre[1]);
    [cos * x + sin * y, cos * y - sin * x]
}

/// A number in [0, 1) that looks random.
fn noise(x: f64, y: f64) -> f64 {
    ((12.9898 * x + 78.233 * y).sin() * 43_758.545_3).rem_euclid(1.0)
}

/// A square site at map coordinates. Functions on it take distances from its corner.
struct Site {
    terrain: Terrain,
    boundary: Boundary,
    repose: f64,
}

struct Poured {
    /// The thickness raster.
    thickness: Vec<f64>,
    spilled: f64,
}

impl Site {
    fn new(side: f64, cell: f64, height: impl Fn(Point) -> f64) -> Self {
        let grid =
            Grid { size: [(side / cell).round() as usize; 2], origin: CORNER, cell: [cell; 2] };
        let raster = Dem::from_fn(grid, |[x, y]| 300.0 + height([x - CORNER[0], y - CORNER[1]]));
        let terrain = Terrain::new(Heights::Raster(raster), None, &Limits::default()).unwrap();
        Self { terrain, boundary: Boundary::Outflow, repose: repose() }
    }

    fn raster(&self, value: impl Fn(Point) -> f64) -> Vec<f64> {
        let at = |[x, y]: Point| value([x - CORNER[0], y - CORNER[1]]);
        Dem::from_fn(*self.terrain.dem().grid(), at).values().into()
    }

    fn pour_at(&self, at: Point, volume: f64) -> Poured {
        self.pour(Place::Point(mapped(at)), volume)
    }

    /// Pours on the raster, as `sandflux pour` does. No sand may be too steep.
    fn pour(&self, place: Place, volume: f64) -> Poured {
        let walls = if self.boundary == Boundary::Wall { Walls::ALL } else { Walls::default() };
        let turns = vec![Turn { start: 0.0, end: volume, rates: vec![(0, 1.0)] }];
        let plan = Plan {
            slope: self.repose,
            walls,
            places: vec![place],
            turns,
            goal: Goal::Volume,
            settings: Default::default(),
        };
        let monitor = Monitor { progress: &|_, _| (), cancel: &Cancel::default() };
        let heap = sandflux_stockpile::pour(self.terrain.dem(), &plan, monitor).unwrap();
        let last = heap.stages[heap.stages.len() - 1];
        assert!(heap.stages.iter().all(|stage| stage.slope_excess < 0.01 * self.repose));
        assert!((last.kept + last.spilled - volume).abs() < 1e-10 * volume);
        Poured {
            thickness: heap.layer.raster(self.terrain.dem()).values().into(),
            spilled: last.spilled,
        }
    }

    /// Pours on its triangles, as a registered scheme. Gives the thickness raster too.
    fn pour_on_mesh(
        &self,
        source: Source,
        volume: f64,
        steps: usize,
    ) -> (Setup, Solution, Vec<f64>) {
        let foci: Vec<Point> =
            source.bounds().filter(|[a, b]| a == b).map(|b| b[0]).into_iter().collect();
        let patch = self.terrain.mesh(&self.terrain.whole(), Layout::Nodal, &foci).unwrap();
        let mesh = Arc::new(patch.mesh);
        let mut setup = Setup::new(mesh.clone(), self.repose);
        setup.support = patch.support;
        setup.boundary.fill(self.boundary);
        let (solution, _) = solve(&setup, source, volume, steps);
        let thickness =
            self.terrain.thickness_at_centres(&mesh, &solution.thickness, &solution.support);
        (setup, solution, thickness)
    }
}

/// Pours at a unit rate in equal steps, and gives the solution and the volume spilled. The volume
/// must balance, with no sand too steep.
fn solve(setup: &Setup, source: Source, volume: f64, steps: usize) -> (Solution, f64) {
    let mut scheme = Factory::of::<March>().create(setup).unwrap();
    let mut term = SourceTerm::new(&[source], setup.mesh.clone(), volume).unwrap();
    let (tau, mut spilled) = (volume / steps as f64, 0.0);
    for time in (0..steps).map(|step| step as f64 * tau) {
        let report = scheme.step(&Step::new(time, tau, term.moments(time, tau).unwrap())).unwrap();
        assert!(report.slope_excess < 0.01 * setup.repose, "{report:?}");
        spilled += report.spilled;
    }
    let solution = scheme.solution();
    assert!((solution.volume(&setup.mesh) + spilled - volume).abs() < 1e-10 * volume);
    (solution, spilled)
}

/// The L¹ distance between two rasters, relative to the second.
fn error(found: &[f64], exact: &[f64]) -> f64 {
    found.iter().zip(exact).map(|(a, b)| (a - b).abs()).sum::<f64>() / exact.iter().sum::<f64>()
}

#[test]
fn it_conforms() {
    sandflux_conformance::assert_conforms(&Factory::of::<March>());
}
