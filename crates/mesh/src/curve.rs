//! Orders points along a Hilbert curve, so that neighbours in space are close in memory.

use crate::Point;

const BITS: u32 = 16;

/// The indices of `points` in the order that the curve through the box `[low, high]` visits them.
pub(crate) fn order(points: impl Iterator<Item = Point>, [low, high]: [Point; 2]) -> Vec<u32> {
    let scale = f64::from((1 << BITS) - 1) / (high[0] - low[0]).max(high[1] - low[1]);
    let mut keys: Vec<u64> = points
        .zip(0..)
        .map(|(p, index)| {
            let [x, y] = [0, 1].map(|k| ((p[k] - low[k]) * scale) as u32);
            u64::from(position(x, y)) << 32 | index
        })
        .collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}

/// How far along the curve a square of the 2¹⁶ × 2¹⁶ grid lies.
fn position(mut x: u32, mut y: u32) -> u32 {
    let mut position = 0;
    for bit in (0..BITS).rev() {
        let (right, up) = (x >> bit & 1, y >> bit & 1);
        position = position << 2 | ((3 * right) ^ up);
        // The lower quadrants are transposed, and the lower right one is also reflected.
        let reflect = (right & (up ^ 1)).wrapping_neg();
        let transpose = (x ^ y) & up.wrapping_sub(1);
        x ^= reflect ^ transpose;
        y ^= reflect ^ transpose;
    }
    position
}
