//! The source at instants within a step, and the check of a scheme that pours by its own rule.

use std::sync::{Mutex, MutexGuard, PoisonError};

use sandflux_case::number::short;
use sandflux_model::{Error as ModelError, SourceTerm};
use sandflux_scheme::Error as SchemeError;

use crate::{StepRecord, Volume};

/// How many earlier steps a multistep rule may draw on.
const MEMORY: usize = 6;
/// The share of the sand by which a rule may miss the sources' total without a warning.
const NOTABLE: f64 = 0.01;

/// Gives a scheme the source at the times that it asks for, and remembers what it gave.
pub(crate) struct Instants<'a> {
    sources: &'a SourceTerm,
    time: f64,
    tau: f64,
    given: Mutex<Given>,
}

/// What a scheme was given in one step.
#[derive(Default)]
pub(crate) struct Given {
    /// The total rate at each instant.
    pub rates: Vec<f64>,
    /// Why there was no source at some instant.
    pub fault: Option<ModelError>,
}

impl<'a> Instants<'a> {
    pub fn new(sources: &'a SourceTerm, time: f64, tau: f64) -> Self {
        Self { sources, time, tau, given: Mutex::default() }
    }

    pub fn at(&self, instant: f64) -> Result<Vec<f64>, SchemeError> {
        let moments = self.sources.moments_at(instant, self.time, self.tau);
        let mut given = self.given();
        match moments {
            Ok(moments) => {
                given.rates.push(moments.iter().sum());
                Ok(moments)
            }
            Err(fault) => Err(SchemeError::Invalid(given.fault.insert(fault).to_string())),
        }
    }

    pub fn given(&self) -> MutexGuard<'_, Given> {
        self.given.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Checks the mean `rate` at which a scheme says that a step poured.
///
/// A consistent rule in time takes a weighted mean of the rates that it was `given` and of those
/// of the last steps. Its weights may be negative, so it may leave their range, by no more than
/// that range's width. Under a steady source the width is zero, but for the rounding of a total in
/// which `sinks` cancel sources.
pub(crate) fn check_rate(
    rate: f64,
    given: &[f64],
    sinks: f64,
    history: &[StepRecord],
) -> Result<(), String> {
    let recent = history.len().saturating_sub(MEMORY)..history.len();
    let earlier = recent.map(|step| {
        let before = step.checked_sub(1).map_or(0.0, |last| history[last].volume.poured);
        (history[step].volume.poured - before) / history[step].tau
    });
    let rates: Vec<f64> = earlier.chain(given.iter().copied()).collect();
    let least = rates.iter().copied().fold(f64::INFINITY, f64::min);
    let most = rates.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let slack = most - least + 1e-7 * (most.abs() + sinks);
    if (least - slack..=most + slack).contains(&rate) {
        return Ok(());
    }
    Err(format!(
        "its volume does not balance: it reports pouring at a rate of {}, but the source's rate \
         has lately been between {} and {}",
        short(rate),
        short(least),
        short(most)
    ))
}

/// A warning, if a scheme's rule in time has poured notably more or less than the sources gave.
pub(crate) fn warning(volume: &Volume) -> Option<String> {
    let exact = volume.poured - volume.overpoured;
    (volume.overpoured.abs() > NOTABLE * (exact + 2.0 * volume.removed)).then(|| {
        format!(
            "the scheme's rule in time poured {}, where the sources give {}; a smaller `tau` \
             lessens the difference",
            short(volume.poured),
            short(exact)
        )
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reported_rate_must_follow_the_source() {
        let step = |poured| StepRecord {
            tau: 0.5,
            volume: Volume { poured, ..Volume::default() },
            ..StepRecord::default()
        };
        let steady = [step(1.0), step(2.0)];
        assert!(check_rate(2.0, &[2.0, 2.0], 0.0, &steady).is_ok());
        assert!(check_rate(1.9999, &[2.0, 2.0], 0.0, &steady).is_err());
        assert!(check_rate(0.1, &[0.0], 0.0, &[]).is_err());
        // BDF2 takes a third of the last step's rate, and two thirds of the rate at the end.
        assert!(check_rate(2.0 / 3.0 + 2.0 * 2.3 / 3.0, &[2.2, 2.3], 0.0, &steady).is_ok());
        assert!(check_rate(1.5, &[2.2, 2.3], 0.0, &steady).is_err());
    }
}
