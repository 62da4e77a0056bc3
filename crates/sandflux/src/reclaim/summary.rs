//! The figures of a draw-down.

use std::fmt;

use sandflux_case::Reading;
use sandflux_case::number::short;
use sandflux_notice::Notice;
use serde::Serialize;

use crate::stock::Measures;

/// The volumes of a draw-down: stock = live + dead, and dead = still_live + out_of_reach.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// What was there.
    pub stock: f64,
    /// What was drawn.
    pub live: f64,
    /// What is left.
    pub dead: f64,
    /// The part of that which the gates could still draw, if they were stopped early.
    pub still_live: f64,
    /// The rest of it, which they cannot reach.
    pub out_of_reach: f64,
}

impl Capacity {
    pub(super) fn new(stock: f64, drawn: f64, still_live: f64) -> Self {
        let dead = (stock - drawn).max(0.0);
        let still_live = still_live.clamp(0.0, dead);
        Self { stock, live: drawn, dead, still_live, out_of_reach: dead - still_live }
    }
}

/// What one gate drew: the sand over those cells where its crater is the lowest.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gate {
    /// Its name, or its number.
    pub name: String,
    /// The volume.
    pub live: f64,
    /// Its share of what all drew.
    pub share: f64,
    /// The tonnes, if a density is given.
    pub tonnage: Option<f64>,
}

/// The contents of a draw-down's `summary.json`. Lengths are in the unit of the surface.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DrawdownSummary {
    /// The version of this layout.
    pub format: u32,
    /// The version of Sandflux that made it.
    pub version: String,
    /// Its title.
    pub title: String,
    /// The ground: its elevation or its file.
    pub ground: String,
    /// The angle of draw-down, in degrees.
    pub angle: f64,
    /// The totals.
    pub volume: Capacity,
    /// What was drawn, in other measures.
    pub live: Measures,
    /// What is left, likewise.
    pub dead: Measures,
    /// The part of that which is still live, likewise.
    pub still_live: Measures,
    /// The part which is out of reach, likewise.
    pub out_of_reach: Measures,
    /// Each gate, in the order given.
    pub gates: Vec<Gate>,
    /// The time spent on it, without reading and writing.
    pub solve_seconds: f64,
    /// How the surface was read.
    pub terrain: Reading,
    /// How ground from a file was read.
    pub ground_terrain: Option<Reading>,
    /// What the user should know before trusting it.
    pub warnings: Vec<String>,
    /// Each of those warnings, with its code.
    pub notices: Vec<Notice>,
}

/// A part of the stock, as people are told of it.
pub(crate) struct Part {
    pub label: &'static str,
    pub volume: f64,
    pub measures: Measures,
}

impl DrawdownSummary {
    /// Whether the gates were stopped before all that is live was drawn.
    pub(crate) fn is_partial(&self) -> bool {
        self.volume.still_live > 0.0
    }

    /// What is live and what is dead, and before these what a partial draw took.
    pub(crate) fn parts(&self) -> Vec<Part> {
        let part = |label, volume, measures| Part { label, volume, measures };
        let dead = part("dead", self.volume.out_of_reach, self.out_of_reach);
        if !self.is_partial() {
            return vec![part("live", self.volume.live, self.live), dead];
        }
        let still_live = part("still live", self.volume.still_live, self.still_live);
        vec![part("drawn", self.volume.live, self.live), still_live, dead]
    }
}

impl fmt::Display for DrawdownSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, stock) = (&self.terrain.unit, self.volume.stock);
        writeln!(f, "{} at {}°, on the ground {}", self.title, short(self.angle), self.ground)?;
        writeln!(f, "  stock      {} {unit}³", short(stock))?;
        for Part { label, volume, measures } in self.parts() {
            let share = 100.0 * volume / stock;
            let volume = short(volume);
            writeln!(f, "  {label:<10} {volume} {unit}³{measures}; {share:.1}% of the stock")?;
        }
        for Gate { name, live, share, .. } in self.gates.iter().filter(|_| self.gates.len() > 1) {
            writeln!(f, "  gate       {name}: {} {unit}³, {:.1}%", short(*live), 100.0 * share)?;
        }
        Ok(())
    }
}
