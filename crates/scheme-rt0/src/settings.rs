//! The choice of solver, and its options.

use sandflux_scheme::{Boundary, Cancel, Error, Setup};
use sandflux_stepping::small_option;
use serde::Deserialize;

use crate::form::Form;
use crate::tuning::Tuning;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    tolerance: Option<f64>,
    max_iterations: Option<u64>,
    delta: Option<f64>,
    tuning: Option<Tuning>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Method {
    Newton(Tuning),
    /// The paper's iteration, with its δ relative to the typical flux.
    Picard {
        delta: f64,
    },
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: u64,
    pub cancel: Cancel,
}

impl Settings {
    pub fn new(setup: &Setup, form: Form) -> Result<Self, Error> {
        let options: Options = setup.parse_options()?;
        let (method, tolerance, max_iterations) = match setup.solver.as_deref() {
            None | Some("newton") if options.delta.is_some() => {
                return Err(Error::Invalid("the option `delta` needs `solver: \"picard\"`".into()));
            }
            None | Some("newton") => {
                let tuning = options.tuning.unwrap_or_default();
                tuning.check()?;
                (Method::Newton(tuning), 1e-5, 400)
            }
            Some("picard") if options.tuning.is_some() => {
                return Err(Error::Invalid("picard has no use for the option `tuning`".into()));
            }
            Some("picard")
                if setup
                    .mesh
                    .boundary_facets()
                    .any(|facet| setup.boundary[facet] == Boundary::Outflow) =>
            {
                return Err(Error::Invalid(
                    "picard cannot solve an `Outflow` boundary; use the default solver".into(),
                ));
            }
            Some("picard") if form == Form::Central => (
                Method::Picard { delta: small_option("delta", options.delta.unwrap_or(1e-9))? },
                3e-4,
                20_000,
            ),
            Some(other) => {
                return Err(Error::Invalid(format!("this scheme has no solver \"{other}\"")));
            }
        };
        Ok(Self {
            method,
            tolerance: small_option("tolerance", options.tolerance.unwrap_or(tolerance))?,
            max_iterations: options.max_iterations.unwrap_or(max_iterations),
            cancel: setup.cancel.clone(),
        })
    }
}

/// What Newton's method accepts as a solution, beside a residual within the tolerance.
pub(crate) struct Tolerances {
    /// The greatest μ, over the typical flux.
    pub level: f64,
    /// The most that a flux of μ may move a surface, over k0·h. It decides on a fine mesh.
    pub smoothed_depth: f64,
    /// The greatest μ of a steady transport, in which it changes the flux by less than this share.
    pub transport_level: f64,
    /// Diffusion smooths the law itself, so μ need only fall to this share of ν·k0.
    pub under_diffusion: f64,
    /// The last step must change the flux by less than this share.
    pub change: f64,
    /// Or, since the flux need not be unique, this many iterates in a row meet the tolerance.
    pub confirmations: u32,
    /// A flux under this many μ is the smoothing's, and is taken as zero.
    pub cutoff: f64,
    /// Unless that would move a very small cell's surface by more than this, over k0·h.
    pub cutoff_depth: f64,
}

impl Tolerances {
    pub fn new(tolerance: f64) -> Self {
        Self {
            level: 0.01 * tolerance,
            smoothed_depth: 0.1 * tolerance,
            transport_level: 10.0 * tolerance,
            under_diffusion: tolerance,
            change: 10.0 * tolerance,
            confirmations: 3,
            cutoff: 10.0,
            cutoff_depth: 30.0 * tolerance,
        }
    }
}
