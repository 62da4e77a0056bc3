//! The scheme as the registry sees it.

use std::sync::Arc;

use sandflux_scheme::{
    Boundary, Error, Info, Mesh, Scheme, Setup, Solution, Step, StepReport, Streams,
};
use serde::Deserialize;

use crate::pile::Pile;
use crate::portions::{self, Sampler};
use crate::pour::{Endless, Pourer};

#[derive(Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Options {
    portions: u32,
}

impl Default for Options {
    fn default() -> Self {
        Self { portions: 1200 }
    }
}

/// The scheme `march`.
pub struct March {
    mesh: Arc<Mesh>,
    support: Vec<f64>,
    portions: f64,
    pile: Pile,
    pourer: Pourer,
    sampler: Sampler,
    /// The length of the last step; zero before the first.
    tau: f64,
}

impl Scheme for March {
    fn info() -> Info {
        Info::new("march", "piles by fast marching, for any ground: no nonlinear solve, and no ε")
            .with_dimensions(&[1, 2])
            .with_boundaries(&[Boundary::Open, Boundary::Outflow, Boundary::Wall])
            .with_streams(Streams::Carried)
            .with_sampled_sources()
            .with_option(
                "portions",
                "1200",
                "a spread source is poured from points: about this many for a pile made in one step",
            )
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        let Options { portions } = setup.parse_options()?;
        if !(32..=10_000_000).contains(&portions) {
            return Err(Error::Invalid(format!(
                "the option `portions` must be from 32 to 10000000, not {portions}"
            )));
        }
        if setup.r > 1.0 + 1e-6 {
            return Err(Error::Invalid(format!(
                "it solves the law with r = 1 only, not {}; \"rt0\" and \"p1\" take any r",
                setup.r
            )));
        }
        Ok(Self {
            mesh: setup.mesh.clone(),
            support: setup.support.clone(),
            portions: portions.into(),
            pile: Pile::new(setup),
            pourer: Pourer::new(setup.mesh.vertex_count()),
            sampler: Sampler::default(),
            tau: 0.0,
        })
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        let passes = self.pourer.marcher.passes;
        let spilled = self.pour(step).map_err(|Endless| {
            Error::Broken("a portion of sand kept overflowing, and found no rest".into())
        })?;
        self.tau = step.tau;
        let mut report = StepReport::new(self.pourer.marcher.passes - passes, spilled, 0.0);
        report.slope_excess = self.pile.slope_excess();
        Ok(report)
    }

    fn solution(&self) -> Solution {
        self.pile.solution(&self.mesh, &self.support, if self.tau > 0.0 { self.tau } else { 1.0 })
    }

    fn save(&self) -> Vec<f64> {
        let numbers = [self.tau, self.sampler.phase, self.sampler.thickness];
        [&numbers, &self.pile.thickness[..], self.pile.transport.as_flattened()].concat()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        let count = self.pile.thickness.len();
        let Some((&[tau, phase, thickness], fields)) =
            state.split_first_chunk().filter(|(_, fields)| fields.len() == 3 * count)
        else {
            return Err(Error::Invalid("the saved state does not fit the mesh".into()));
        };
        (self.tau, self.sampler) = (tau, Sampler { phase, thickness });
        self.pile.thickness.copy_from_slice(&fields[..count]);
        self.pile.transport.as_flattened_mut().copy_from_slice(&fields[count..]);
        Ok(())
    }
}

impl March {
    /// Pours the sand of a step, and gives the volume that spilled.
    fn pour(&mut self, step: &Step<'_>) -> Result<f64, Endless> {
        let Self { pile, pourer, sampler, portions, .. } = self;
        pile.transport.fill([0.0; 2]);
        let mut spilled = 0.0;
        if self.tau == 0.0 && pile.thickness.iter().any(|&depth| depth > 0.0) {
            let spouts = portions::collapse(pile);
            spilled += sampler.pour(pile, pourer, &spouts, *portions)?;
        }
        let spouts = portions::spouts(pile, &self.mesh, step.source, step.tau);
        Ok(spilled + sampler.pour(pile, pourer, &spouts, *portions)?)
    }
}
