//! A terrain on other cells, to be measured or compared with another.

use std::borrow::Cow;

use sandflux_mesh::Point;
use sandflux_raster::{Grid, Raster};

use crate::{Error, Terrain};

/// One survey is finer than another if its cells are narrower than this share of the other's.
const FINER: f64 = 0.9;

impl Terrain {
    /// The size of the smallest things that it shows: its cells, or its narrower triangles.
    fn detail(&self) -> f64 {
        let cell = self.dem().grid().cell_area().sqrt();
        // A triangle is narrower than its corners are apart, by a half where they are strewn at random.
        self.ground().and_then(|ground| ground.detail()).map_or(cell, |width| 2.0 * width)
    }

    /// Whether it shows detail that would be lost on some cells.
    pub fn is_finer_than(&self, grid: &Grid) -> bool {
        self.detail() < FINER * grid.cell_area().sqrt()
    }

    /// It on finer cells, continued over a box as far as it reaches. `None` if they would be too many.
    ///
    /// # Errors
    /// As [`Self::regrid`].
    pub fn on_cells_of(
        &self,
        cells: &Grid,
        [low, high]: [Point; 2],
    ) -> Result<Option<Self>, Error> {
        let [least, most] = self.dem().grid().bounds();
        let first = cells.steps([0, 1].map(|k| low[k].max(least[k]))).map(f64::round);
        let last = cells.steps([0, 1].map(|k| high[k].min(most[k]))).map(f64::round);
        let size = [0, 1].map(|k| (last[k] - first[k]).max(0.0));
        if !(1.0..=self.most_cells).contains(&(size[0] * size[1])) {
            return Ok(None);
        }
        let grid = Grid {
            size: size.map(|count| count as usize),
            origin: cells.point(first),
            cell: cells.cell,
        };
        Ok(Some(self.with_dem(self.dem().regridded(self.heights_on(&grid)?.into_owned()))))
    }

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
