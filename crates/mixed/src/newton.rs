//! The primal-dual Newton method, with continuation in the smoothing μ.

use ndarray::{Array1, Array2};
use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::{Error, Point};
use sandflux_spaces::LinearSystem;

use crate::discretization::Discretization;
use crate::equations::Equations;
use crate::settings::Settings;

/// The unknowns of the method.
#[derive(Clone)]
pub(crate) struct Iterate {
    /// Q, in Vʰ.
    pub flux: Array1<f64>,
    /// z, at each node.
    pub directions: Array2<Point>,
}

/// The sizes of a step, against which μ and the changes are measured.
#[derive(Clone, Copy)]
pub(crate) struct Scales {
    /// The first μ.
    pub first_mu: f64,
    /// The last μ.
    pub last_mu: f64,
    /// A change is relative to ∫ |Q|, or to this if it is more.
    pub least_transport: f64,
    /// The div Q that would change the surface by k0·h, the rise across one cell.
    pub divergence: f64,
}

/// A solved step.
pub(crate) struct Solved {
    pub iterate: Iterate,
    pub iterations: u64,
    pub residual: f64,
    pub slope_excess: f64,
}

/// Solves R(Q) = 0, from the last step's iterate.
pub(crate) fn solve(
    equations: &Equations<'_>,
    system: &mut LinearSystem,
    settings: &Settings,
    scales: Scales,
    start: Iterate,
) -> Result<Solved, Error> {
    let discretization = equations.discretization;
    let Iterate { mut flux, directions: mut z } = start;
    let mut mu = scales.first_mu;
    for iterations in 1..=settings.max_iterations {
        let here = equations.at(&flux, mu);
        let residual = here.residual(&here.directions());
        let held = active_set(discretization, &flux, &residual);
        let change = system
            .solve(here.jacobian(&z), -residual, &held)
            .map_err(|cause| Error::NotConverged { iterations, reason: cause.to_string() })?;
        z = here.next_directions(&z, &change);
        flux += &change;
        discretization.outlets.iter().for_each(|&outlet| flux[outlet] = flux[outlet].max(0.0));

        let [flux_change, surface_change] = changes(discretization, scales, &flux, &change);
        tracing::trace!(iterations, mu, flux_change, surface_change, "newton");
        if mu > scales.last_mu {
            if flux_change < settings.stage_tolerance {
                mu = (mu * settings.mu_factor).max(scales.last_mu);
            }
        } else if flux_change.max(surface_change) < settings.tolerance {
            let here = equations.at(&flux, mu);
            let residual = relative_residual(discretization, &flux, here.residual(&z));
            if residual < settings.tolerance {
                let slope_excess = here.slope_excess(&z);
                let iterate = Iterate { flux, directions: z };
                return Ok(Solved { iterate, iterations, residual, slope_excess });
            }
        }
    }
    let reason = format!(
        "Newton's method did not converge in {} iterations; {}",
        settings.max_iterations,
        discretization.advice()
    );
    Err(Error::NotConverged { iterations: settings.max_iterations, reason })
}

/// The unknowns that stay zero: those of walls, and of outlets that would draw sand in.
fn active_set(
    discretization: &Discretization,
    flux: &Array1<f64>,
    residual: &Array1<f64>,
) -> Vec<usize> {
    let shut = discretization.outlets.iter().filter(|&&i| flux[i] == 0.0 && residual[i] > 0.0);
    discretization.walls.iter().chain(shut).copied().collect()
}

/// The size of a change dQ: ∫ |dQ| / ∫ |Q| for the flux, and max τ·|div dQ| / (k0·h) for the surface.
fn changes(
    discretization: &Discretization,
    scales: Scales,
    flux: &Array1<f64>,
    change: &Array1<f64>,
) -> [f64; 2] {
    let [q, dq] = [flux, change].map(|function| discretization.flux.interpolate(function));
    let [size, gap] = [&q, &dq].map(|v| discretization.flux.integral(|node| norm(v[node].value)));
    let divergence = dq.iter().map(|dq| dq.divergence.abs()).fold(0.0, f64::max);
    [gap / size.max(scales.least_transport), divergence / scales.divergence]
}

/// Σ |R·v| / Σ (k0, |v|)ʰ over the basis functions v: the mean error of the slope, as a share of k0.
fn relative_residual(
    discretization: &Discretization,
    flux: &Array1<f64>,
    mut residual: Array1<f64>,
) -> f64 {
    active_set(discretization, flux, &residual).into_iter().for_each(|i| residual[i] = 0.0);
    let unit = discretization.flux.linear(|v, _| discretization.repose * norm(v.value));
    residual.iter().map(|value| value.abs()).sum::<f64>() / unit.sum()
}
