//! The paper's iteration for scheme B, with its stopping test.

use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::Error;
use sandflux_stepping::ActiveSet;

use crate::iterate::{Iterate, Solved, Stage};
use crate::local::Laws;
use crate::patch::{ActiveMesh, Cutoff};
use crate::problem::StepProblem;
use crate::settings::Settings;
use crate::system::System;

/// A front that has stuck changes the flux too little for the paper's test to see,
/// while the sand behind it steepens. The slope may exceed its bound by this share: on average in
/// the plane, and anywhere on a line, where one edge is the whole front.
const OVERSHOOT: f64 = 0.05;

/// Repeats (M·|Q|_δ^(r−2)·dQ, v)ʰ + τ·(div dQ, div v) = −R(Q) on the whole mesh until
/// Σ|e|·|dQ(e)| / Σ|e|·|Q(e)| is below the tolerance.
pub(crate) fn solve(
    problem: &StepProblem<'_>,
    settings: &Settings,
    delta: f64,
    system: &mut System,
) -> Result<Solved, Error> {
    system.move_to(problem, ActiveMesh::new(problem, &ActiveSet::full(problem.ground)));
    let stage = Stage::undamped(delta * problem.scales.flux, problem.ground.epsilon);
    let mut iterate = Iterate::start(problem, &system.patch);
    let (mut iterations, mut change) = (0, f64::MAX);
    while iterations < settings.max_iterations
        && change.is_finite()
        && !settings.cancel.is_cancelled()
    {
        iterations += 1;
        system.linearize(Laws::of(problem), &iterate, stage);
        change = system.advance(Laws::of(problem), &mut iterate, stage);
        tracing::trace!(iterations, change, "picard");
        let overshoot = || match problem.ground.mesh.dim() {
            1 => iterate.directions.iter().flatten().map(|&z| norm(z) - 1.0).fold(0.0, f64::max),
            _ => system.mean_overshoot(&iterate, problem.scales.flux),
        };
        // Where no sand need move, the flux is noise of the size of δ, and never settles.
        if (change < settings.tolerance && overshoot() < OVERSHOOT)
            || (system.is_still(&iterate, 100.0 * stage.mu) && overshoot() < settings.tolerance)
        {
            let residuals = system.linearize(Laws::of(problem), &iterate, stage);

            return Ok(Solved { iterate, stage, iterations, residuals, cutoff: Cutoff::NONE });
        }
    }
    let reason = format!(
        "picard's flux still changed by {change:.1e} after {iterations} iterations; use the default solver, or raise the option `max_iterations`"
    );
    Err(Error::NotConverged { iterations, reason })
}
