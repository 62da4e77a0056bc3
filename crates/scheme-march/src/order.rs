//! Keys for heaps.

/// An integer that sorts as the number does.
#[inline]
pub fn ordinal(value: f64) -> u64 {
    let bits = value.to_bits();
    if bits >> 63 == 0 { bits | 1 << 63 } else { !bits }
}
