//! A terrain on other cells, to be measured or compared with another.

use std::borrow::Cow;

use sandflux_mesh::Point;
use sandflux_raster::{Grid, Raster};

use crate::{Error, Terrain};

/// The cells of a window that is measured.
const CELLS: f64 = 500_000.0;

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

    /// The part of a triangulated survey round a box, on finer cells. `None` if it has cells of its
    /// own, or ones that are as fine.
    ///
    /// # Errors
    /// As [`Self::regrid`].
    pub fn finer_round(&self, [low, high]: [Point; 2]) -> Result<Option<Self>, Error> {
        if self.sized || self.ground().is_none_or(|ground| ground.lattice.is_some()) {
            return Ok(None);
        }
        let ([first, last], margin) =
            (self.dem().grid().bounds(), 0.1 * (high[0] - low[0]).max(high[1] - low[1]));
        let [low, high] = [
            [0, 1].map(|k| (low[k] - margin).max(first[k])),
            [0, 1].map(|k| (high[k] + margin).min(last[k])),
        ];
        let side =
            ((high[0] - low[0]) * (high[1] - low[1]) / CELLS.min(0.9 * self.most_cells)).sqrt();
        let is_finer = high[0] > low[0] && side > 0.0 && side < self.dem().grid().cell[0];
        is_finer.then(|| self.regrid([low, high], side)).transpose()
    }
}
