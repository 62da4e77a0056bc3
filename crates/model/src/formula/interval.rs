//! Intervals, and their arithmetic. Rounding is not directed.

use std::ops::{Add, Mul, Neg, Sub};

/// The numbers from `low` to `high`, either of which may be infinite.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const ALL: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };
    pub const ZERO: Self = Self::point(0.0);

    pub const fn point(value: f64) -> Self {
        Self { low: value, high: value }
    }

    /// The least that holds some values. A NaN could be anything.
    pub fn around(values: impl IntoIterator<Item = f64>) -> Self {
        let empty = Self { low: f64::INFINITY, high: f64::NEG_INFINITY };
        let join = |hull: Self, value: f64| match value.is_nan() {
            true => Self::ALL,
            false => hull.hull(Self::point(value)),
        };
        values.into_iter().fold(empty, join)
    }

    pub fn hull(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }

    pub fn width(self) -> f64 {
        self.high - self.low
    }

    pub fn is_point(self) -> bool {
        self.low == self.high
    }

    pub fn contains(self, value: f64) -> bool {
        self.low <= value && value <= self.high
    }

    /// How far it reaches beyond another, at both ends together.
    pub fn excess_over(self, other: Self) -> f64 {
        (self.high - other.high).max(0.0) + (other.low - self.low).max(0.0)
    }

    /// Its part within another, or the nearest end of that.
    pub fn clamp(self, limits: Self) -> Self {
        Self::around(self.ends().map(|end| end.clamp(limits.low, limits.high)))
    }

    pub fn recip(self) -> Self {
        if self.contains(0.0) { Self::ALL } else { Self::around(self.ends().map(f64::recip)) }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self { low: -self.high, high: -self.low }
    }
}

impl Add for Interval {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self::around([self.low + other.low, self.high + other.high])
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    /// An infinite end is never reached, so zero times it is zero.
    fn mul(self, other: Self) -> Self {
        let product = |a: f64, b: f64| if a == 0.0 || b == 0.0 { 0.0 } else { a * b };
        let products = self.ends().map(|a| other.ends().map(|b| product(a, b)));
        Self::around(products.into_iter().flatten())
    }
}
