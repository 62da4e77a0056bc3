//! The numbers that the laws compute in.

use std::ops::{Add, Div, Mul};

use crate::lanes::Lanes;

/// An `f64`, or several that the shipped solvers compute with at once.
///
/// It cannot be named or implemented outside this crate.
pub trait Real: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    /// A constant.
    fn of(value: f64) -> Self;

    /// A function of each number.
    fn each(self, function: impl Fn(f64) -> f64) -> Self;

    /// A function of each number and its partner in `other`.
    fn each_with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        function(self)
    }

    #[inline(always)]
    fn each_with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        function(self, other)
    }
}

impl Real for Lanes {
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::splat(value)
    }

    #[inline(always)]
    fn each(self, function: impl Fn(f64) -> f64) -> Self {
        Self::from_fn(|k| function(self.0[k]))
    }

    #[inline(always)]
    fn each_with(self, other: Self, function: impl Fn(f64, f64) -> f64) -> Self {
        Self::from_fn(|k| function(self.0[k], other.0[k]))
    }
}
