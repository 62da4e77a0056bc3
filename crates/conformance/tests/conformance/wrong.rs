//! Schemes that are `rt0` in one dimension, but for one fault each.

use std::sync::atomic::{AtomicU32, Ordering};

use sandflux_conformance::{Suite, assert_conforms};
use sandflux_scheme::{Boundary, Error, Factory, Info, Scheme, Setup, Solution, Step, StepReport};
use sandflux_scheme_rt0::Rt0;

struct Wrong {
    inner: Rt0,
    fault: String,
    /// The share of each moment of the source that reaches the inner scheme.
    shares: Vec<f64>,
}

impl Scheme for Wrong {
    fn info() -> Info {
        let mut info = Rt0::info().with_dimensions(&[1]);
        info.name = "wrong".into();
        info
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        static RUNS: AtomicU32 = AtomicU32::new(0);
        let mut setup = setup.clone();
        let fault = std::mem::take(&mut setup.options);
        let mesh = setup.mesh.clone();
        let mut shares = vec![1.0; mesh.cells().len()];
        match fault.as_str() {
            "loses sand" | "calls its loss a spill" => shares.fill(0.999),
            "makes sand" => shares.fill(1.001),
            "ignores the slope" => setup.repose = 1e3,
            "has too gentle a slope" => setup.repose *= 0.7,
            "ignores the initial pile" => setup.initial.fill(0.0),
            "ignores a varying repose" => setup.varying_repose = None,
            "ignores diffusion" => setup.diffusion = 0.0,
            "ignores walls" => setup.boundary.fill(Boundary::Open),
            "lets sand in" => setup.boundary.iter_mut().for_each(|kind| {
                *kind = if *kind == Boundary::Outflow { Boundary::Open } else { *kind };
            }),
            "flattens steep ground" => {
                setup.initial =
                    std::mem::replace(&mut setup.support, vec![0.0; mesh.vertex_count()]);
            }
            "remembers earlier runs" => {
                setup.repose += 1e-6 * f64::from(RUNS.fetch_add(1, Ordering::Relaxed));
            }
            "depends on numbering" if mesh.points()[0][0] != -1.0 => setup.repose *= 1.02,
            "depends on direction" if mesh.points()[0][0] == 1.0 => setup.repose *= 1.02,
            _ => {}
        }
        Ok(Self { inner: Rt0::new(&setup)?, fault, shares })
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        if self.fault == "needs short steps" && step.tau > 0.01 {
            return Err(Error::NotConverged { iterations: 1, reason: "too long".into() });
        }
        let source: Vec<f64> = step.source.iter().zip(&self.shares).map(|(f, s)| f * s).collect();
        let mut report = self.inner.step(&Step::new(step.time, step.tau, &source))?;
        match self.fault.as_str() {
            "calls its loss a spill" => {
                report.spilled += 0.001 * step.tau * step.source.iter().sum::<f64>();
            }
            "stalls" => return Err(Error::NotConverged { iterations: 1, reason: "stuck".into() }),
            _ => {}
        }
        Ok(report)
    }

    fn solution(&self) -> Solution {
        let mut solution = self.inner.solution();
        if self.fault == "reverses the flux" {
            solution.flux.iter_mut().for_each(|flux| flux[0] *= -1.0);
        }
        solution
    }

    fn save(&self) -> Vec<f64> {
        self.inner.save()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        if self.fault == "forgets its state" { Ok(()) } else { self.inner.restore(state) }
    }
}

#[test]
fn each_fault_is_named() {
    let factory = Factory::of::<Wrong>();
    assert_conforms(&factory);
    for (fault, words) in [
        ("loses sand", "volume balance: it loses sand"),
        ("makes sand", "volume balance: it makes sand"),
        ("calls its loss a spill", "nothing spills: "),
        ("ignores the slope", "slope: the sand stands steeper than its slope of repose"),
        ("has too gentle a slope", "surface error: "),
        ("ignores the initial pile", "initial pile: "),
        ("ignores walls", "even rise: "),
        ("ignores a varying repose", "surface error: "),
        ("ignores diffusion", "surface error: "),
        ("lets sand in", "nothing enters: "),
        ("flattens steep ground", "rest: "),
        ("reverses the flux", "  flux error: "),
        ("reverses the flux", "weak flux error: "),
        ("remembers earlier runs", "repeatability: "),
        ("forgets its state", "save and restore: "),
        ("depends on numbering", "renumbering: "),
        ("depends on direction", "rotation: "),
        ("stalls", "solving: the step from t = 0.0000 failed: stuck\n    on 1D flat"),
    ] {
        let check = words.split(':').next().filter(|&check| check != "solving");
        let suite = Suite::new(&factory).with_options(fault).only(check.unwrap_or("flat"));
        let report = suite.run().unwrap();
        assert!(!report.passed() && report.to_string().contains(words), "it {fault}:\n{report}");
    }
}

#[test]
fn a_step_that_does_not_converge_is_halved_and_noted() {
    let factory = Factory::of::<Wrong>();
    let report = Suite::new(&factory).with_options("needs short steps").only("flat").run().unwrap();
    let noted = report.to_string().contains("1D flat: 8 step(s) did not converge");
    assert!(report.passed() && noted, "{report}");
}
