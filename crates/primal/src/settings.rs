//! The choice of solver, and its options.

use sandflux_scheme::{Cancel, Error, Info, Setup};
use sandflux_stepping::{Scales, small_option};
use serde::Deserialize;

use crate::tuning::Tuning;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    tolerance: Option<f64>,
    max_iterations: Option<u64>,
    film_tolerance: Option<f64>,
    tuning: Option<Tuning>,
    rho: Option<f64>,
    gradient_tolerance: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Method {
    Newton { film_tolerance: f64, tuning: Tuning },
    Alg2 { rho: Option<f64>, gradient_tolerance: f64 },
}

#[derive(Debug, Clone)]
pub(crate) struct Settings {
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: u64,
    pub cancel: Cancel,
}

impl Settings {
    pub fn describe(info: Info) -> Info {
        info.with_solver("newton")
            .with_solver("alg2")
            .with_solver_features("alg2", &[])
            .with_option(
                "tolerance",
                "1e-6",
                "the relative residual; for alg2, the relative change of the surface",
            )
            .with_option("max_iterations", "1500; alg2 50000", "the most iterations in one step")
            .with_option(
                "film_tolerance",
                "1e-3",
                "the error in thickness that M_ε may see, over k0·h",
            )
            .with_option("tuning", "()", "the settings of newton's devices, for experiments")
            .with_option("rho", "from the flux", "alg2's penalty, in the units of the flux")
            .with_option("gradient_tolerance", "5e-4", "alg2's relative change of the gradient")
    }

    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let Options { tolerance, max_iterations, film_tolerance, tuning, rho, gradient_tolerance } =
            setup.parse_options()?;
        if let Some(rho) = rho.filter(|rho| !(rho.is_finite() && *rho > 0.0)) {
            return Err(Error::Invalid(format!("the option `rho` must be positive, not {rho}")));
        }
        let (method, most) = match setup.solver.as_deref() {
            None | Some("newton") if rho.or(gradient_tolerance).is_some() => {
                return Err(Error::Invalid(
                    "the options `rho` and `gradient_tolerance` need `solver: \"alg2\"`".into(),
                ));
            }
            None | Some("newton") => {
                let film_tolerance =
                    small_option("film_tolerance", film_tolerance.unwrap_or(1e-3))?;
                let tuning = tuning.unwrap_or_default();
                tuning.check()?;
                (Method::Newton { film_tolerance, tuning }, 1500)
            }
            Some("alg2") if film_tolerance.is_some() || tuning.is_some() => {
                return Err(Error::Invalid(
                    "alg2 has no use for the option `film_tolerance`, nor for `tuning`".into(),
                ));
            }
            Some("alg2") => {
                let gradient_tolerance =
                    small_option("gradient_tolerance", gradient_tolerance.unwrap_or(5e-4))?;
                (Method::Alg2 { rho, gradient_tolerance }, 50_000)
            }
            Some(other) => {
                return Err(Error::Invalid(format!("this scheme has no solver \"{other}\"")));
            }
        };
        let tolerance = small_option("tolerance", tolerance.unwrap_or(1e-6))?;
        Ok(Self {
            method,
            tolerance,
            max_iterations: max_iterations.unwrap_or(most),
            cancel: setup.cancel.clone(),
        })
    }
}

/// What the interior-point method accepts as a solution.
#[derive(Clone, Copy)]
pub(crate) struct Tolerances {
    /// The greatest mean of s·y, over the typical flux times k0.
    pub gap: f64,
    /// The greatest defect of s, over k0, and the most by which a cell outside the active
    /// set may become steeper.
    pub defect: f64,
    /// The greatest excess of a slope over its bound, relative to the bound.
    pub excess: f64,
    /// A flux under this share of the typical one is the barrier's, and is taken as zero.
    cutoff: f64,
    /// Unless that would change a very small cell's slope by more than this share of k0.
    pub cutoff_slope: f64,
}

impl Tolerances {
    pub fn new(tolerance: f64) -> Self {
        Self {
            gap: 1e-3 * tolerance,
            defect: 10.0 * tolerance,
            excess: 100.0 * tolerance,
            cutoff: 1e-2 * tolerance,
            cutoff_slope: 5.0 * tolerance,
        }
    }

    /// The flux that is taken as zero in a step.
    pub fn cutoff(self, scales: Scales) -> f64 {
        (self.cutoff * scales.flux).max(f64::MIN_POSITIVE)
    }
}
