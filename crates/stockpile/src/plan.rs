//! What to pour where.

use sandflux_scheme_march::Walls;

use crate::Place;

/// What to pour where. Its numbers must be finite, and its places must pass their checks.
#[derive(Debug, Clone, PartialEq)]
pub struct Plan {
    /// The slope of repose, k0.
    pub slope: f64,
    /// The edges that hold sand in.
    pub walls: Walls,
    /// The places.
    pub places: Vec<Place>,
    /// The stretches of pouring, in order. A level has no use for them.
    pub turns: Vec<Turn>,
    /// When to stop.
    pub goal: Goal,
}

/// A stretch of time in which some places are poured on steadily.
#[derive(Debug, Clone, PartialEq)]
pub struct Turn {
    /// When it starts.
    pub start: f64,
    /// When it ends.
    pub end: f64,
    /// The index of each place, and the volume per time that falls there.
    pub rates: Vec<(usize, f64)>,
}

/// When a pour is done.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// When its turns are over.
    Volume,
    /// When ground that had less sand than this gets that much.
    Height {
        /// The thickness.
        thickness: f64,
        /// Whether that ends only the present turn.
        for_each: bool,
    },
    /// When every place is filled to this elevation.
    Level(f64),
}

impl Plan {
    /// Whether a turn pours on more than one point at a time.
    pub(crate) fn is_spread(&self, turn: &Turn) -> bool {
        !matches!(turn.rates[..], [(place, _)] if matches!(self.places[place], Place::Point(_)))
    }
}
