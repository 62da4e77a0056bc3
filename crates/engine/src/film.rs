//! Warns of a pile that is largely the film of ε.
//!
//! On ground that is steeper than the repose, M_ε lets sand that is thinner than ε stand steeper than
//! the repose too. The true M does not, so the shape of that sand comes from ε.

use sandflux_case::number::short;
use sandflux_mesh::plane::length;
use sandflux_nonlinearity::layer::default_epsilon;
use sandflux_scheme::{Location, Setup};

use crate::{Run, repose};

/// The share of the sand that the film may hold.
const FILM_SHARE: f64 = 0.1;

/// By how much a cell's ground is steeper than the repose, k1 − k0.
fn steepness(setup: &Setup, cell: usize) -> f64 {
    let slope = length(Location::Vertex.gradient(&setup.mesh, &setup.support, cell, [0.0; 3]));
    (slope - repose::at(setup, cell, 0.0, 0.0)).max(0.0)
}

/// Whether ε can play any part.
pub(crate) fn has_steep_ground(setup: &Setup) -> bool {
    (0..setup.mesh.cell_count()).any(|cell| steepness(setup, cell) > 0.0)
}

/// The ε of any cell, in a step that reported its `greatest`. By default each cell has its own.
pub(crate) fn epsilons(setup: &Setup, greatest: f64) -> impl Fn(usize) -> f64 + '_ {
    // The mean width takes a pass over the whole mesh.
    let rise = setup.repose * setup.mesh.mean_width();
    move |cell| {
        if setup.epsilon.is_some() {
            return greatest;
        }
        let layer = steepness(setup, cell) * setup.mesh.width(cell);
        default_epsilon(layer, rise).min(greatest)
    }
}

/// A warning, if the film at the end of a run holds over its share of the sand.
pub(crate) fn warning(setup: &Setup, run: &Run) -> Option<String> {
    let (mesh, solution, epsilon) = (&*run.mesh, &run.last().solution, run.summary.epsilon?);
    // Some schemes share the greatest ε over a whole slope, but none shares that of a step.
    let has_steps = !setup.steps_in_support().is_empty();
    let epsilon_at = epsilons(setup, epsilon);
    let width = |cell| if has_steps { epsilon_at(cell) } else { epsilon };
    let film = |cell: usize| {
        let depth = solution.location.mean(mesh, &solution.thickness, cell);
        (depth > 0.0 && steepness(setup, cell) > 0.0 && depth < width(cell))
            .then(|| depth * mesh.measure(cell))
    };
    let (film, volume) = ((0..mesh.cell_count()).filter_map(film).sum::<f64>(), run.summary.volume);
    // If all has spilled, there is no pile to measure against.
    let has_pile = volume.kept > 1e-3 * (volume.initial + volume.poured);
    (has_pile && film > 0.0 && film > FILM_SHARE * volume.kept).then(|| {
        format!(
            "{:.0}% of the sand is a film on steep ground, thinner than ε = {}, where it can stand \
             steeper than its repose; a smaller `h` and `epsilon` lessen that",
            100.0 * (film / volume.kept).min(1.0),
            short(epsilon)
        )
    })
}
