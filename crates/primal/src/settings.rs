//! The choice of solver, and its options.

use sandflux_scheme::{Error, Info, Setup};
use sandflux_stepping::small_option;
use serde::Deserialize;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    tolerance: Option<f64>,
    max_iterations: Option<u64>,
    film_tolerance: Option<f64>,
    rho: Option<f64>,
    gradient_tolerance: Option<f64>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) enum Method {
    Newton { film_tolerance: f64 },
    Alg2 { rho: Option<f64>, gradient_tolerance: f64 },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: u64,
}

impl Settings {
    pub fn describe(info: Info) -> Info {
        info.with_solver("newton")
            .with_solver("alg2")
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
            .with_option("rho", "from the flux", "alg2's penalty, in the units of the flux")
            .with_option("gradient_tolerance", "5e-4", "alg2's relative change of the gradient")
    }

    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let Options { tolerance, max_iterations, film_tolerance, rho, gradient_tolerance } =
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
                (Method::Newton { film_tolerance }, 1500)
            }
            Some("alg2") if film_tolerance.is_some() => {
                return Err(Error::Invalid(
                    "alg2 has no use for the option `film_tolerance`".into(),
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
        Ok(Self { method, tolerance, max_iterations: max_iterations.unwrap_or(most) })
    }
}
