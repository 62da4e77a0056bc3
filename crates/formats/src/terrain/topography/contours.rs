//! Tells a contour at height zero from a line that was drawn in plan.

use sandflux_mesh::Point;
use sandflux_mesh::plane::{cross, minus};

use crate::terrain::drawing::{Figure, Shape};
use crate::terrain::grid::bounds;

/// Lines are compared in pieces of so many segments, whose boxes mostly lie apart.
const PIECE: usize = 32;

/// The contours of a drawing whose sequence of levels leads to zero.
pub(super) struct Contours {
    pieces: Vec<([Point; 2], Vec<[f64; 3]>)>,
}

impl Contours {
    /// `None` unless level lines lie one and two intervals from zero, or one interval to each side.
    pub fn reaching_zero(figures: &[Figure]) -> Option<Self> {
        let is_contour = |figure: &&Figure| {
            let is_level = figure.points.iter().all(|point| point[2] == figure.points[0][2]);
            figure.shape == Shape::Line && is_level && !figure.is_at_zero()
        };
        let contours = || figures.iter().filter(is_contour);
        let level = |figure: &Figure| figure.points[0][2];
        let nearest = contours().map(level).min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
        let steps = || contours().map(|figure| level(figure) / nearest);
        let has = |step: f64| steps().any(|own| (own - step).abs() < 1e-3);
        (has(2.0) || has(-1.0)).then(|| {
            let pieces = contours().flat_map(|figure| pieces(&figure.points));
            Self { pieces: pieces.map(|piece| (bounds(piece), piece.to_vec())).collect() }
        })
    }

    /// Whether a line can be one of them, which it is not if it crosses any.
    pub fn admit(&self, line: &[[f64; 3]]) -> bool {
        !pieces(line).any(|own| {
            let [low, high] = bounds(own);
            let meets = |[least, most]: &[Point; 2]| {
                (0..2).all(|k| least[k] <= high[k] && most[k] >= low[k])
            };
            let near = self.pieces.iter().filter(|(bounds, _)| meets(bounds));
            near.flat_map(|(_, piece)| piece.windows(2))
                .any(|a| own.windows(2).any(|b| straddles(a, b) && straddles(b, a)))
        })
    }
}

fn pieces(line: &[[f64; 3]]) -> impl Iterator<Item = &[[f64; 3]]> {
    (0..line.len()).step_by(PIECE).map(|start| &line[start..line.len().min(start + PIECE + 1)])
}

/// Whether the ends of one segment lie on different sides of the line through another.
fn straddles(segment: &[[f64; 3]], other: &[[f64; 3]]) -> bool {
    let plan = |[x, y, _]: [f64; 3]| [x, y];
    let way = minus(plan(other[1]), plan(other[0]));
    let is_left = |point: [f64; 3]| cross(way, minus(plan(point), plan(other[0]))) > 0.0;
    is_left(segment[0]) != is_left(segment[1])
}
