//! Figures of a sample that outliers do not move.

use sandflux_raster::Raster;

/// A normal error's standard deviation, over the median of its size.
const NORMAL: f64 = 1.4826;
/// The standard deviations that hold an error 19 times in 20.
pub(super) const COVERAGE: f64 = 2.0;

/// The standard deviation of some errors, from the median of their sizes; zero if there are none.
pub(super) fn scatter(errors: impl IntoIterator<Item = f64>) -> f64 {
    let mut sizes = Vec::from_iter(errors.into_iter().filter(|e| !e.is_nan()).map(f64::abs));
    let middle = sizes.len() / 2;
    if sizes.is_empty() {
        0.0
    } else {
        NORMAL * *sizes.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}

/// The standard deviation of a raster's noise, from its second differences along rows.
pub(super) fn noise(raster: &Raster) -> f64 {
    let rows = raster.values().chunks(raster.grid().size[0].max(1));
    let triples = rows.flat_map(|row| row.windows(3)).step_by(raster.values().len() / 20_000 + 1);
    scatter(triples.map(|z| z[0] - 2.0 * z[1] + z[2])) / 6f64.sqrt()
}

/// At most so many of some items, spread over them all with no period that could match a grid's.
pub(super) fn sample<T: Copy>(items: &[T], most: usize) -> Vec<T> {
    if items.len() <= most {
        return items.to_vec();
    }
    let step = items.len() as f64 / most as f64;
    let pick = |k: usize| {
        items[((k as f64 + (k as f64 * std::f64::consts::GOLDEN_RATIO).fract()) * step) as usize]
    };
    (0..most).map(pick).collect()
}
