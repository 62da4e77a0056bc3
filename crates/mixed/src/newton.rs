//! The primal-dual Newton method, with continuation in the smoothing μ.

use ndarray::{Array1, Array2};
use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::{Error, Point};

use crate::discretization::Discretization;
use crate::equations::Equations;
use crate::patch::Patch;
use crate::settings::Settings;

/// The smoothing lets a flux of up to this many μ through sand that is at rest.
const LEAK: f64 = 10.0;
/// Before the last μ, a flux under this share of the typical one may be an error of the iterate.
const UNSETTLED: f64 = 1e-3;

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
    /// The typical flux.
    pub flux: f64,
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
#[derive(Default)]
pub(crate) struct Solved {
    pub residual: f64,
    pub slope_excess: f64,
}

/// How the iteration on one patch ends.
pub(crate) enum End {
    Solved(Solved),
    /// Sand moves into these cells outside the patch.
    Reached(Vec<usize>),
}

/// The method on one step, which may go on from one patch to a larger one.
pub(crate) struct Newton<'a> {
    settings: &'a Settings,
    scales: Scales,
    mu: f64,
    pub iterations: u64,
}

impl<'a> Newton<'a> {
    pub fn new(settings: &'a Settings, scales: Scales) -> Self {
        Self { settings, scales, mu: scales.first_mu, iterations: 0 }
    }

    /// Solves R(Q) = 0 on a patch, from an iterate that has directions on that patch alone.
    /// It has no end if the iterations run out.
    pub fn solve(
        &mut self,
        equations: &Equations<'_>,
        patch: &Patch,
        Iterate { flux, directions: z }: &mut Iterate,
    ) -> Result<Option<End>, Error> {
        let (settings, scales, discretization) =
            (self.settings, self.scales, &patch.discretization);
        let mut system = discretization.flux.system();
        while self.iterations < settings.max_iterations {
            self.iterations += 1;
            let (iterations, mu) = (self.iterations, self.mu);
            let here = equations.at(flux, mu);
            let residual = here.residual(&here.directions()) + &patch.rim_residual;
            let held = active_set(discretization, flux, &residual);
            let change = system
                .solve(here.jacobian(z), -residual, &held)
                .map_err(|cause| Error::NotConverged { iterations, reason: cause.to_string() })?;
            *z = here.next_directions(z, &change);
            *flux += &change;
            discretization.outlets.iter().for_each(|&outlet| flux[outlet] = flux[outlet].max(0.0));

            let [flux_change, surface_change] = changes(discretization, scales, flux, &change);
            tracing::trace!(iterations, mu, flux_change, surface_change, "newton");
            let is_last = mu <= scales.last_mu;
            let is_near = match is_last {
                true => flux_change.max(surface_change) < settings.tolerance,
                false => flux_change < settings.stage_tolerance,
            };
            if !is_near {
                continue;
            }
            let unsettled = if is_last { 0.0 } else { UNSETTLED * scales.flux };
            let reached = patch.reached(flux, (LEAK * mu).max(unsettled));
            if !reached.is_empty() {
                self.mu = mu.max(scales.last_mu / settings.mu_factor);
                return Ok(Some(End::Reached(reached)));
            }
            if !is_last {
                self.mu = (mu * settings.mu_factor).max(scales.last_mu);
                continue;
            }
            let here = equations.at(flux, mu);
            let residual =
                relative_residual(discretization, flux, here.residual(z) + &patch.rim_residual);
            if residual < settings.tolerance {
                return Ok(Some(End::Solved(Solved {
                    residual,
                    slope_excess: here.slope_excess(z),
                })));
            }
        }
        Ok(None)
    }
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
