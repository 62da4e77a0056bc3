//! Arithmetic on points of the plane.

use crate::Point;

/// The vector from `a` to `b`.
#[inline]
pub(crate) fn span(a: Point, b: Point) -> Point {
    [b[0] - a[0], b[1] - a[1]]
}

/// a − b.
#[inline]
pub fn minus(a: Point, b: Point) -> Point {
    span(b, a)
}

#[inline]
pub fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

#[inline]
pub fn cross(a: Point, b: Point) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The Euclidean length.
#[inline]
pub fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

#[inline]
pub fn distance(a: Point, b: Point) -> f64 {
    length(span(a, b))
}

/// a + t·(b − a).
#[inline]
pub fn along(a: Point, b: Point, t: f64) -> Point {
    [a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1])]
}

/// The radius ∛(3V/(π·k)) of the cone of slope k that holds a volume V.
pub fn cone_radius(volume: f64, slope: f64) -> f64 {
    (3.0 * volume / (std::f64::consts::PI * slope)).cbrt()
}

/// The t in [0, 1] that brings a + t·(b − a) nearest to `point`.
#[inline]
pub(crate) fn foot(a: Point, b: Point, point: Point) -> f64 {
    (dot(span(a, point), span(a, b)) / dot(span(a, b), span(a, b))).clamp(0.0, 1.0)
}

/// The box that holds nothing, from which [`enclose`] starts.
pub(crate) const EMPTY: [Point; 2] = [[f64::INFINITY; 2], [f64::NEG_INFINITY; 2]];

/// A box grown to hold a point.
#[inline]
pub(crate) fn enclose([low, high]: [Point; 2], p: Point) -> [Point; 2] {
    [[low[0].min(p[0]), low[1].min(p[1])], [high[0].max(p[0]), high[1].max(p[1])]]
}

/// The lower left and upper right corners of the box around some points.
pub(crate) fn bounds(points: &[Point]) -> [Point; 2] {
    points.iter().copied().fold(EMPTY, enclose)
}

/// The sides of a closed ring of corners.
pub(crate) fn sides(ring: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    (0..ring.len()).map(|k| [ring[k], ring[(k + 1) % ring.len()]])
}

/// The area within a ring, |Σ (aᵢ − a₀) × (aᵢ₊₁ − a₀)| / 2.
pub(crate) fn ring_area(ring: &[Point]) -> f64 {
    sides(ring).map(|[a, b]| cross(span(ring[0], a), span(ring[0], b))).sum::<f64>().abs() / 2.0
}

/// The x at which a side crosses the height `y`. A side holds its lower end only, so that a
/// ring is crossed an even number of times.
#[inline]
pub(crate) fn crossing([a, b]: [Point; 2], y: f64) -> Option<f64> {
    ((a[1] <= y) != (b[1] <= y)).then(|| a[0] + (y - a[1]) / (b[1] - a[1]) * (b[0] - a[0]))
}
