//! Tells whether a source lies on a divide: a ridge or a peak, from which the ground falls steeply
//! away in opposite directions.
//!
//! A cone there sends all its sand down whichever side is lower by a hair, and on a mesh that is
//! chance. Such a source is poured as an area, which shares it.

use sandflux_mesh::plane::{distance, dot, minus};
use sandflux_scheme::Point;

use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::{Spout, Station};
use crate::stream;

/// A source is on a divide if this share of it falls on vertices that are.
const SHARE: f64 = 0.3;
/// How far each flank must fall more steeply than the repose, in units of k0·h. Less is roughness.
const FLANK: f64 = 8.0;

/// Whether these spouts are on a divide, whose flanks are within the reach of their pile.
pub fn holds(pile: &Pile<impl Stars>, spouts: &[Spout]) -> bool {
    let total: f64 = spouts.iter().map(|(_, volume)| volume).sum();
    let height = (total / pile.cone(1.0)).powf(1.0 / (pile.stars.dim() + 1) as f64);
    let on_divide = |vertex: u32| {
        let reach = (height + pile.thickness[vertex as usize]) / pile.repose;
        let level = pile.ground[vertex as usize] + 1e-6 * pile.fall(vertex);
        let starts = pile.stars.neighbours(vertex).filter(|&v| pile.ground[v as usize] <= level);
        let flanks: Vec<Point> = starts.filter_map(|v| flank(pile, vertex, v, reach)).collect();
        f64::from(flanks.iter().any(|&a| flanks.iter().any(|&b| dot(a, b) < 0.0)))
    };
    spouts.iter().map(|(at, volume)| volume * at.value(on_divide)).sum::<f64>() > SHARE * total
}

/// Follows the steepest edges of the ground down from a neighbour of `top`. If they lead down a flank
/// that begins within `reach`, gives its fall line: the sum of those on the way.
fn flank(pile: &Pile<impl Stars>, top: u32, mut at: u32, reach: f64) -> Option<Point> {
    let (stars, mut fallen, mut line) = (&pile.stars, 0.0, [0.0; 2]);
    while fallen < FLANK * pile.fall(top) {
        let (here, point) = (Station::vertex(at), stars.point(at));
        let drop = |to: u32| pile.ground[at as usize] - pile.ground[to as usize];
        let ways = stars.neighbours(at).map(|to| (drop(to) / distance(point, stars.point(to)), to));
        let (slope, next) = ways.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if slope <= 0.0 {
            return None;
        } else if let Some(below) = stream::descend(pile, &here, &here) {
            let step = minus(below.point(stars), point);
            (fallen, line) = (fallen + drop(next), [line[0] + step[0], line[1] + step[1]]);
        } else if distance(stars.point(top), point) > reach {
            return None;
        }
        at = next;
    }
    Some(line)
}

#[cfg(test)]
mod tests {
    use sandflux_raster::{Grid, Raster};

    use super::*;
    use crate::{Marching, Walls};

    /// Whether a point is on a divide of some ground, which is given by the distance from a diagonal.
    fn is_divide(height: impl Fn(f64) -> f64, aside: i64) -> bool {
        let grid = Grid { size: [60; 2], origin: [0.0; 2], cell: [0.5; 2] };
        let ground = Raster::from_fn(grid, |[x, y]| height((x - y) / 2f64.sqrt()));
        let pile = Marching::on_raster(&ground, 0.67, Walls::default()).pile;
        holds(&pile, &[(Station::vertex(pile.stars.vertex([30, 30 + aside])), 20.0)])
    }

    #[test]
    fn only_the_top_of_a_steep_ridge_is_a_divide() {
        assert!(is_divide(|across| -across.abs(), 0) && is_divide(|across| -across.hypot(1.5), 0));
        assert!(!is_divide(|across| -across.abs(), 2), "its flank");
        assert!(!is_divide(|across| -0.5 * across.abs(), 0), "a gentle ridge");
        assert!(!is_divide(|across| -across.abs().min(1.0), 0), "a low ridge");
        assert!(!is_divide(|across| across.abs(), 0), "a gully");
    }
}
