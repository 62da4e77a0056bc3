//! The path of sand over bare ground that is steeper than its slope of repose.

use sandflux_mesh::plane::{cross, distance, dot, minus};
use sandflux_scheme::Point;

use crate::pile::Pile;
use crate::stars::Stars;

/// A barycentric coordinate, or a relative excess of slope, below this is rounding.
const ROUNDING: f64 = 1e-9;

/// A point of the mesh: at a vertex, on an edge or in a triangle.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Station {
    corners: [(u32, f64); 3],
    count: usize,
}

impl Station {
    pub fn vertex(vertex: u32) -> Self {
        Self { corners: [(vertex, 1.0); 3], count: 1 }
    }

    /// The mean of some corners of one cell, by weights with a positive sum.
    pub fn mean(corners: impl Iterator<Item = (u32, f64)> + Clone) -> Self {
        let least = ROUNDING * corners.clone().map(|(_, weight)| weight).sum::<f64>();
        let kept = corners.filter(|&(_, weight)| weight > least);
        let total: f64 = kept.clone().map(|(_, weight)| weight).sum();
        let mut station = Self { corners: [(0, 0.0); 3], count: 0 };
        for (vertex, weight) in kept {
            station.corners[station.count] = (vertex, weight / total);
            station.count += 1;
        }
        station
    }

    /// The vertices that it lies between, with their barycentric coordinates.
    pub fn corners(&self) -> &[(u32, f64)] {
        &self.corners[..self.count]
    }

    pub fn vertices(&self) -> impl Iterator<Item = u32> {
        self.corners().iter().map(|&(vertex, _)| vertex)
    }

    pub fn value(&self, at_vertex: impl Fn(u32) -> f64) -> f64 {
        self.corners().iter().map(|&(vertex, weight)| weight * at_vertex(vertex)).sum()
    }

    pub fn point(&self, stars: &Stars) -> Point {
        [0, 1].map(|axis| self.value(|vertex| stars.point(vertex)[axis]))
    }

    fn weight(&self, vertex: u32) -> f64 {
        self.corners().iter().find(|corner| corner.0 == vertex).map_or(0.0, |corner| corner.1)
    }

    /// Whether it is on a part of the boundary over which sand leaves.
    pub fn is_outlet(&self, stars: &Stars) -> bool {
        self.vertices().all(|vertex| stars.outlets[vertex as usize])
            && match *self.corners() {
                [_] => true,
                [(a, _), (b, _)] => stars.beside([a, b]).count() == 1,
                _ => false,
            }
    }
}

/// Extends a stream down the fall line from its last station. It ends at the first sand, where
/// the ground is no steeper than k0, or at an outlet.
///
/// It follows the ground and not the surface, since a path over a pile slides off its ridge.
pub fn run(pile: &Pile, stream: &mut Vec<Station>) {
    // Each move descends, so only rounding could bring a stream to this length.
    let most = 16 * pile.ground.len();
    while let Some(last) = stream.last().filter(|_| stream.len() < most) {
        let on_sand = last.vertices().all(|vertex| !pile.is_bare(vertex));
        if on_sand || (stream.len() > 1 && last.is_outlet(&pile.stars)) {
            return;
        }
        let Some(next) = descend(pile, last, &stream[0]) else { return };
        stream.push(next);
    }
}

/// Where the steepest way down from a station leaves its cell, if it is steeper than k0. It runs
/// across a triangle, or else along an edge: in a gully, or beside a wall.
///
/// Of two ways that are as steep, it takes the one on the side of its `source`.
pub fn descend(pile: &Pile, from: &Station, source: &Station) -> Option<Station> {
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
            for &[p, q] in stars.wedges(a) {
                consider(along(a, p));
                consider((p != q).then(|| across(pile, from, [a, p, q])).flatten());
            }
        }
        [(a, _), (b, _)] => {
            consider(along(a, b));
            consider(along(b, a));
            stars.beside([a, b]).for_each(|c| consider(across(pile, from, [a, b, c])));
        }
        _ => consider(across(pile, from, from.corners.map(|corner| corner.0))),
    }
    best.1
}

/// The slope of a triangle, and where its fall line through a station leaves it; `None` if the
/// line leaves at once. Along it the barycentric coordinates change as −∇λᵢ·∇w0.
fn across(pile: &Pile, from: &Station, triangle: [u32; 3]) -> Option<(f64, Station)> {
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
