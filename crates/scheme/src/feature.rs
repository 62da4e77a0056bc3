//! What a case may ask for beyond the paper's problem.

use std::fmt;

use serde::{Deserialize, Serialize};

/// An extension of the paper's problem. A scheme is given only those that it
/// [declares](crate::Info::with_features).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Feature {
    /// The slope of repose is a function of x, y, t and w.
    VaryingRepose,
    /// Sources may be negative, and the surface may fall below zero. The support is zero.
    Signed,
    /// The flux has the further part −ν·∇w. The support is zero, and r is 1.
    Diffusion,
    /// The steps are thousands of times as long as it takes to fill the domain.
    Steady,
}

impl Feature {
    /// Every feature.
    pub const ALL: &[Self] = &[Self::VaryingRepose, Self::Signed, Self::Diffusion, Self::Steady];
}

/// Its name in messages, with the key of a case that asks for it.
impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::VaryingRepose => "a `repose` that varies",
            Self::Signed => "`signed` sources",
            Self::Diffusion => "`diffusion`",
            Self::Steady => "a `steady` state",
        })
    }
}
