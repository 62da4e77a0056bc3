//! The figures of a stockpile, as a summary stores them. `sandflux-stockpile` works them out.

use std::fmt;

use sandflux_mesh::Point;
use serde::{Deserialize, Serialize};

use crate::number::short;

/// What an engineer asks of a pile.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pile {
    /// The unit of length: that of the terrain, such as `ft`, and otherwise `m`.
    pub unit: String,
    /// The area in plan where the thickness exceeds a hundredth of its greatest value.
    pub footprint: f64,
    /// The greatest thickness.
    pub peak_thickness: f64,
    /// Where that is.
    pub peak_at: Point,
    /// The highest surface within the footprint.
    pub peak_elevation: f64,
    /// The tonnes that are kept, if the case gives a density.
    pub tonnage: Option<f64>,
    /// The cubic yards that are kept, on a site in feet.
    pub cubic_yards: Option<f64>,
    /// The tonnage in tons of 2000 pounds, on a site in feet.
    pub short_tons: Option<f64>,
    /// Σ |change of thickness| / Σ thickness, for one degree more of repose.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sensitivity: Option<f64>,
}

impl fmt::Display for Pile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { unit, peak_at: [x, y], .. } = self;
        let [area, thickness, top] =
            [self.footprint, self.peak_thickness, self.peak_elevation].map(short);
        writeln!(f, "  footprint  {area} {unit}²")?;
        writeln!(
            f,
            "  peak       {thickness} {unit} thick at ({x:.2}, {y:.2}); top at elevation {top} {unit}"
        )?;
        if let Some(yards) = self.cubic_yards {
            writeln!(f, "  yardage    {} yd³ kept", short(yards))?;
        }
        if let Some(share) = self.sensitivity {
            writeln!(f, "  repose     a degree more moves {:.1}% of the pile", 100.0 * share)?;
        }
        let tons = self.short_tons.map(|tons| format!(" ({} short tons)", short(tons)));
        let tons = tons.unwrap_or_default();
        self.tonnage
            .iter()
            .try_for_each(|&tonnes| writeln!(f, "  tonnage    {} t kept{tons}", short(tonnes)))
    }
}
