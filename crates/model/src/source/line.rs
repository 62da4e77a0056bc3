//! A unit volume at a point or along a line.

use std::f64::consts::PI;

use sandflux_mesh::Point;

use super::footprint::{Footprint, Ground};
use crate::plane::{Bounds, cross, dot, minus, norm};

/// The moments λᵢ(at) of a point. On a facet or a vertex, the cells there share it by
/// the angles that they fill, as they would share a small disc.
pub(super) fn point(ground: &Ground, at: Point) -> Footprint {
    let mesh = &*ground.mesh;
    let holder = |cell: usize| {
        let shares = mesh.barycentric(cell, at);
        let slack = mesh.barycentric_gradients(cell).map(|g| ground.slack * norm(g));
        let corners = || 0..mesh.corners();
        if !corners().all(|i| shares[i] >= -slack[i]) {
            return None;
        }
        let angle = match corners().filter(|&i| shares[i] > slack[i]).collect::<Vec<_>>()[..] {
            [corner] if mesh.dim() == 2 => {
                let side =
                    |k| minus(mesh.corner(cell, (corner + k) % 3), mesh.corner(cell, corner));
                cross(side(1), side(2)).abs().atan2(dot(side(1), side(2)))
            }
            _ => PI,
        };
        Some((cell, angle, shares))
    };
    let holders: Vec<_> = ground.cells_near(Bounds::around([at])).filter_map(holder).collect();
    let full: f64 = holders.iter().map(|&(_, angle, _)| angle).sum();
    let mut footprint = Footprint::default();
    for (cell, angle, shares) in holders {
        footprint.add(cell, angle / full, shares);
    }
    footprint
}

/// The moments (1/L) ∫ λᵢ ds of a line of length L through these points.
pub(super) fn line(ground: &Ground, points: &[Point]) -> Footprint {
    let length = |ends: &[Point]| norm(minus(ends[1], ends[0]));
    let total: f64 = points.windows(2).map(length).sum();
    if total <= ground.slack {
        return point(ground, points[0]);
    }
    let mut footprint = Footprint::default();
    for ends in points.windows(2) {
        add_segment(ground, [ends[0], ends[1]], length(ends) / total, &mut footprint);
    }
    footprint.closed()
}

/// The part `enter..leave` of a segment that lies in a cell.
struct Crossing {
    cell: usize,
    enter: f64,
    leave: f64,
}

/// Spreads a volume along a segment. Where it follows an edge, both cells get half.
fn add_segment(ground: &Ground, ends: [Point; 2], volume: f64, footprint: &mut Footprint) {
    let mesh = &*ground.mesh;
    let span = minus(ends[1], ends[0]);
    let crossing = |cell: usize| {
        let (start, gradients) =
            (mesh.barycentric(cell, ends[0]), mesh.barycentric_gradients(cell));
        let (mut enter, mut leave) = (0.0_f64, 1.0_f64);
        for corner in 0..mesh.corners() {
            let depth = start[corner] + ground.slack * norm(gradients[corner]);
            let change = dot(gradients[corner], span);
            if change > 0.0 {
                enter = enter.max(-depth / change);
            } else if change < 0.0 {
                leave = leave.min(-depth / change);
            } else if depth < 0.0 {
                return None;
            }
        }
        (enter < leave).then_some(Crossing { cell, enter, leave })
    };
    let mut ahead: Vec<_> = ground.cells_near(Bounds::around(ends)).filter_map(crossing).collect();
    ahead.sort_by(|a, b| b.enter.total_cmp(&a.enter));
    let mut cuts: Vec<f64> = ahead.iter().flat_map(|c| [c.enter, c.leave]).collect();
    cuts.sort_by(f64::total_cmp);

    let mut present = Vec::new();
    for piece in cuts.windows(2) {
        while let Some(next) = ahead.pop_if(|next| next.enter <= piece[0]) {
            present.push(next);
        }
        present.retain(|crossing| crossing.leave > piece[0]);
        let middle = span.map(|x| x * piece[0].midpoint(piece[1]));
        for &Crossing { cell, .. } in &present {
            let share = (piece[1] - piece[0]) / present.len() as f64;
            footprint.add(cell, volume * share, ground.barycentric(cell, ends[0], middle));
        }
    }
}
