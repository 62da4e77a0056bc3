//! Vectors in the plane.

/// A vector in the plane.
pub type Vector = [f64; 2];

/// a·b.
#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// |a|.
#[inline]
pub fn norm(a: Vector) -> f64 {
    dot(a, a).sqrt()
}

/// s·a.
#[inline]
pub fn scale(s: f64, a: Vector) -> Vector {
    [s * a[0], s * a[1]]
}

/// a + s·b.
#[inline]
pub fn add_scaled(a: Vector, s: f64, b: Vector) -> Vector {
    [a[0] + s * b[0], a[1] + s * b[1]]
}

/// The nearest point to `a` in the ball of this radius about the origin.
#[inline]
pub fn project_onto_ball(a: Vector, radius: f64) -> Vector {
    let square = dot(a, a);
    if square <= radius * radius { a } else { scale(radius / square.sqrt(), a) }
}
