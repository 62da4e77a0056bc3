//! What a sweep can vary, and when its errors are taken.

use std::fmt;

use serde::Deserialize;

/// A parameter that a sweep can vary.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// The size of the cells.
    H,
    /// The time step.
    Tau,
    /// The exponent of the flux law.
    R,
    /// The width of M_ε.
    Epsilon,
    /// The Gmsh file. Its value is the mean size of its cells.
    Mesh,
    /// One of the scheme's options.
    Option,
    /// The slope or the angle of repose.
    Repose,
    /// The most cells that an adapted mesh may have.
    Cells,
    /// The diffusion ν.
    Diffusion,
}

impl Parameter {
    /// Its key in a case, or in a study's changes to one.
    pub fn name(self) -> &'static str {
        ["h", "tau", "r", "epsilon", "mesh", "option", "repose", "cells", "diffusion"]
            [self as usize]
    }

    /// Its symbol in the paper, or else its name.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Tau => "τ",
            Self::Epsilon => "ε",
            Self::Diffusion => "ν",
            _ => self.name(),
        }
    }

    /// The distance of a value from its limit, in which orders are taken: r − 1 for r.
    pub fn abscissa(self, value: f64) -> f64 {
        value - self.limit()
    }

    pub(crate) fn limit(self) -> f64 {
        if self == Self::R { 1.0 } else { 0.0 }
    }

    /// Whether a series is known to approach a limit, so that its runs can be put in order.
    pub(crate) fn refines(self) -> bool {
        !matches!(self, Self::Option | Self::Repose)
    }
}

/// A norm in time, of the errors eₖ at a sweep's times tₖ and at the end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[non_exhaustive]
pub enum TimeNorm {
    /// Σ (tₖ − tₖ₋₁) eₖ.
    L1,
    /// (Σ (tₖ − tₖ₋₁) eₖ²)^½.
    L2,
    /// max eₖ.
    Linf,
}

impl TimeNorm {
    pub(crate) const ALL: [Self; 3] = [Self::L1, Self::L2, Self::Linf];

    /// What it adds to the name of a measure in `results.csv`.
    pub fn name(self) -> &'static str {
        ["time_l1", "time_l2", "time_linf"][self as usize]
    }

    /// The norm of a function that has each value over a stretch of time, from `(length, value)`.
    pub(crate) fn of(self, pieces: impl Iterator<Item = (f64, f64)>) -> f64 {
        match self {
            Self::L1 => pieces.map(|(length, value)| length * value).sum(),
            Self::L2 => pieces.map(|(length, value)| length * value * value).sum::<f64>().sqrt(),
            Self::Linf => pieces.fold(0.0, |most, (_, value)| value.max(most)),
        }
    }
}

/// When errors are taken.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum When {
    /// At the end of each run.
    End,
    /// At one of the sweep's `times`.
    At(f64),
    /// Over all of them.
    Over(TimeNorm),
}

impl When {
    /// The words after a comma, or nothing for the end.
    pub(crate) fn suffix(self) -> String {
        if self == Self::End { String::new() } else { format!(", {self}") }
    }
}

impl fmt::Display for When {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::End => write!(f, "the end"),
            Self::At(time) => write!(f, "t = {time}"),
            Self::Over(norm) => write!(f, "{} in time", ["L¹", "L²", "L∞"][*norm as usize]),
        }
    }
}
