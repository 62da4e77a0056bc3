//! The shape to which a case's sources are filled.

use sandflux_mesh::Point;
use sandflux_model::Source;
use serde::{Deserialize, Serialize};

use crate::{Case, Error};

/// A pile by its shape. The sources are its crests and tops, or its toe lines.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[doc(hidden)]
pub struct Design {
    /// The volume that decides the level, in place of `level`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub volume: Option<f64>,
    /// For each source, the elevation of each of its points, in place of `level`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub elevations: Vec<Vec<f64>>,
    /// Whether the sources are toe lines, which the pile stays inside.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub toe: bool,
    /// Rings within those, which stay bare.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub holes: Vec<Vec<Point>>,
    /// The fall from the level to the first berm, and from each to the next.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub lift: Option<f64>,
    /// The width of a berm.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub berm: Option<f64>,
}

impl Case {
    /// Whether the places of its sources are filled to a shape, and not poured on.
    #[doc(hidden)]
    pub fn is_filled(&self) -> bool {
        self.level.is_some() || self.design.is_some()
    }

    pub(crate) fn check_design(&self, design: &Design) -> Result<(), Error> {
        let place = self.place("design");
        for (key, value) in
            [("volume", design.volume), ("lift", design.lift), ("berm", design.berm)]
        {
            let is_sound = |value| (1e-30..1e30).contains(&value);
            value.map_or(Ok(()), |value| {
                place.at(key).require(key, value, is_sound(value), "positive")
            })?;
        }
        let has_level = self.level.is_some() || design.volume.is_some();
        let tops = [self.level.is_some(), design.volume.is_some(), !design.elevations.is_empty()];
        let counts = self.sources.iter().map(|source| match source {
            Source::Line { points, .. } | Source::Polygon { points, .. } => points.len(),
            Source::Point { .. } => 1,
            _ => usize::MAX,
        });
        let is_ring =
            |source: &Source| matches!(source, Source::Polygon { .. } | Source::Disk { .. });
        let has_steps = self.tau.is_some()
            || !self.steps.is_empty()
            || self.frames.is_some()
            || !self.keep.is_empty();
        let faults = [
            (
                !self.domain.is_terrain() || self.sources.is_empty(),
                "a design needs a `Terrain` domain, and `sources` to fill",
            ),
            (
                has_steps
                    || self.until_height.is_some()
                    || self.initial.is_some()
                    || self.adapt.is_some(),
                "a design has no steps, frames, `until_height`, `initial` or `adapt`",
            ),
            (
                tops.iter().filter(|given| **given).count() > 1
                    || !(design.toe || tops.contains(&true)),
                "a design needs just one of `level`, `volume` and `elevations`",
            ),
            (design.lift.is_some() != design.berm.is_some(), "`lift` and `berm` need each other"),
            (
                design.lift.is_some() && !has_level,
                "berms are counted down from a level, so `lift` needs `level`",
            ),
            (
                design.toe && !(self.sources.iter().all(is_ring) && design.elevations.is_empty()),
                "a toe line is a polygon, and takes its elevations from the ground",
            ),
            (!design.toe && !design.holes.is_empty(), "only a `toe` may have holes"),
            (
                !design.elevations.is_empty() && !counts.eq(design.elevations.iter().map(Vec::len)),
                "`elevations` needs a list for each point, line or polygon, with one for each of its points",
            ),
            (
                !design.elevations.iter().flatten().all(|z| z.abs() < 1e30),
                "an elevation must be finite",
            ),
        ];
        faults.iter().find(|fault| fault.0).map_or(Ok(()), |fault| Err(place.error(fault.1)))
    }
}
