//! How the volume of a pile is spread over elevation.

use sandflux_mesh::Point;

use crate::field::State;
use crate::number::extent;

const LEVELS: usize = 120;

/// Pairs of an elevation z and the volume of sand below it, Σ |σ|·clamp(z − w0, 0, w − w0), from
/// the foot of the pile to its top. It takes each cell's means, and is empty if there is no sand.
pub fn volume_below(state: State) -> Vec<Point> {
    let column = |cell| {
        let depth = Some(state.mean(&state.solution.thickness, cell)).filter(|&d| d > 0.0)?;
        let base = state.mean(&state.solution.support, cell);
        Some([base, base + depth, state.mesh.measure(cell)])
    };
    volume_of_columns((0..state.mesh.cell_count()).filter_map(column).collect())
}

/// Likewise for some columns of sand, each its base, its top and its area.
pub fn volume_of_columns(columns: Vec<[f64; 3]>) -> Vec<Point> {
    // A solver leaves traces of sand far up the slopes, which should not stretch the axis.
    let trace = 1e-3 * extent(columns.iter().map(|[base, top, _]| top - base))[1];
    let thick = columns.iter().filter(|[base, top, _]| top - base >= trace);
    let [low, high] = extent(thick.flat_map(|&[base, top, _]| [base, top]));
    if low >= high {
        return Vec::new();
    }
    // Each column is the ramp |σ|·max(z − base, 0) less a like one from its top. A ramp adds to the
    // slope and the intercept of the sum at every level over its start.
    let step = (high - low) / LEVELS as f64;
    let mut changes = [[0.0; 2]; LEVELS + 1];
    for [base, top, area] in columns {
        for (start, area) in [(base - low, area), (top - low, -area)] {
            if let Some(change) = changes.get_mut((start / step).ceil() as usize) {
                *change = [change[0] + area, change[1] - area * start];
            }
        }
    }
    let level = |line: &mut Point, (index, change): (usize, Point)| {
        *line = [line[0] + change[0], line[1] + change[1]];
        Some([low + index as f64 * step, line[0] * index as f64 * step + line[1]])
    };
    changes.into_iter().enumerate().scan([0.0; 2], level).collect()
}
