//! The options of the Newton method.

use sandflux_scheme::{Error, Info, Setup};
use serde::Deserialize;

/// Each μ is relative to the step's typical flux.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Settings {
    /// The relative residual, and change of flux and surface, at which a step is solved.
    pub tolerance: f64,
    /// The most iterations in one step.
    pub max_iterations: u64,
    /// The first μ of a step that starts from the last step's flux. From rest, it is 1.
    pub warm_mu: f64,
    /// The μ of the solution.
    pub last_mu: f64,
    /// The factor by which μ falls from one stage of the continuation to the next.
    pub mu_factor: f64,
    /// The relative change of the flux that ends a stage.
    pub stage_tolerance: f64,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            tolerance: 1e-4,
            max_iterations: 100,
            warm_mu: 1e-2,
            last_mu: 1e-9,
            mu_factor: 0.02,
            stage_tolerance: 0.1,
        }
    }
}

impl Settings {
    pub fn new(setup: &Setup) -> Result<Self, Error> {
        let settings: Self = setup.parse_options()?;
        match settings.fractions().into_iter().find(|&(_, value, _)| !(value > 0.0 && value < 1.0))
        {
            Some((name, value, _)) => Err(Error::Invalid(format!(
                "the option `{name}` is {value}, but must lie between 0 and 1"
            ))),
            None => Ok(settings),
        }
    }

    /// Adds the options to a scheme's description.
    pub fn declare(info: Info) -> Info {
        let (defaults, help) = (Self::default(), "the most iterations in one step");
        let info = info.with_option("max_iterations", &defaults.max_iterations.to_string(), help);
        (defaults.fractions().into_iter()).fold(info, |info, (name, value, help)| {
            info.with_option(name, &format!("{value:e}"), help)
        })
    }

    /// The name, value and meaning of each option that lies between 0 and 1.
    fn fractions(&self) -> [(&'static str, f64, &'static str); 5] {
        [
            ("tolerance", self.tolerance, "the relative residual, and change of flux and surface"),
            ("warm_mu", self.warm_mu, "a step's first smoothing μ of |q|, over the typical flux"),
            ("last_mu", self.last_mu, "its last μ, likewise"),
            ("mu_factor", self.mu_factor, "the factor by which μ falls"),
            ("stage_tolerance", self.stage_tolerance, "the relative change at which μ falls"),
        ]
    }
}
