//! Heights that come from memory, and are settled as those of a file are.

use std::path::Path;

use sandflux_raster::Raster;

use super::crs::System;
use super::dem::{Dem, Heights};
use super::finish::finish;
use super::found::{Content, Found};
use super::markers::is_missing;
use super::options::Options;
use super::reading::Reading;
use crate::{Error, Result};

/// Takes the values of a raster as if a file had stored them. `system` is its coordinate system, as
/// well-known text, a PROJ string or `EPSG:CODE`, and `name` is for messages.
///
/// # Errors
/// As [`read`](super::read). Also refuses an infinite value, which is the mark of a failed
/// computation and not of missing data.
pub fn from_raster(
    name: &str,
    stored: Raster,
    system: Option<&str>,
    options: &Options,
) -> Result<Heights> {
    let refuse = |cause| Error::invalid(Path::new(name), cause);
    options.check().map_err(refuse)?;
    let (grid, mut values) = (*stored.grid(), stored.into_values());
    for (cell, value) in values.iter_mut().enumerate() {
        if value.is_infinite() {
            let [x, y] = grid.centre(cell);
            return Err(refuse(format!("{value} at ({x}, {y}) is no height; use NaN for no data")));
        }
        if is_missing(*value, None) {
            *value = f64::NAN;
        }
    }
    let system = system.map(|text| System::of_text(text, "`crs`"));
    let found = Found { content: Content::Cells(grid, values), system, ..Found::default() };
    finish(Path::new(name), found, options)
}

impl Dem {
    /// Heights that were computed from this one's, in its unit and its coordinate system.
    pub fn derived(&self, raster: Raster) -> Self {
        let mut frame = self.frame().clone();
        frame.tags.take_if(|_| raster.grid().size != self.grid().size);
        let Reading { system, stretch, unit, unit_name, metres, unit_source, .. } =
            self.reading().clone();
        let plain = Reading::in_metres();
        let reading = Reading { system, stretch, unit, unit_name, metres, unit_source, ..plain };
        Self::new(raster, frame, reading)
    }
}
