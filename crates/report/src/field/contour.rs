//! Level lines of a sampled field, by marching squares.

use sandflux_mesh::Point;

use super::pixels::Grid;
use crate::number::extent;
use crate::plot::Axes;

/// More segments than this hide the picture, so the levels are spaced wider.
const MOST_SEGMENTS: usize = 30_000;

/// Level lines at the multiples of a round interval.
pub(super) struct Contours {
    /// Short segments, placed in the figure.
    pub segments: Vec<Vec<Point>>,
    /// Zero if the field is constant.
    pub interval: f64,
}

/// At most `count` levels of the values at some pixels, which are NaN outside the mesh.
pub(super) fn contours(axes: &Axes, pixels: Grid, values: &[f64], count: f64) -> Contours {
    let [low, high] = extent(values.iter().copied());
    let none = Contours { segments: Vec::new(), interval: 0.0 };
    if high - low <= 1e-9 * low.abs().max(high.abs()) || !(high - low).is_normal() {
        return none;
    }
    let least = (high - low) / count;
    let decade = 10_f64.powf(least.log10().floor());
    let intervals = [1.0, 2.0, 2.5, 5.0, 10.0, 20.0, 50.0, 100.0].map(|factor| factor * decade);
    // A level at a floor or a plateau would trace only its rounding errors.
    let inner = [low + 0.03 * (high - low), high - 0.03 * (high - low)];
    let draw =
        |interval| Contours { segments: march(axes, pixels, values, interval, inner), interval };
    let mut tries = intervals.into_iter().filter(|&interval| interval >= least).map(draw);
    tries.find(|contours| contours.segments.len() <= MOST_SEGMENTS).unwrap_or(none)
}

fn march(
    axes: &Axes,
    pixels: Grid,
    values: &[f64],
    interval: f64,
    range: Point,
) -> Vec<Vec<Point>> {
    const CORNERS: [[usize; 2]; 4] = [[0, 0], [1, 0], [1, 1], [0, 1]];
    let [width, height] = pixels.size;
    let mut segments = Vec::new();
    for (row, column) in (0..height - 1).flat_map(|row| (0..width - 1).map(move |c| (row, c))) {
        let square = CORNERS.map(|[right, down]| values[(row + down) * width + column + right]);
        if square.iter().any(|value| value.is_nan()) {
            continue;
        }
        let [low, high] = extent(square);
        let first = (low.max(range[0]) / interval).ceil() as i64;
        for multiple in first..=(high.min(range[1]) / interval).floor() as i64 {
            let level = multiple as f64 * interval;
            let crossing = |from: usize| {
                let to = (from + 1) % 4;
                let share = (level - square[from]) / (square[to] - square[from]);
                let along = |k: usize| {
                    (1.0 - share) * CORNERS[from][k] as f64 + share * CORNERS[to][k] as f64
                };
                ((square[from] < level) != (square[to] < level)).then(|| {
                    axes.place(pixels.position(column as f64 + along(0), row as f64 + along(1)))
                })
            };
            let crossings: Vec<Point> = (0..4).filter_map(crossing).collect();
            segments.extend(crossings.chunks_exact(2).map(<[Point]>::to_vec));
        }
    }
    segments
}
