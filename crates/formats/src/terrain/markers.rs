//! Stored values that stand for no data.

use super::grid::range;

/// The value that marks a missing cell in written rasters, and by default in ASCII grids.
pub(super) const NODATA: f64 = -9999.0;

/// Whether a value stands for no data. A marker may have passed through single precision, and no
/// height is near the ends of that range.
#[inline]
pub(super) fn is_missing(value: f64, marker: Option<f64>) -> bool {
    value.is_nan()
        || value.abs() > 1e30
        || marker.is_some_and(|marker| value as f32 == marker as f32)
}

/// Whether programs use this value for no data: a row of nines from −999 down, or the end of the
/// range of an integer.
fn is_usual(value: f64) -> bool {
    const OTHERS: [f32; 11] = [
        -1000.0,
        -8888.0,
        -9998.0,
        -10000.0,
        -32767.0,
        -32768.0,
        -2_147_483_648.0,
        32767.0,
        65535.0,
        2_147_483_648.0,
        4_294_967_296.0,
    ];
    let nines = || (value as f32).to_string().chars().all(|digit| "-.9".contains(digit));
    OTHERS.contains(&(value as f32)) || (value <= -999.0 && nines())
}

/// The usual markers that lie far under or over all the other values.
pub(super) fn undeclared(values: &[f64]) -> Vec<f64> {
    let mut suspects = Vec::new();
    let mut ends = range(values.iter().copied());
    while let Some(&end) = ends.iter().find(|&&end| end.is_finite() && is_usual(end))
        && suspects.len() < 8
    {
        suspects.push(end);
        ends = range(values.iter().copied().filter(|value| !suspects.contains(value)));
    }
    let [low, high] = ends;
    let gap = ((high - low) / 4.0).max(100.0);
    suspects.retain(|&value| value < low - gap || value > high + gap);
    suspects
}
