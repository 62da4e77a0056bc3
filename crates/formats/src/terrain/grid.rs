//! The order and the range of stored values.

use sandflux_mesh::Point;
pub use sandflux_raster::Grid;

/// Reverses the columns of an image, its rows, or both.
pub(super) fn flip(values: &mut [f64], columns: usize, [across, down]: [bool; 2]) {
    if across {
        values.chunks_exact_mut(columns).for_each(<[f64]>::reverse);
    }
    let mut rows = values.chunks_exact_mut(columns);
    while down && let Some((first, last)) = rows.next().zip(rows.next_back()) {
        first.swap_with_slice(last);
    }
}

/// The least and the greatest of the values that are not NaN.
pub fn range(values: impl Iterator<Item = f64>) -> [f64; 2] {
    values.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], value| {
        [if value < low { value } else { low }, if value > high { value } else { high }]
    })
}

/// The south-west and north-east corners of the box round some points.
pub fn bounds(points: &[[f64; 3]]) -> [Point; 2] {
    let [x, y] = [0, 1].map(|k| range(points.iter().map(|point| point[k])));
    [[x[0], y[0]], [x[1], y[1]]]
}
