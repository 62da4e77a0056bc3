//! The path of sand over bare ground that is steeper than its slope of repose.

use sandflux_mesh::plane::{cross, distance, dot, minus};

use crate::halt::Halt;
use crate::pile::Pile;
use crate::stars::Stars;
use crate::station::Station;

/// A relative excess of slope below this is rounding.
const ROUNDING: f64 = 1e-9;

/// Extends a stream down the fall line from its last station. It ends at the first sand, where
/// the ground is no steeper than k0, or at an outlet.
///
/// It follows the ground and not the surface, since a path over a pile slides off its ridge.
pub fn run(pile: &Pile<impl Stars>, stream: &mut Vec<Station>) -> Result<(), Halt> {
    // Each move descends, so only rounding could bring a stream to this length.
    for _ in 0..16 * pile.ground.len() {
        let last = &stream[stream.len() - 1];
        let on_sand = last.vertices().all(|vertex| !pile.is_bare(vertex));
        if on_sand || (stream.len() > 1 && last.is_outlet(&pile.stars)) {
            return Ok(());
        }
        let Some(next) = descend(pile, last, &stream[0]) else { return Ok(()) };
        stream.push(next);
    }
    Err(Halt::Unsettled("a stream of sand came to no end"))
}

/// Where the steepest way down from a station leaves its cell, if it is steeper than k0. It runs
/// across a triangle, or else along an edge: in a gully, or beside a wall.
///
/// Of two ways that are as steep, it takes the one on the side of its `source`.
pub fn descend(pile: &Pile<impl Stars>, from: &Station, source: &Station) -> Option<Station> {
    let stars = &pile.stars;
    let mut best = (pile.repose, None::<Station>);
    let range = |end: &Station| distance(end.point(stars), source.point(stars));
    let mut consider = |way: Option<(f64, Station)>| {
        let Some((slope, end)) = way else { return };
        let is_nearer = || best.1.is_some_and(|other| range(&end) < range(&other));
        if slope > best.0 * (1.0 + ROUNDING) || (slope > best.0 * (1.0 - ROUNDING) && is_nearer()) {
            best = (slope, Some(end));
        }
    };
    let along = |high: u32, low: u32| {
        let drop = pile.ground[high as usize] - pile.ground[low as usize];
        Some((drop / distance(stars.point(high), stars.point(low)), Station::vertex(low)))
    };
    match *from.corners() {
        [(a, _)] => {
            for [p, q] in stars.wedges(a) {
                consider(along(a, p));
                consider((p != q).then(|| across(pile, from, [a, p, q])).flatten());
            }
        }
        [(a, _), (b, _)] => {
            consider(along(a, b));
            consider(along(b, a));
            stars.beside([a, b]).for_each(|c| consider(across(pile, from, [a, b, c])));
        }
        _ => consider(across(pile, from, [0, 1, 2].map(|k| from.corners()[k].0))),
    }
    best.1
}

/// The slope of a triangle, and where its fall line through a station leaves it; `None` if the
/// line leaves at once. Along it the barycentric coordinates change as −∇λᵢ·∇w0.
fn across(pile: &Pile<impl Stars>, from: &Station, triangle: [u32; 3]) -> Option<(f64, Station)> {
    let [a, b, c] = triangle.map(|vertex| pile.stars.point(vertex));
    let (u, v) = (minus(b, a), minus(c, a));
    let scale = 1.0 / cross(u, v);
    let (second, third) = ([v[1] * scale, -v[0] * scale], [-u[1] * scale, u[0] * scale]);
    let [low, mid, high] = triangle.map(|vertex| pile.ground[vertex as usize]);
    let gradient = [0, 1].map(|k| (mid - low) * second[k] + (high - low) * third[k]);
    let [second, third] = [second, third].map(|basis| -dot(basis, gradient));
    let rates = [-second - third, second, third];
    let weights = triangle.map(|vertex| from.weight(vertex));
    let falling = (0..3).filter(|&k| rates[k] < 0.0);
    let time = falling.map(|k| weights[k] / -rates[k]).min_by(f64::total_cmp)?;
    let end = Station::mean((0..3).map(|k| (triangle[k], weights[k] + time * rates[k])));
    (time > 0.0).then(|| (dot(gradient, gradient).sqrt(), end))
}
