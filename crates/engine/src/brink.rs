//! Warns when the mesh is too coarse to say how much sand goes over a step in the support.
//!
//! The mesh places the brink only to within a cell. Moving it by h changes the height of the pile
//! behind it by k0·h, and all of that is gained or lost below.

use sandflux_case::number::short;
use sandflux_scheme::{Location, Setup};

use crate::Run;

/// The share of the sand below a step that may be in doubt.
const DOUBT: f64 = 0.05;
/// The cells by which a scheme may misplace a brink.
const MISPLACED: f64 = 1.5;

/// The cell of a step in the support over which the most sand has passed, if any has.
pub(crate) fn busiest_step(setup: &Setup, run: &Run) -> Option<usize> {
    let transport = |&cell: &usize| {
        let fluxes = run.frames.iter().map(|frame| frame.solution.centre_flux(&run.mesh, cell));
        fluxes.map(|[x, y]| x.hypot(y)).sum::<f64>()
    };
    let steps = setup.steps_in_support().into_iter().filter(|cell| transport(cell) > 0.0);
    steps.max_by(|a, b| transport(a).total_cmp(&transport(b)))
}

/// A warning, if sand has gone over a step and more than that is in doubt.
pub(crate) fn warning(setup: &Setup, run: &Run) -> Option<String> {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let depth = |cell| solution.location.mean(mesh, &solution.thickness, cell);
    let ground = |cell| Location::Vertex.mean(mesh, &setup.support, cell);
    let step = busiest_step(setup, run)?;
    let heights = mesh.cell(step).iter().map(|&vertex| setup.support[vertex as usize]);
    let middle =
        heights.clone().fold(f64::MIN, f64::max).midpoint(heights.fold(f64::MAX, f64::min));
    let rise = setup.repose * mesh.width(step);
    let (mut area_above, mut volume_below) = (0.0, 0.0);
    for cell in 0..mesh.cell_count() {
        if ground(cell) <= middle || cell == step {
            volume_below += mesh.measure(cell) * depth(cell);
        } else if depth(cell) > 0.1 * rise {
            area_above += mesh.measure(cell);
        }
    }
    let doubt = MISPLACED * area_above * rise;
    (doubt > DOUBT * (volume_below + run.summary.volume.spilled)).then(|| {
        let [x, y] = mesh.centre(step).map(short);
        let place = if mesh.dim() == 1 { format!("x = {x}") } else { format!("({x}, {y})") };
        format!(
            "the mesh places the step in the support near {place} only to within a cell, so the \
             volume below it, {}, may be out by {}; a smaller `h` lessens that",
            short(volume_below),
            short(doubt)
        )
    })
}
