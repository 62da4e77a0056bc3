//! What is to be measured.

use sandflux_raster::Raster;

use super::bases::Base;
use super::offset::Offset;
use crate::Outline;

/// A survey, and how to measure it.
#[derive(Clone, Copy)]
pub struct Measuring<'a> {
    /// The heights.
    pub survey: &'a Raster,
    /// The piles. With none, the whole survey is one.
    pub outlines: &'a [Outline],
    /// The base of the piles that have none of their own. A surface has the survey's grid.
    pub base: Base<&'a Raster>,
    /// The density of the piles that have none of their own.
    pub density: Option<f64>,
    /// Depths of less than this count as none.
    pub threshold: f64,
    /// The cells, in order, whose heights in either survey come from filling a hole.
    pub filled: &'a [usize],
    /// The offset that remains between the survey and a base that is a surface.
    pub offset: Option<Offset>,
    /// The symbol of the unit of length.
    pub unit: &'a str,
    /// The metres in that unit.
    pub metres: f64,
}

impl<'a> Measuring<'a> {
    /// A survey in metres, with no density, threshold or offset.
    pub fn new(survey: &'a Raster, outlines: &'a [Outline], base: Base<&'a Raster>) -> Self {
        Self {
            survey,
            outlines,
            base,
            density: None,
            threshold: 0.0,
            filled: &[],
            offset: None,
            unit: "m",
            metres: 1.0,
        }
    }

    /// The tonnes in a volume.
    pub(super) fn weigh(&self, volume: f64, density: f64) -> f64 {
        volume * self.metres.powi(3) * density
    }
}
