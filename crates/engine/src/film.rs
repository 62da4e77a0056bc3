//! Warns of a pile that is largely the film of ε.
//!
//! On ground that is steeper than the repose, M_ε lets sand that is thinner than ε stand steeper than
//! the repose too. The true M does not, so the shape of that sand comes from ε.

use sandflux_case::number::short;
use sandflux_mesh::plane::length;
use sandflux_scheme::{Location, Setup};

use crate::Run;

/// The share of the sand that the film may hold.
const FILM_SHARE: f64 = 0.1;

/// A warning, if the film at the end of a run holds more than that.
pub(crate) fn warning(setup: &Setup, run: &Run) -> Option<String> {
    let (mesh, solution, epsilon) = (&*run.mesh, &run.last().solution, run.history.last()?.epsilon);
    let film = |cell: usize| {
        let depth = solution.location.mean(mesh, &solution.thickness, cell);
        let slope = || length(Location::Vertex.gradient(mesh, &setup.support, cell, [0.0; 3]));
        (depth > 0.0 && depth < epsilon && slope() > setup.repose)
            .then(|| depth * mesh.measure(cell))
    };
    let (film, volume) = ((0..mesh.cell_count()).filter_map(film).sum::<f64>(), run.summary.volume);
    // If all has spilled, there is no pile to measure against.
    let has_pile = volume.kept > 1e-3 * (volume.initial + volume.poured);
    (has_pile && film > FILM_SHARE * volume.kept).then(|| {
        format!(
            "{:.0}% of the sand is a film on steep ground, thinner than ε = {}, where it can stand \
             steeper than its repose; a smaller `h` and `epsilon` lessen that, and so does a scheme \
             that needs no ε",
            100.0 * (film / volume.kept).min(1.0),
            short(epsilon)
        )
    })
}
