//! The choice of solver, and its options.

use sandflux_scheme::{Boundary, Error, Setup};
use sandflux_stepping::small_option;
use serde::Deserialize;

use crate::law::Form;

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    tolerance: Option<f64>,
    max_iterations: Option<u64>,
    delta: Option<f64>,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Method {
    Newton,
    /// The paper's iteration, with its δ relative to the typical flux.
    Picard {
        delta: f64,
    },
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Settings {
    pub method: Method,
    pub tolerance: f64,
    pub max_iterations: u64,
}

impl Settings {
    pub fn new(setup: &Setup, form: Form) -> Result<Self, Error> {
        let options: Options = setup.parse_options()?;
        let (method, tolerance, max_iterations) = match setup.solver.as_deref() {
            None | Some("newton") if options.delta.is_some() => {
                return Err(Error::Invalid("the option `delta` needs `solver: \"picard\"`".into()));
            }
            None | Some("newton") => (Method::Newton, 1e-5, 400),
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
        })
    }
}
