//! What a result says of how its terrain was read.

use sandflux_case::Reading;
use sandflux_notice::{Notice, Wording};

/// A reading in the words of a front end.
pub fn worded_reading(reading: &Reading, wording: &Wording) -> Reading {
    let mut reading = reading.clone();
    for fact in reading.conversions.iter_mut().chain([&mut reading.unit_source]) {
        *fact = wording.apply_to_fact(fact);
    }
    reading.warnings.iter_mut().for_each(|warning| *warning = wording.apply(warning));
    reading
}

/// What is doubtful in how a terrain was read.
pub(crate) fn notices_of(reading: &Reading) -> Vec<Notice> {
    Notice::each("doubtful-terrain", &reading.warnings)
}
