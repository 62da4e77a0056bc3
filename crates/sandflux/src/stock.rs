//! What measuring and reclaiming share: a survey, a second surface under it, and weights.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use sandflux_case::number::short;
use sandflux_case::{Error, Reading};
use sandflux_formats::terrain::bounds;
use sandflux_model::{Pile, area_and_centroid};
use sandflux_raster::{Grid, Raster};
use sandflux_scheme::Point;
use sandflux_stockpile::Outline;
use sandflux_terrain::{Terrain, Under};
use serde::Serialize;

use crate::ground::Ground;

/// The version of the layout of both jobs' `summary.json`.
pub(crate) const FORMAT: u32 = 1;

/// A volume in the trade's other measures.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measures {
    /// Its tonnes, if a density is given.
    pub tonnage: Option<f64>,
    /// Its cubic yards, on a site in feet.
    pub cubic_yards: Option<f64>,
    /// Its tons of 2000 pounds, on a site in feet.
    pub short_tons: Option<f64>,
}

impl Measures {
    pub(crate) fn of(volume: f64, reading: &Reading, density: Option<f64>) -> Self {
        let mut pile = Pile::default();
        sandflux_stockpile::weigh(&mut pile, volume, (&reading.unit, reading.metres), density);
        Self { tonnage: pile.tonnage, cubic_yards: pile.cubic_yards, short_tons: pile.short_tons }
    }
}

/// Each that it has, after a comma.
impl fmt::Display for Measures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = [(self.cubic_yards, "yd³"), (self.tonnage, "t"), (self.short_tons, "short tons")];
        all.iter().try_for_each(|(value, unit)| {
            value.map_or(Ok(()), |value| write!(f, ", {} {unit}", short(value)))
        })
    }
}

pub(crate) fn positive(key: &str, value: f64) -> Result<f64, Error> {
    match (1e-30..1e30).contains(&value) {
        true => Ok(value),
        false => Err(Error::Input(format!("`{key}` must be a positive number, not {value:?}"))),
    }
}

pub(crate) fn check_density(density: Option<f64>) -> Result<(), Error> {
    match density.filter(|density| !(*density > 0.0 && *density <= 25.0)) {
        Some(density) => Err(Error::Input(format!(
            "`density` must be in tonnes to the cubic metre, such as 1.6, and at most 25, not {density:?}"
        ))),
        None => Ok(()),
    }
}

/// The volume of so many tonnes, in the unit of a reading.
pub(crate) fn volume_of(
    tonnes: f64,
    density: Option<f64>,
    reading: &Reading,
) -> Result<f64, Error> {
    check_density(density)?;
    let density = density.ok_or_else(|| {
        Error::Input("`tonnes` needs `density`, in tonnes to the cubic metre".into())
    })?;
    Ok(positive("tonnes", tonnes)? / density / reading.metres.powi(3))
}

pub(crate) fn check_elevation(key: &str, z: f64) -> Result<f64, Error> {
    match z.abs() < 1e30 {
        true => Ok(z),
        false => Err(Error::Input(format!("`{key}` must be a finite elevation, not {z:?}"))),
    }
}

/// The box round some outlines.
pub(crate) fn around(outlines: &[Outline]) -> [Point; 2] {
    let corners = outlines.iter().flat_map(Outline::lines).flatten();
    bounds(&Vec::from_iter(corners.map(|[x, y]| [x, y, 0.0])))
}

impl Ground {
    /// The terrain on which to work round some gates, and the stock within some outlines or, with
    /// none, over a floor. A warning comes with it if its cells are too coarse.
    pub(crate) fn round(
        &self,
        [outlines, gates]: [&[Outline]; 2],
        floor: Option<Under<'_>>,
    ) -> Result<(Arc<Terrain>, Option<String>), Error> {
        let area = |outline: &Outline| {
            let each =
                outline.places.iter().map(|place| area_and_centroid(&place.outline()).0.abs());
            each.sum::<f64>()
        };
        let (finer, warning) = match floor.filter(|_| outlines.is_empty()) {
            Some(floor) => self.terrain.round_stock(floor, gates.first().map(|_| around(gates))),
            None => {
                let least = outlines.iter().map(area).fold(f64::INFINITY, f64::min);
                self.terrain.round_outlines(around(&[outlines, gates].concat()), least)
            }
        }
        .map_err(|cause| self.blame(&cause))?;
        Ok((finer.map_or_else(|| self.terrain.clone(), Arc::new), warning))
    }

    /// Its heights on a grid of the `survey`, which it must share a system, a unit and some ground with.
    pub(crate) fn under(&self, survey: &Ground, grid: &Grid) -> Result<Cow<'_, Raster>, Error> {
        survey.terrain.dem().admits(self.terrain.dem()).map_err(|[its, theirs]| {
            self.blame(&format!(
                "it is in another coordinate system or unit than {}: its {its}, and that one's {theirs}",
                survey.name
            ))
            .with_help("reproject one of them; if a unit was only assumed, `unit` gives that of both")
        })?;
        let heights = self.terrain.heights_on(grid).map_err(|cause| self.blame(&cause))?;
        if heights.values().iter().all(|z| z.is_nan()) {
            let [own, theirs] = [self.raster().grid(), grid].map(|grid| {
                let [[west, south], [east, north]] =
                    grid.bounds().map(|corner| corner.map(|x| x.round()));
                format!("x from {west} to {east} and y from {south} to {north}")
            });
            return Err(self
                .blame(&format!("it misses {}: it covers {own}, outside {theirs}", survey.name)));
        }
        Ok(heights)
    }

    fn blame(&self, cause: &dyn fmt::Display) -> Error {
        Error::Input(format!("{}: {cause}", self.name))
    }

    /// A report's title.
    pub(crate) fn title(&self, words: &str, joint: &str) -> String {
        let file = self.file().and_then(|file| Some(file.file_name()?.display().to_string()));
        file.map_or(words.into(), |name| format!("{words} {joint} {name}"))
    }
}
