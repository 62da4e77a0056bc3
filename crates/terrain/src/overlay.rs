//! A terrain on other cells, to be measured or compared with another.

use std::borrow::Cow;

use sandflux_raster::{Grid, Raster};

use crate::{Error, Terrain};

impl Terrain {
    /// Its heights at the centres of other cells: on a survey's own triangles, or bilinear between
    /// a raster's centres. NaN where it has none.
    ///
    /// # Errors
    /// As [`Self::regrid`].
    pub fn heights_on(&self, grid: &Grid) -> Result<Cow<'_, Raster>, Error> {
        let own: &Raster = self.dem();
        Ok(match self.ground() {
            _ if own.grid() == grid => Cow::Borrowed(own),
            Some(whole) => {
                let unthinned = whole.unthinned(grid.bounds())?;
                Cow::Owned(Raster::new(*grid, unthinned.as_ref().unwrap_or(whole).heights(grid).0))
            }
            None => Cow::Owned(Raster::from_fn(*grid, |at| own.at(at).unwrap_or(f64::NAN))),
        })
    }
}
