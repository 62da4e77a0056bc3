//! The paper's iteration for scheme B, with its stopping test.

use sandflux_scheme::Error;
use sandflux_stepping::Extent;

use crate::problem::Problem;
use crate::region::{Leak, Region};
use crate::settings::Settings;
use crate::stepper::Solved;
use crate::system::{Stage, System};

/// A front that has stuck changes the flux too little for the paper's test to see,
/// while the sand behind it steepens. The mean slope may exceed its bound by this share.
const OVERSHOOT: f64 = 0.05;

/// Repeats (M·|Q|_δ^(r−2)·dQ, v)ʰ + τ·(div dQ, div v) = −R(Q) on the whole mesh until
/// Σ|e|·|dQ(e)| / Σ|e|·|Q(e)| is below the tolerance.
pub(crate) fn solve(
    problem: &Problem<'_>,
    settings: Settings,
    delta: f64,
    system: &mut System,
) -> Result<Solved, Error> {
    system.move_to(problem, Region::new(problem, &Extent::full(problem.ground)));
    let stage = Stage {
        mu: delta * problem.scales.flux,
        epsilon: problem.ground.epsilon,
        trust: 1.0,
        length: 1.0,
    };
    let mut iterate = system.region.start(problem);
    let (mut iterations, mut change) = (0, f64::MAX);
    while iterations < settings.max_iterations && change.is_finite() {
        iterations += 1;
        system.linearize(&iterate, stage);
        change = system.advance(&mut iterate, stage);
        tracing::trace!(iterations, change, "picard");
        let overshoot = || system.mean_overshoot(&iterate, problem.scales.flux);
        // Where no sand need move, the flux is noise of the size of δ, and never settles.
        if (change < settings.tolerance && overshoot() < OVERSHOOT)
            || (system.is_still(&iterate, 100.0 * stage.mu) && overshoot() < settings.tolerance)
        {
            let quality = system.linearize(&iterate, stage);

            return Ok(Solved { iterate, stage, iterations, quality, leak: Leak::NONE });
        }
    }
    let reason = format!(
        "picard's flux still changed by {change:.1e} after {iterations} iterations; use the default solver, a smaller `tau` or a larger `epsilon`"
    );
    Err(Error::NotConverged { iterations, reason })
}
