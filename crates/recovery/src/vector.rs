//! Arithmetic on vectors of the plane.

pub use sandflux_mesh::plane::length;
pub(crate) use sandflux_mesh::plane::{cross, dot, minus};
use sandflux_scheme::Point;

/// a + s·b.
#[inline]
pub(crate) fn plus(a: Point, s: f64, b: Point) -> Point {
    [a[0] + s * b[0], a[1] + s * b[1]]
}

/// `a`, or zero unless it points the way of `direction`.
#[inline]
pub(crate) fn along(a: Point, direction: Point) -> Point {
    if dot(a, direction) > 0.0 { a } else { [0.0; 2] }
}
