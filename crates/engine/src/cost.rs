//! The work that a flux does against friction, which is the cost of a transport.

use sandflux_mesh::plane::length;
use sandflux_nonlinearity::SlopeBound;
use sandflux_scheme::{Location, Place, Setup};
use sandflux_spaces::quadrature::{position, rule};

use crate::{Run, film};

/// ∫ M_ε·|Q| in a run's last step.
pub(crate) fn transport_cost(setup: &Setup, run: &Run) -> Option<f64> {
    let (mesh, solution, step) = (&*run.mesh, &run.last().solution, run.history.last()?);
    let law = setup.law();
    let epsilon_at = film::epsilons(setup, step.epsilon);
    let mut cost = 0.0;
    for (cell, corners) in solution.flux.chunks_exact(mesh.corners()).enumerate() {
        if solution.flux_midpoints.is_empty() && corners.iter().all(|&q| q == [0.0; 2]) {
            continue;
        }
        let support_slope = length(Location::Vertex.gradient(mesh, &setup.support, cell, [0.0; 3]));
        let epsilon = epsilon_at(cell);
        for &(at, share) in rule(mesh) {
            let value = |field| solution.location.evaluate(mesh, field, cell, at);
            let (support, thickness) = (value(&solution.support), value(&solution.thickness));
            let place = Place { cell, point: position(mesh, cell, at) };
            let repose = law.repose_at(place, step.time, support + thickness).slope;
            let bound = SlopeBound::new(repose, support_slope).regularized(thickness, epsilon);
            cost += share * mesh.measure(cell) * bound * length(solution.flux_at(mesh, cell, at));
        }
    }
    Some(cost)
}
