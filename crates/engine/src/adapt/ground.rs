//! What a run shows of the support: where it is bare, and where it has valleys.

use crate::Run;
use sandflux_recovery::Patch;
use sandflux_scheme::Point;

/// Smoothing raises the floor of a valley by over this share of repose times a cell's width.
const VALLEY: f64 = 0.25;

/// What adaptation needs to know of the sand.
#[derive(Clone, Copy)]
pub(super) struct Sand {
    /// The slope of repose, or a typical value if it varies.
    pub repose: f64,
    /// The case's ε, or zero.
    pub epsilon: f64,
}

/// Whether a cell ends with no more sand than a film, or than the toe of a pile leaves in it.
pub(super) fn is_exposed(sand: Sand, run: &Run, cell: usize) -> bool {
    let solution = &run.last().solution;
    let toe = 2.0 * sand.repose * run.mesh.measure(cell).sqrt();
    solution.location.mean(&run.mesh, &solution.thickness, cell) < sand.epsilon + toe
}

/// For each triangle, whether it lies in an exposed valley that is too sharp for the mesh. Sand
/// runs there in a line, and a scheme digs or fills the valley by O(h), however little runs.
pub(super) fn valleys(sand: Sand, run: &Run) -> Vec<bool> {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let cells: Vec<u32> = (0..mesh.cell_count() as u32).collect();
    let height = |cell| [solution.location.mean(mesh, &solution.support, cell), 0.0];
    let heights: Vec<Point> = (0..cells.len()).map(height).collect();
    let smooth = Patch::around(mesh, &cells, &[]).smooth(&heights);
    let least = VALLEY * sand.repose;
    let sharp =
        |cell: usize| smooth[cell][0] - heights[cell][0] > least * mesh.measure(cell).sqrt();
    (0..cells.len())
        .map(|cell| mesh.dim() == 2 && sharp(cell) && is_exposed(sand, run, cell))
        .collect()
}
