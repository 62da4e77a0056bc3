//! The figures of a finished stockpile.

use std::fmt;

use sandflux_scheme::{Mesh, Point, Solution};
use serde::{Deserialize, Serialize};

use crate::number::short;

/// Sand thinner than this share of the greatest thickness is a film, and not part of the pile.
pub(crate) const FILM: f64 = 0.01;
/// A foot, in metres.
const FOOT: f64 = 0.3048;

/// What an engineer asks of a pile. Thickness and surface are means over a cell.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pile {
    /// The unit of length: `ft` if the terrain says so, and otherwise `m`.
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
}

impl Pile {
    /// `density` is in tonnes to the cubic metre.
    pub(crate) fn of(
        mesh: &Mesh,
        solution: &Solution,
        density: Option<f64>,
        in_feet: bool,
    ) -> Self {
        let mean = |values, cell| solution.location.mean(mesh, values, cell);
        let thickness = |cell| mean(&solution.thickness, cell);
        let cells = 0..mesh.cell_count();
        let peak =
            cells.clone().max_by(|&a, &b| thickness(a).total_cmp(&thickness(b))).unwrap_or(0);
        let covered = cells.filter(|&cell| thickness(cell) > FILM * thickness(peak).abs());
        let surface = |cell| mean(&solution.support, cell) + thickness(cell);
        let (unit, metres) = if in_feet { ("ft", FOOT) } else { ("m", 1.0) };
        Self {
            unit: unit.into(),
            footprint: covered.clone().fold(0.0, |area, cell| area + mesh.measure(cell)),
            peak_thickness: thickness(peak),
            peak_at: mesh.centre(peak),
            peak_elevation: covered.map(surface).fold(surface(peak), f64::max),
            tonnage: density.map(|density| density * solution.volume(mesh) * metres.powi(3)),
        }
    }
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
        self.tonnage
            .iter()
            .try_for_each(|&tonnes| writeln!(f, "  tonnage    {} t kept", short(tonnes)))
    }
}
