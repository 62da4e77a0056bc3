//! The heights of triangles at the centres of cells.

use sandflux_formats::terrain::{Boundary, Enclosed, Grid, Shots, range};

/// A cell's centre that is within this many cells of a face lies on it.
const SLACK: f64 = 1e-7;

pub(crate) type Face = [[f64; 3]; 3];

pub(crate) fn corners(shots: &Shots) -> impl Iterator<Item = Face> {
    shots.faces.iter().map(|face| face.map(|corner| shots.points[corner as usize]))
}

/// Twice a triangle's area in plan, with the sign of its turn.
pub(crate) fn cross([a, b, c]: Face) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1])
}

/// A point in coordinates in which the centres of cells are whole numbers.
fn centred(grid: &Grid, [x, y, z]: [f64; 3]) -> [f64; 3] {
    let [column, row] = grid.steps([x, y]);
    [column - 0.5, row - 0.5, z]
}

/// The whole numbers between two bounds, from 0 up to a count.
fn between([low, high]: [f64; 2], count: usize) -> std::ops::Range<usize> {
    (low - SLACK).ceil() as usize..count.min((high + SLACK + 1.0) as usize)
}

/// Gives `visit` each cell whose centre lies on a face, with the height there. A corner without a
/// height leaves its face out.
pub(crate) fn scan(face: Face, grid: &Grid, mut visit: impl FnMut(usize, f64)) {
    let ([columns, rows], face) = (grid.size, face.map(|corner| centred(grid, corner)));
    let [across, span] = [0, 1].map(|k| range(face.iter().map(|corner| corner[k])));
    if between(across, columns).is_empty()
        || cross(face).abs() < SLACK * SLACK
        || face.iter().any(|corner| corner[2].is_nan())
    {
        return;
    }
    for row in between(span, rows) {
        // The row enters and leaves the face, and the height is linear between those places.
        let y = (row as f64).clamp(span[0], span[1]);
        let (mut left, mut right) = ([f64::INFINITY, 0.0], [f64::NEG_INFINITY, 0.0]);
        for (a, b) in [(face[0], face[1]), (face[1], face[2]), (face[2], face[0])] {
            let t = (y - a[1]) / (b[1] - a[1]);
            if (0.0..=1.0).contains(&t) {
                let crossing = [0, 2].map(|k| a[k] + t * (b[k] - a[k]));
                left = if crossing[0] < left[0] { crossing } else { left };
                right = if crossing[0] > right[0] { crossing } else { right };
            }
        }
        for column in between([left[0], right[0]], columns) {
            let t = ((column as f64 - left[0]) / (right[0] - left[0]).max(SLACK)).clamp(0.0, 1.0);
            visit(row * columns + column, left[1] + t * (right[1] - left[1]));
        }
    }
}

/// Gives `visit` each place where a segment passes between the centres of two cells that share a
/// side: the nearer cell, the farther one, and the height of the segment.
pub(crate) fn crossings(ends: [[f64; 3]; 2], grid: &Grid, mut visit: impl FnMut([usize; 2], f64)) {
    let ([a, b], strides) = (ends.map(|end| centred(grid, end)), [1, grid.size[0]]);
    for (along, across) in
        [(0, 1), (1, 0)].into_iter().filter(|&(k, _)| (a[k] - b[k]).abs() > SLACK)
    {
        for line in between(range([a[along], b[along]].into_iter()), grid.size[along]) {
            let t = ((line as f64 - a[along]) / (b[along] - a[along])).clamp(0.0, 1.0);
            let [place, z] = [across, 2].map(|k| a[k] + t * (b[k] - a[k]));
            if (0.0..grid.size[across] as f64 - 1.0).contains(&place) {
                let first = line * strides[along] + place as usize * strides[across];
                let second = first + strides[across];
                visit(if place.fract() < 0.5 { [first, second] } else { [second, first] }, z);
            }
        }
    }
}

/// The height of the highest face over the centre of each cell, or NaN, and how often faces at
/// different heights cover one.
pub(super) fn sample(shots: &Shots, grid: &Grid) -> (Vec<f64>, usize) {
    let (mut heights, mut overlaps) = (vec![f64::NAN; grid.size[0] * grid.size[1]], 0);
    for face in corners(shots) {
        scan(face, grid, |cell, z| {
            overlaps += usize::from((z - heights[cell]).abs() > 0.01 * grid.cell[0]);
            heights[cell] = heights[cell].max(z);
        });
    }
    (heights, overlaps)
}

/// Whether a face is steeper than 45°: whether its normal is nearer to level than to upright.
fn is_wall(face: Face) -> bool {
    let [x, y] =
        [[1, 2, 0], [2, 0, 1]].map(|axes| cross(face.map(|corner| axes.map(|k| corner[k]))));
    x * x + y * y > cross(face).powi(2)
}

/// Keeps walls that fall between the centres. Sand passes only between cells that share a side, so
/// wherever the edge of a wall runs between two such and over both, one is raised to it: that which
/// is nearly as high already, or else the nearer.
pub(super) fn raise_crests(shots: &Shots, grid: &Grid, heights: &mut [f64]) {
    for [a, b, c] in corners(shots).filter(|&face| is_wall(face)) {
        // The highest edge comes first, so that the others seldom have to raise anything.
        let mut edges = [[a, b], [b, c], [c, a]];
        edges.sort_by(|[a, b], [c, d]| (c[2] + d[2]).total_cmp(&(a[2] + b[2])));
        for ends in edges {
            crossings(ends, grid, |[near, far], z| {
                let short = [near, far].map(|cell| z - heights[cell]);
                let cell = if short[0].is_nan() || 2.0 * short[1] < short[0] { far } else { near };
                if short[0].min(short[1]) > 0.0 {
                    heights[cell] = z;
                }
            });
        }
    }
}

/// Takes away the ground where the boundaries say that there is none.
pub(super) fn clip(boundaries: &[Boundary], grid: &Grid, heights: &mut [f64]) {
    let mut boundaries = Vec::from_iter(boundaries);
    boundaries.sort_by_key(|boundary| boundary.encloses);
    let Some(first) = boundaries.first() else { return };
    let ([columns, rows], unbounded) = (grid.size, first.encloses != Enclosed::Site);
    let mut ground = vec![unbounded; heights.len()];
    for Boundary { encloses, corners } in boundaries {
        let corners = Vec::from_iter(corners.iter().map(|&[x, y]| centred(grid, [x, y, 0.0])));
        let mut cuts = Vec::new();
        for (a, b) in corners.iter().zip(corners.iter().cycle().skip(1)) {
            let crosses = |&row: &usize| (a[1] > row as f64) != (b[1] > row as f64);
            let rows = between(range([a[1], b[1]].into_iter()), rows).filter(crosses);
            cuts.extend(
                rows.map(|row| (row, a[0] + (row as f64 - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))),
            );
        }
        cuts.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        for &[(row, from), (_, to)] in cuts.as_chunks().0 {
            between([from, to], columns)
                .for_each(|k| ground[row * columns + k] = *encloses != Enclosed::Void);
        }
    }
    heights.iter_mut().zip(ground).filter(|(_, ground)| !ground).for_each(|(z, _)| *z = f64::NAN);
}
