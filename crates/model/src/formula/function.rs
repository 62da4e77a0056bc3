//! The functions and operators that a formula may use, with their derivatives.

use std::f64::consts::LN_10;

/// A function of one value.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Unary {
    Negate,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

impl Unary {
    #[inline]
    pub fn apply(self, a: f64) -> f64 {
        match self {
            Self::Negate => -a,
            Self::Abs => a.abs(),
            Self::Sign if a == 0.0 => 0.0,
            Self::Sign => a.signum(),
            Self::Floor => a.floor(),
            Self::Ceil => a.ceil(),
            Self::Round => a.round(),
            Self::Sqrt => a.sqrt(),
            Self::Cbrt => a.cbrt(),
            Self::Exp => a.exp(),
            Self::Ln => a.ln(),
            Self::Log10 => a.log10(),
            Self::Sin => a.sin(),
            Self::Cos => a.cos(),
            Self::Tan => a.tan(),
            Self::Asin => a.asin(),
            Self::Acos => a.acos(),
            Self::Atan => a.atan(),
            Self::Sinh => a.sinh(),
            Self::Cosh => a.cosh(),
            Self::Tanh => a.tanh(),
        }
    }

    /// The derivative at `a`, where the function has this `value`. At a jump, and at the kink of
    /// `abs`, it is zero.
    pub fn derivative(self, a: f64, value: f64) -> f64 {
        match self {
            Self::Negate => -1.0,
            Self::Abs => Self::Sign.apply(a),
            Self::Sign | Self::Floor | Self::Ceil | Self::Round => 0.0,
            Self::Sqrt => 0.5 / value,
            Self::Cbrt => 1.0 / (3.0 * value * value),
            Self::Exp => value,
            Self::Ln => 1.0 / a,
            Self::Log10 => 1.0 / (a * LN_10),
            Self::Sin => a.cos(),
            Self::Cos => -a.sin(),
            Self::Tan => 1.0 + value * value,
            Self::Asin => 1.0 / (1.0 - a * a).sqrt(),
            Self::Acos => -1.0 / (1.0 - a * a).sqrt(),
            Self::Atan => 1.0 / (1.0 + a * a),
            Self::Sinh => a.cosh(),
            Self::Cosh => a.sinh(),
            Self::Tanh => 1.0 - value * value,
        }
    }
}

/// A function of two values.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Binary {
    Power,
    Atan2,
    Mod,
    Min,
    Max,
    Hypot,
    Or,
    And,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Binary {
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        let unless_nan = |result: f64| if a.is_nan() || b.is_nan() { f64::NAN } else { result };
        let truth = |holds: bool| unless_nan(f64::from(holds));
        match self {
            Self::Power if b == 2.0 => a * a,
            Self::Power => unless_nan(a.powf(b)),
            Self::Atan2 => a.atan2(b),
            Self::Mod => a.rem_euclid(b),
            Self::Min => unless_nan(a.min(b)),
            Self::Max => unless_nan(a.max(b)),
            Self::Hypot => a.hypot(b),
            Self::Or => truth(a != 0.0 || b != 0.0),
            Self::And => truth(a != 0.0 && b != 0.0),
            Self::Less => truth(a < b),
            Self::AtMost => truth(a <= b),
            Self::Greater => truth(a > b),
            Self::AtLeast => truth(a >= b),
        }
    }

    /// The partial derivatives in `a` and in `b`, where the function has this `value`.
    pub fn derivatives(self, a: f64, b: f64, value: f64) -> (f64, f64) {
        match self {
            Self::Power => (b * a.powf(b - 1.0), value * a.ln()),
            Self::Atan2 => (b / (a * a + b * b), -a / (a * a + b * b)),
            Self::Mod => (1.0, -a.div_euclid(b)),
            Self::Min | Self::Max if value == a => (1.0, 0.0),
            Self::Min | Self::Max => (0.0, 1.0),
            Self::Hypot if value > 0.0 => (a / value, b / value),
            _ => (0.0, 0.0),
        }
    }
}
