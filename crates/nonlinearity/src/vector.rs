//! Vectors in the plane.

use crate::real::Real;

/// A vector in the plane.
pub type Vector<T = f64> = [T; 2];

/// a·b.
#[inline(always)]
pub fn dot<T: Real>(a: Vector<T>, b: Vector<T>) -> T {
    a[0] * b[0] + a[1] * b[1]
}

/// |a|.
#[inline(always)]
pub fn norm<T: Real>(a: Vector<T>) -> T {
    dot(a, a).each(f64::sqrt)
}

/// s·a.
#[inline(always)]
pub fn scale<T: Real>(s: T, a: Vector<T>) -> Vector<T> {
    [s * a[0], s * a[1]]
}

/// a + s·b.
#[inline(always)]
pub fn add_scaled<T: Real>(a: Vector<T>, s: T, b: Vector<T>) -> Vector<T> {
    [a[0] + s * b[0], a[1] + s * b[1]]
}

/// The nearest point to `a` in the ball of this radius about the origin.
#[inline]
pub fn project_onto_ball(a: Vector, radius: f64) -> Vector {
    let square = dot(a, a);
    if square <= radius * radius { a } else { scale(radius / square.sqrt(), a) }
}
