//! What to measure, and its checks.

use std::path::PathBuf;

use sandflux_case::Error;
use sandflux_formats::terrain::Export;
use sandflux_notice::Notice;
use sandflux_stockpile::{Base, Outline};

use super::provenance::Particulars;
use crate::ground::Ground;
use crate::{outlines, stock};

/// What to measure on a survey.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Stocktake {
    /// The piles. With none, the base must be a surface or an elevation, and the whole site is one.
    pub outlines: Vec<Outline>,
    /// What they stand on, unless an outline has a base of its own. A surface may have other cells
    /// than the survey.
    pub base: Base<Ground>,
    /// The bulk density in tonnes to the cubic metre, for the piles that have none of their own.
    pub density: Option<f64>,
    /// Whether to take out the offset between the survey and a base that is a surface.
    pub align: bool,
    /// Depths of less than this count as none.
    pub threshold: Option<f64>,
    /// The site, the date and the surveyor, for the report.
    pub particulars: Particulars,
    /// The formats in which saving also writes the piles' surfaces and toe lines.
    pub export: Vec<Export>,
    /// Further files that it was made from, such as that of the outlines. Saving leaves them as they are.
    pub inputs: Vec<PathBuf>,
    /// How each file of outlines was read, in a line.
    pub readings: Vec<String>,
    /// What was doubtful in reading those files, which the result repeats.
    pub notices: Vec<Notice>,
}

impl Stocktake {
    /// One without a density.
    pub fn new(outlines: Vec<Outline>, base: Base<Ground>) -> Self {
        Self { outlines, base, ..Self::default() }
    }

    pub(super) fn second_survey(&self) -> Option<&Ground> {
        if let Base::Surface(ground) = &self.base { Some(ground) } else { None }
    }

    pub(super) fn check(&self) -> Result<(), Error> {
        let refuse = |message: &str| Err(Error::Input(message.into()));
        stock::check_density(self.density)?;
        outlines::check_areas(&self.outlines)?;
        for outline in &self.outlines {
            stock::check_density(outline.density)?;
            if let Some(Base::Elevation(z)) = outline.base {
                stock::check_elevation("base", z)?;
            }
            let counts = outline.places.iter().map(|place| place.points().len());
            let is_whole = counts.eq(outline.elevations.iter().map(Vec::len));
            let is_sound = is_whole && outline.elevations.iter().flatten().all(|z| z.abs() < 1e30);
            if !is_sound && !outline.elevations.is_empty() {
                return refuse("an outline with elevations needs a finite one for each corner");
            }
        }
        if self.threshold.is_some_and(|threshold| !(0.0..1e30).contains(&threshold)) {
            return refuse("`threshold` must be a length of zero or more");
        }
        match self.base {
            Base::Surface(_) => Ok(()),
            _ if self.align => refuse("`align` needs a second survey as `base`"),
            Base::Elevation(z) => stock::check_elevation("base", z).map(drop),
            _ if self.outlines.is_empty() => {
                refuse("this base comes from the piles' outlines, so it needs `toe`")
                    .map_err(|error| error.with_help("or give a second survey as `base`"))
            }
            _ => Ok(()),
        }
    }
}
