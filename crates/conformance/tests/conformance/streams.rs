//! Schemes that claim to carry streams, and do not.

use sandflux_conformance::{Report, Suite};
use sandflux_scheme::{Error, Factory, Info, Scheme, Setup, Solution, Step, StepReport, Streams};
use sandflux_scheme_march::March;
use sandflux_scheme_rt0::{Rt0, Rt0Upwind};

/// The scheme `S`, claiming to carry streams and to sample its sources, with the fault that its options name.
struct Claims<S>(S);

impl<S: Scheme> Scheme for Claims<S> {
    fn info() -> Info {
        S::info().with_streams(Streams::Carried).with_sampled_sources()
    }

    fn new(setup: &Setup) -> Result<Self, Error> {
        let mut setup = setup.clone();
        let (fault, mesh) = (std::mem::take(&mut setup.options), setup.mesh.clone());
        let top = setup.support.iter().copied().fold(0.0, f64::max);
        for (height, [_, y]) in setup.support.iter_mut().zip(mesh.points()) {
            match fault.as_str() {
                "leans north" => *height -= 0.06 * y,
                "sees no slope" => *height = 0.0,
                "has a lip on the crest" if (0.9 * top..top).contains(height) => {
                    *height = top + 0.05
                }
                _ => {}
            }
        }
        S::new(&setup).map(Self)
    }

    fn step(&mut self, step: &Step<'_>) -> Result<StepReport, Error> {
        self.0.step(step)
    }

    fn solution(&self) -> Solution {
        self.0.solution()
    }

    fn save(&self) -> Vec<f64> {
        self.0.save()
    }

    fn restore(&mut self, state: &[f64]) -> Result<(), Error> {
        self.0.restore(state)
    }
}

/// The checks that a scheme fails, of those that have these words.
fn failures<S: Scheme + 'static>(fault: &str, words: &str) -> Vec<String> {
    let factory = Factory::of::<Claims<S>>();
    let report: Report = Suite::new(&factory).with_options(fault).only(words).run().unwrap();
    let failed = report.findings().iter().filter(|finding| finding.fault.is_some());
    failed.map(|finding| format!("{}: {}", finding.problem, finding.check)).collect()
}

#[test]
fn each_fault_of_a_stream_is_named() {
    assert_eq!(failures::<March>("", "pile error"), [""; 0]);
    assert_eq!(failures::<March>("leans north", "chute 10 drift"), ["2D chute, 10°: drift"]);
    assert_eq!(failures::<March>("sees no slope", "1D chute"), ["1D chute: pile error"]);
    // The lip also stands round the top of the steep cone.
    let lipped = ["1D steep cone: surface error", "1D bench: pile error"];
    assert_eq!(failures::<March>("has a lip on the crest", "1D"), lipped);
}

#[test]
fn a_false_claim_by_the_finite_elements_is_caught() {
    // The first erodes the slope; the second follows a row of cells.
    assert_eq!(failures::<Rt0>("", "chute 25"), ["2D chute, 25°: pile error"]);
    assert_eq!(failures::<Rt0Upwind>("", "10 drift chute"), ["2D chute, 10°: drift"]);
}

#[test]
fn a_scheme_that_samples_its_sources_is_turned_with_a_point() {
    assert_eq!(failures::<March>("", "2D rotation"), [""; 0]);
    assert_eq!(failures::<March>("leans north", "2D rotation"), ["2D off-centre point: rotation"]);
}
