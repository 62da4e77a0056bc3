//! The two schemes as the registry sees them.

use sandflux_scheme::{
    Boundary, Error, Feature, Info, Scheme, Setup, Solution, Step, StepReport, Streams,
};

use crate::form::Form;
use crate::stepper::Stepper;

/// The paper's scheme B, `rt0`.
pub struct Rt0(Stepper);

/// Scheme B with the slope bound taken from upstream, `rt0-upwind`: it needs no ε
/// near h, and does not dig into the support.
pub struct Rt0Upwind(Stepper);

fn shared_info(name: &str, summary: &str) -> Info {
    Info::new(name, summary)
        .with_dimensions(&[1, 2])
        .with_boundaries(&[Boundary::Open, Boundary::Outflow, Boundary::Wall])
        .with_features(Feature::ALL)
        .with_pointwise_flux()
        .with_streams(Streams::NotCarried)
        .with_solver("newton")
}

const ITERATIONS: &str = "the most iterations in one step";
const TUNING: &str = "the settings of newton's devices, for experiments";

fn central_info() -> Info {
    shared_info("rt0", "the paper's scheme B: constant surface, Raviart-Thomas flux")
        .with_solver("picard")
        .with_solver_features("picard", &[])
        .with_solver_boundaries("picard", &[Boundary::Open, Boundary::Wall])
        .with_option(
            "tolerance",
            "1e-5; picard 3e-4",
            "the relative residual; for picard, the relative change of the flux",
        )
        .with_option("max_iterations", "400; picard 20000", ITERATIONS)
        .with_option("delta", "1e-9", "picard's smoothing of |q|, relative to the typical flux")
        .with_option("tuning", "()", TUNING)
}

fn upwind_info() -> Info {
    shared_info("rt0-upwind", "scheme B with an upstream slope bound, which does not dig")
        .with_option("tolerance", "1e-5", "the relative residual")
        .with_option("max_iterations", "400", ITERATIONS)
        .with_option("tuning", "()", TUNING)
}

macro_rules! implement_scheme {
    ($scheme:ty, $info:expr, $form:expr) => {
        impl Scheme for $scheme {
            fn info() -> Info {
                $info
            }

            fn new(setup: &Setup) -> Result<Self, Error> {
                Stepper::new(setup, $form).map(Self)
            }

            fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
                self.0.step(step)
            }

            fn solution(&self) -> Solution {
                self.0.solution()
            }

            fn save(&self) -> Vec<f64> {
                self.0.state.save()
            }

            fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
                self.0.state.restore(state)
            }
        }
    };
}

implement_scheme!(Rt0, central_info(), Form::Central);
implement_scheme!(Rt0Upwind, upwind_info(), Form::Upwind);
