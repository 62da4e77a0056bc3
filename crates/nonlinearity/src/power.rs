//! The law that ties the flux to the slope.

use crate::real::Real;
use crate::vector::{Vector, add_scaled, dot, norm, scale};

/// The function |q|^r / r, whose gradient |q|^(r−2)·q is the slope, as a fraction
/// of its bound, that drives a flux q.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PowerLaw {
    r: f64,
}

impl PowerLaw {
    /// The law with exponent r in [1, 2).
    pub fn new(r: f64) -> Self {
        Self { r }
    }

    /// The exponent r.
    #[inline]
    pub fn exponent(self) -> f64 {
        self.r
    }

    /// |q|^r / r.
    pub fn potential(self, flux: Vector) -> f64 {
        norm(flux).powf(self.r) / self.r
    }

    /// n^(r−1), the size of the gradient at a flux of size n > 0.
    #[inline(always)]
    pub fn gain<T: Real>(self, size: T) -> T {
        if self.r == 1.0 {
            return T::of(1.0);
        }
        size.each(|size| {
            let x = (self.r - 1.0) * size.ln();
            // Near r = 1 the series is exact to rounding, and much cheaper.
            if x.abs() < 1e-5 { 1.0 + x * (1.0 + 0.5 * x) } else { x.exp() }
        })
    }

    /// |q|^(r−2)·q, and zero at q = 0.
    #[inline(always)]
    pub fn gradient<T: Real>(self, flux: Vector<T>) -> Vector<T> {
        let size = norm(flux);
        scale((self.gain(size) / size).each(|x| if x < f64::INFINITY { x } else { 0.0 }), flux)
    }

    /// The law at a flux q with |q| smoothed to n = √(|q|² + μ²), for μ > 0.
    #[inline(always)]
    pub fn smoothed<T: Real>(self, flux: Vector<T>, mu: f64) -> Smoothed<T> {
        self.diffusive(flux, mu, T::of(0.0))
    }

    /// Likewise, with n no less than `threshold`. At r = 1 and a threshold of ν·M, this is Huber's
    /// law ∇w = −M·q / max(ν·M, |q|): a smaller flux is diffusion alone.
    #[inline(always)]
    pub fn diffusive<T: Real>(self, flux: Vector<T>, mu: f64, threshold: T) -> Smoothed<T> {
        let own = (dot(flux, flux) + T::of(mu * mu)).each(f64::sqrt);
        let size = own.each_with(threshold, |own, least| if own < least { least } else { own });
        let sliding = own.each_with(threshold, |own, least| if own < least { 0.0 } else { 1.0 });
        let inverse = T::of(1.0) / size;
        let direction = scale(inverse, flux);
        Smoothed { direction, inverse, gain: self.gain(size), sliding, r: self.r }
    }
}

/// The smoothed law n^(r−1)·q/n at one flux, with its primal-dual linearization,
/// in which an independent direction z stands for q/n.
#[derive(Debug, Clone, Copy)]
pub struct Smoothed<T = f64> {
    direction: Vector<T>,
    inverse: T,
    gain: T,
    sliding: T,
    r: f64,
}

impl<T: Real> Smoothed<T> {
    /// u = q/n.
    #[inline(always)]
    pub fn direction(&self) -> Vector<T> {
        self.direction
    }

    /// n^(r−1).
    #[inline(always)]
    pub fn gain(&self) -> T {
        self.gain
    }

    /// 1 where the slope is held by its bound, and 0 where the flux is diffusion alone. There the
    /// law is linear, and M·q/n does not depend on M.
    #[inline(always)]
    pub fn sliding(&self) -> T {
        self.sliding
    }

    /// n^(r−2).
    #[inline(always)]
    pub fn viscosity(&self) -> T {
        self.gain * self.inverse
    }

    /// The change in the law for a change dq in the flux:
    /// n^(r−2)·(I − (2 − r)·(z uᵀ + u zᵀ)/2)·dq. It is positive definite for |z| ≤ 1.
    #[inline(always)]
    pub fn tangent(&self, z: Vector<T>, change: Vector<T>) -> Vector<T> {
        scale(self.viscosity(), self.deflate(2.0 - self.r, z, change))
    }

    /// Newton's next direction, u + (I − (z uᵀ + u zᵀ)/2)·dq/n.
    #[inline(always)]
    pub fn next_direction(&self, z: Vector<T>, change: Vector<T>) -> Vector<T> {
        add_scaled(self.direction, self.inverse, self.deflate(1.0, z, change))
    }

    #[inline(always)]
    fn deflate(&self, weight: f64, z: Vector<T>, v: Vector<T>) -> Vector<T> {
        let (u, half) = (self.direction, T::of(-0.5 * weight) * self.sliding);
        add_scaled(add_scaled(v, half * dot(u, v), z), half * dot(z, v), u)
    }
}
