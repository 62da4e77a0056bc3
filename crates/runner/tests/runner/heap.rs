//! A scheme in which sand stays where it lands, with the faults that its options ask for.

use std::path::Path;

use sandflux_runner::study::{Outcome, Shard, Study, Tally};
use sandflux_runner::{Case, Error, Limits, Run, Runner, Store};
use sandflux_scheme::{
    Error as SchemeError, Factory, Info, Location, Registry, Scheme, Setup, Solution, Step,
    StepReport,
};

#[derive(Default, serde::Deserialize)]
#[serde(default)]
struct Options {
    /// Steps longer than this fail, after 7 iterations.
    longest: Option<f64>,
    /// The share of the sand that vanishes.
    leak: f64,
    panic: bool,
}

/// Its flux is 1 + τ + ε² + (r − 1)³ along x, so it has a known order in each.
struct Heap {
    setup: Setup,
    options: Options,
    thickness: Vec<f64>,
    flux: f64,
}

impl Scheme for Heap {
    fn info() -> Info {
        let info = Info::new("heap", "").with_dimensions(&[1, 2]).with_solver("direct");
        ["longest", "leak", "panic"].iter().fold(info, |info, key| info.with_option(key, "", ""))
    }

    fn new(setup: &Setup) -> Result<Self, SchemeError> {
        if setup.r > 1.8 {
            return Err(SchemeError::Invalid("so large an r is not an option".into()));
        }
        let thickness = vec![0.0; setup.mesh.cell_count()];
        Ok(Self { setup: setup.clone(), options: setup.parse_options()?, thickness, flux: 0.0 })
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, SchemeError> {
        assert!(!self.options.panic, "as asked");
        if self.options.longest.is_some_and(|longest| step.tau > longest) {
            return Err(SchemeError::NotConverged { iterations: 7, reason: "too long".into() });
        }
        let Setup { mesh, epsilon, r, .. } = &self.setup;
        for (cell, moments) in step.source.chunks(mesh.corners()).enumerate() {
            let rate = moments.iter().sum::<f64>() / mesh.measure(cell);
            self.thickness[cell] += step.tau * rate * (1.0 - self.options.leak);
        }
        self.flux = 1.0 + step.tau + epsilon.unwrap_or(0.0).powi(2) + (r - 1.0).powi(3);
        Ok(StepReport::new(1, 0.0, 0.0))
    }

    fn solution(&self) -> Solution {
        let flux = vec![[self.flux, 0.0]; self.setup.mesh.cells().len()];
        Solution::new(Location::Cell, vec![0.0; self.thickness.len()], self.thickness.clone(), flux)
    }

    fn save(&self) -> Vec<f64> {
        [&self.thickness[..], &[self.flux]].concat()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), SchemeError> {
        let (flux, thickness) = state.split_last().unwrap();
        (self.flux, self.thickness) = (*flux, thickness.to_vec());
        Ok(())
    }
}

pub fn runner() -> Runner {
    let mut registry = Registry::default();
    registry.add(Factory::of::<Heap>()).unwrap();
    Runner::new(registry)
}

/// Rain of depth 1 per time on an interval of length 2, with more keys on the third line.
pub fn rain(keys: &str) -> String {
    format!(
        "(domain: Interval(min: 0, max: 2), repose: Slope(1), scheme: \"heap\",\n \
         sources: [Formula(\"1\")], h: 0.25, t_end: 1,\n{keys})"
    )
}

pub fn case(text: &str) -> Result<Case, Error> {
    Case::parse("case.ron", text, Path::new(""), &Limits::default())
}

pub fn run(text: &str) -> Result<Run, Error> {
    runner().run(&case(text)?)
}

/// A study of the rain, with τ = 0.5 unless it says otherwise.
pub fn sweeps(keys: &str) -> String {
    format!("(case: {},\n{keys})", rain("tau: 0.5"))
}

pub fn study_in(out: &Path, text: &str, shard: Shard) -> Result<(Tally, Outcome), Error> {
    let (study, runner) = (Study::parse("study.ron", text, out, &Limits::default())?, runner());
    let (plan, store) = (study.plan(&runner)?, Store::new(out));
    Ok((plan.execute(&store, shard, &|_| ())?, plan.collect(&store)))
}

pub fn study(text: &str) -> Result<(Tally, Outcome), Error> {
    study_in(tempfile::tempdir().unwrap().path(), text, Shard::WHOLE)
}
