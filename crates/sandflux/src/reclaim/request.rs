//! A draw-down to make.

use std::path::PathBuf;

use sandflux_formats::terrain::Export;
use sandflux_model::Repose;
use sandflux_notice::Notice;
use sandflux_stockpile::Outline;

use crate::ground::Ground;

/// What stock lies on.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a request has only one")]
pub enum Floor {
    /// A level floor.
    Elevation(f64),
    /// The bare ground, with its walls. It may have other cells than the stock.
    Surface(Ground),
}

/// A draw-down to make. All its gates are open at once.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reclaim {
    /// What the stock lies on, and the gates lie in.
    pub ground: Floor,
    /// Points, slots along lines, and openings.
    pub gates: Vec<Outline>,
    /// The angle of draw-down, which is that of repose or steeper.
    pub angle: Repose,
    /// A volume after which to stop.
    pub volume: Option<f64>,
    /// A weight after which to stop, which needs the density.
    pub tonnes: Option<f64>,
    /// The bulk density in tonnes to the cubic metre, for the tonnage.
    pub density: Option<f64>,
    /// If any are given, only what lies within them is stock, and the rest of the surface is ground.
    pub outlines: Vec<Outline>,
    /// The formats in which saving also writes the surface and the toe line of what is left.
    pub export: Vec<Export>,
    /// Further files that saving must leave as they are, such as that of the gates.
    pub inputs: Vec<PathBuf>,
    /// What was doubtful in reading those files, which the result repeats.
    pub notices: Vec<Notice>,
}

impl Reclaim {
    /// One that draws all that is live.
    pub fn new(ground: Floor, gates: Vec<Outline>, angle: Repose) -> Self {
        let (volume, tonnes, density, outlines, export, inputs, notices) = Default::default();
        Self { ground, gates, angle, volume, tonnes, density, outlines, export, inputs, notices }
    }
}
