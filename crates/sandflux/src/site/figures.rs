//! Measures a pile on a mesh: its footprint and its peak.

use sandflux_case::Case;
use sandflux_engine::Run;
use sandflux_model::Pile;
use sandflux_scheme::{Location, Mesh, Solution};
use sandflux_stockpile::FILM;
use sandflux_terrain::Terrain;

use crate::marched::{describe, rough_warning};

/// A pile on terrain that covers fewer triangles than this gets a warning.
const FEW_CELLS: usize = 100;

/// Gives a run the figures of its pile, on terrain or where the case has a density.
pub(super) fn add(run: &mut Run, case: &Case, terrain: Option<&Terrain>) {
    if terrain.is_none() && (case.density.is_none() || run.mesh.dim() == 1) {
        return;
    }
    let (mesh, solution) = (&run.mesh, &run.last().solution);
    let mut pile = measure(mesh, solution);
    // The crest of a line passes between the vertices.
    pile.peak_elevation = case.level.map_or(pile.peak_elevation, |z| z.max(pile.peak_elevation));
    let depths =
        (0..mesh.cell_count()).map(|c| solution.location.mean(mesh, &solution.thickness, c));
    let cells = depths.filter(|&depth| depth > FILM * pile.peak_thickness).take(FEW_CELLS).count();
    let volume = run.summary.volume;
    if terrain.is_some() && cells < FEW_CELLS && volume.kept > volume.spilled {
        run.summary.notify([rough_warning(cells, "triangle")]);
    }
    describe(&mut run.summary, pile, terrain, case.density);
}

fn measure(mesh: &Mesh, solution: &Solution) -> Pile {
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
    let mut pile = Pile::default();
    pile.footprint = (0..mesh.cell_count()).map(covered).fold(0.0, |sum, area| sum + area);
    pile.peak_thickness = thickness[peak];
    pile.peak_at = location.position(mesh, peak);
    pile.peak_elevation = nodes
        .filter(|&node| is_covered(thickness[node]))
        .map(surface)
        .fold(surface(peak), f64::max);
    pile
}

/// The share of a triangle's corners whose values are over a bound. The toe lies anywhere between
/// a covered vertex and a bare one, so on average each vertex stands for its third.
fn share_above(values: [f64; 3], bound: f64) -> f64 {
    values.into_iter().filter(|&value| value > bound).count() as f64 / 3.0
}
