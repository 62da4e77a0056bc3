//! Measures a finished stockpile: its footprint, peak and tonnage.

use sandflux_case::{Case, Reading};
use sandflux_scheme::{Location, Mesh, Solution};
use sandflux_timeloop::{Pile, Run};

use crate::Site;

/// Sand thinner than this share of the greatest thickness is a film, and not part of the pile.
const FILM: f64 = 0.01;
/// A ton of 2000 pounds, in tonnes.
const SHORT_TON: f64 = 0.907_184_74;
/// A pile on terrain that covers fewer triangles than this gets a warning.
const FEW_CELLS: usize = 100;

/// Gives a run the figures of its pile, on terrain or where the case has a density.
pub(crate) fn add(run: &mut Run, case: &Case, site: &Site) {
    let terrain = site.terrain();
    if terrain.is_none() && (case.density.is_none() || run.mesh.dim() == 1) {
        return;
    }
    let reading = terrain.map(|terrain| terrain.dem().reading());
    if let Some(reading) = reading {
        run.summary.warnings.splice(..0, reading.warnings.clone());
        run.summary.terrain = Some(reading.clone());
    }
    let pile = measure(&run.mesh, &run.last().solution, case.density, reading);
    let (mesh, solution) = (&run.mesh, &run.last().solution);
    let depths =
        (0..mesh.cell_count()).map(|c| solution.location.mean(mesh, &solution.thickness, c));
    let cells = depths.filter(|&depth| depth > FILM * pile.peak_thickness).take(FEW_CELLS).count();
    let volume = run.summary.volume;
    if terrain.is_some() && cells < FEW_CELLS && volume.kept > volume.spilled {
        run.summary.warnings.push(format!(
            "the pile covers only {cells} triangle(s), so its shape is rough; \
             a smaller `h` (--h) resolves it"
        ));
    }
    run.summary.pile = Some(pile);
}

/// `density` is in tonnes to the cubic metre.
fn measure(
    mesh: &Mesh,
    solution: &Solution,
    density: Option<f64>,
    reading: Option<&Reading>,
) -> Pile {
    let Solution { location, support, thickness, .. } = solution;
    let nodes = 0..thickness.len();
    let peak = nodes.clone().max_by(|&a, &b| thickness[a].total_cmp(&thickness[b])).unwrap_or(0);
    let is_covered = |depth: f64| depth > FILM * thickness[peak].abs();
    let surface = |node: usize| support[node] + thickness[node];
    let covered = |cell: usize| {
        let share = match (location, mesh.cell(cell)) {
            (Location::Vertex, &[a, b, c]) => share_above(
                [a, b, c].map(|vertex| thickness[vertex as usize]),
                FILM * thickness[peak].abs(),
            ),
            _ => f64::from(is_covered(location.mean(mesh, thickness, cell))),
        };
        share * mesh.measure(cell)
    };
    let (unit, metres) = reading.map_or(("m", 1.0), |reading| (&reading.unit, reading.metres));
    let mut pile = Pile::default();
    pile.unit = unit.into();
    pile.footprint = (0..mesh.cell_count()).map(covered).fold(0.0, |sum, area| sum + area);
    pile.peak_thickness = thickness[peak];
    pile.peak_at = location.position(mesh, peak);
    pile.peak_elevation = nodes
        .filter(|&node| is_covered(thickness[node]))
        .map(surface)
        .fold(surface(peak), f64::max);
    pile.tonnage = density.map(|density| density * solution.volume(mesh) * metres.powi(3));
    if unit == "ft" {
        pile.cubic_yards = Some(solution.volume(mesh) / 27.0);
        pile.short_tons = pile.tonnage.map(|tonnes| tonnes / SHORT_TON);
    }
    pile
}

/// The share of a triangle's corners whose values are over a bound. The toe lies anywhere between
/// a covered vertex and a bare one, so on average each vertex stands for its third.
fn share_above(values: [f64; 3], bound: f64) -> f64 {
    values.into_iter().filter(|&value| value > bound).count() as f64 / 3.0
}
