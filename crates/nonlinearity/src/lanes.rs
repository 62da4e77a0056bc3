//! Arithmetic on several cells at once, for the shipped solvers; not a supported API.
//!
//! Each lane is rounded as a lone `f64` would be, with no fused operations, so the
//! instructions that a processor has change no result.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

/// The number of cells in a pack.
pub const LANES: usize = 4;

/// One number for each cell of a pack.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[repr(align(32))]
pub struct Lanes(pub [f64; LANES]);

impl Lanes {
    /// Zero in every lane.
    pub const ZERO: Self = Self::splat(0.0);
    /// One in every lane.
    pub const ONE: Self = Self::splat(1.0);

    /// One number in every lane.
    #[inline(always)]
    pub const fn splat(value: f64) -> Self {
        Self([value; LANES])
    }

    /// The number that a function gives for each lane.
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        Self([value(0), value(1), value(2), value(3)])
    }

    /// The square roots.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self::from_fn(|k| self.0[k].sqrt())
    }

    /// The greater in each lane; `self` where either is NaN.
    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self::from_fn(|k| if other.0[k] > self.0[k] { other.0[k] } else { self.0[k] })
    }

    /// The lesser in each lane; `self` where either is NaN.
    #[inline(always)]
    pub fn min(self, other: Self) -> Self {
        Self::from_fn(|k| if other.0[k] < self.0[k] { other.0[k] } else { self.0[k] })
    }

    /// The sum of the lanes.
    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }

    /// The greatest lane.
    #[inline(always)]
    pub fn greatest(self) -> f64 {
        self.0.into_iter().fold(f64::NEG_INFINITY, f64::max)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident) => {
        impl $name for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self::from_fn(|k| self.0[k].$method(other.0[k]))
            }
        }

        impl $name<Lanes> for f64 {
            type Output = Lanes;

            #[inline(always)]
            fn $method(self, other: Lanes) -> Lanes {
                Lanes::splat(self).$method(other)
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Neg for Lanes {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self::from_fn(|k| -self.0[k])
    }
}
