//! The scheme on a space.

use std::marker::PhantomData;

use sandflux_scheme::{Boundary, Error, Feature, Info, Scheme, Setup, Solution, Step, StepReport};

use crate::settings::Settings;
use crate::space::{Nodes, Space};
use crate::stepper::Stepper;

/// The paper's scheme A with its surface in the space `S`.
///
/// Its extra field `lambda` is the multiplier λ of Q = −λ·∇W.
pub struct Primal<S: Space> {
    /// All the work is here, where it is compiled once for every space.
    stepper: Stepper,
    space: PhantomData<fn() -> S>,
}

impl<S: Space> Scheme for Primal<S> {
    fn info() -> Info {
        let info = Info::new(S::NAME, S::SUMMARY)
            .with_streams(S::STREAMS)
            .with_dimensions(&[1, 2])
            .with_features(Feature::ALL)
            .with_boundaries(&[Boundary::Open, Boundary::Wall]);
        Settings::describe(if S::POINTWISE_FLUX { info.with_pointwise_flux() } else { info })
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        Ok(Self { stepper: Stepper::new(setup, Nodes::of::<S>())?, space: PhantomData })
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        self.stepper.step(step)
    }

    fn solution(&self) -> Solution {
        self.stepper.solution()
    }

    fn save(&self) -> Vec<f64> {
        self.stepper.save()
    }

    fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        self.stepper.restore(saved)
    }
}
