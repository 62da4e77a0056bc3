//! Points that fill a regular grid, as when a raster is saved as text.

use sandflux_formats::terrain::{Grid, Reading, Shots};

use super::cleaning::{named, note_failures};

/// The side of a complete grid of points from which it is taken as a raster.
const LEAST_SIDE: usize = 20;
/// How far from its place a point may be, in cells.
const SLACK: f64 = 0.01;

pub(super) struct Lattice {
    pub grid: Grid,
    /// The point at the centre of each cell.
    pub points: Vec<usize>,
}

fn distinct(points: &[[f64; 3]], axis: usize) -> Vec<f64> {
    let mut lines: Vec<f64> = points.iter().map(|point| point[axis]).collect();
    lines.dedup();
    lines.sort_unstable_by(f64::total_cmp);
    lines.dedup();
    lines
}

/// The grid whose centres the points are, if it is large and complete.
pub(super) fn of(points: &[[f64; 3]]) -> Option<Lattice> {
    // The start of a cloud already has too many columns and rows.
    let start = &points[..points.len().min(20_000)];
    if distinct(start, 0).len() * distinct(start, 1).len() > points.len() {
        return None;
    }
    let axis = |k: usize| {
        let lines = distinct(points, k);
        let step = (lines.last()? - lines[0]) / (lines.len() - 1) as f64;
        let even =
            lines.iter().enumerate().all(|(n, x)| ((x - lines[0]) / step - n as f64).abs() < SLACK);
        (even && lines.len() >= LEAST_SIDE).then_some((lines.len(), lines[0], step))
    };
    let (x, y) = (axis(0)?, axis(1)?);
    if x.0 * y.0 != points.len() {
        return None;
    }
    // Coordinates are rounded when they are saved, and square cells should stay so.
    let square = (x.2 / y.2 - 1.0).abs() * (x.0.max(y.0) as f64) < 2.0 * SLACK;
    let cell = if square { [x.2.midpoint(y.2); 2] } else { [x.2, y.2] };
    let grid = Grid { size: [x.0, y.0], origin: [x.1 - cell[0] / 2.0, y.1 - cell[1] / 2.0], cell };
    let mut owners = vec![None; points.len()];
    for (index, point) in points.iter().enumerate() {
        let [column, row] = grid.steps([point[0], point[1]]).map(|steps| steps as usize);
        *owners.get_mut(row * x.0 + column)? = Some(index);
    }
    Some(Lattice { grid, points: owners.into_iter().collect::<Option<_>>()? })
}

impl Lattice {
    pub fn is_square(&self) -> bool {
        self.grid.cell[0] == self.grid.cell[1]
    }

    /// Gives a lone point without a height the mean of its neighbours, since it is a failed shot.
    /// Several together are a gap in the ground. Both draw a warning.
    pub fn mend(&self, shots: &mut Shots, reading: &mut Reading) {
        let [columns, rows] = self.grid.size;
        let (mut lone, mut gaps) = (Vec::new(), Vec::new());
        for (cell, &point) in self.points.iter().enumerate() {
            if !shots.points[point][2].is_nan() {
                continue;
            }
            let (column, row) = (cell % columns, cell / columns);
            let inside = [column > 0, column + 1 < columns, row > 0, row + 1 < rows];
            let sides =
                [cell.wrapping_sub(1), cell + 1, cell.wrapping_sub(columns), cell + columns];
            let beside = sides.into_iter().zip(inside).filter(|side| side.1);
            let heights: Vec<f64> =
                beside.map(|(cell, _)| shots.points[self.points[cell]][2]).collect();
            let mean = heights.iter().sum::<f64>() / heights.len() as f64;
            shots.points[point][2] = mean;
            if mean.is_nan() { &mut gaps } else { &mut lone }.push(point);
        }
        lone.sort_unstable();
        gaps.sort_unstable();
        let holes = (!gaps.is_empty()).then(|| {
            let (count, places) = (gaps.len(), named(shots, &gaps));
            format!("{count} neighbouring points of its grid have no height, {places}, and were taken for NODATA")
        });
        note_failures(shots, &lone, reading);
        reading.warnings.extend(holes);
    }
}
