//! What a pass of marching is asked for, and what it finds.

use crate::distance::{Origin, Source};

/// A vertex that sand reaches directly from a station of its stream.
#[derive(Debug, Clone, Copy)]
pub struct Seed {
    pub vertex: u32,
    pub station: u32,
    /// The last bend of the stream before it; `None` if there is none.
    pub bend: Option<Source>,
}

/// What a pass is asked for.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub origin: Origin<'a>,
    pub seeds: &'a [Seed],
    pub volume: f64,
    /// The highest level to try.
    pub ceiling: f64,
    /// Whether the cone stops rising when it meets an outlet.
    pub spills: bool,
}

/// Why the cone rose no further.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Stop {
    /// It holds the volume.
    Full,
    Ceiling,
    /// It met the outlet of this entry.
    Outlet(u32),
    /// It met the sill of the first entry, and the second is the hollow beyond.
    Sill(u32, u32),
}

/// The result of a pass.
#[derive(Debug, Clone, Copy)]
pub struct Cone {
    pub level: f64,
    pub stop: Stop,
    /// The volume between the cone and the surface.
    pub volume: f64,
    /// The area that it covers, which is the derivative of the volume by the level.
    pub area: f64,
}
