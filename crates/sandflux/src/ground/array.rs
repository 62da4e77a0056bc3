//! Ground from an array.

use std::path::Path;
use std::sync::Arc;

use ndarray::ArrayView2;
use sandflux_case::{Error, Limits};
use sandflux_formats::terrain::{self, Heights, Options};
use sandflux_raster::Raster;
use sandflux_scheme::Point;
use sandflux_terrain::Terrain;

use super::{Ground, SAVED, bare_case};

/// What messages call it.
const NAME: &str = "the array";

impl Ground {
    /// Heights in metres, whose first row is the northernmost; NaN where there is no data.
    /// `origin` is the south-west corner, and `cell` the width and the height of a cell.
    ///
    /// # Errors
    /// As [`from_raster`](Self::from_raster).
    pub fn from_array(
        heights: ArrayView2<'_, f64>,
        origin: Point,
        cell: Point,
    ) -> Result<Self, Error> {
        Self::from_raster(Raster::from_array(heights, origin, cell), None, &Limits::default())
    }

    /// Heights in metres. `h` is as in [`read_with`](Self::read_with).
    ///
    /// # Errors
    /// As [`from_raster_with`](Self::from_raster_with).
    pub fn from_raster(heights: Raster, h: Option<f64>, limits: &Limits) -> Result<Self, Error> {
        Self::from_raster_with(heights, None, &Options::default(), h, limits)
    }

    /// Values that are read as those of a file would be, with what the user says of them. `system`
    /// is well-known text, a PROJ string or `EPSG:CODE`.
    ///
    /// # Errors
    /// [`Error::Input`] if the grid is unusable, over the limit or not in lengths on the ground, or
    /// if a value is infinite, or none is a height.
    pub fn from_raster_with(
        stored: Raster,
        system: Option<&str>,
        options: &Options,
        h: Option<f64>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let limit = usize::try_from(limits.data.raster_cells).unwrap_or(usize::MAX);
        sandflux_case::bound(stored.values().len() as f64, limit, "raster_cells", refuse)?;
        Self::in_memory(terrain::from_raster(NAME, stored, system, options)?, h, limits)
    }

    /// Other heights in its unit and coordinate system, such as the surface of a pile on it.
    ///
    /// # Errors
    /// [`Error::Input`] if `h` is no size.
    pub fn with_heights(
        &self,
        heights: Raster,
        h: Option<f64>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let heights = Heights::Raster(self.terrain.dem().derived(heights));
        Ok(Self { ancestors: self.files(), ..Self::in_memory(heights, h, limits)? })
    }

    fn in_memory(heights: Heights, h: Option<f64>, limits: &Limits) -> Result<Self, Error> {
        let terrain = Terrain::new(heights, h, &limits.data);
        let terrain = Arc::new(terrain.map_err(|cause| refuse(cause.to_string()))?);
        let case = bare_case(terrain.dem().files(Path::new(SAVED)).swap_remove(0), h)?;
        Ok(Self { case, terrain, name: "the ground".into(), ancestors: Vec::new() })
    }
}

fn refuse(cause: String) -> Error {
    Error::Input(format!("{NAME}: {cause}"))
}
