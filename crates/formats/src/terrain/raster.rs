//! Values on a regular grid, with what is needed to write others like them.

use std::path::{Path, PathBuf};

use sandflux_mesh::Point;

use super::geokeys::GeoTags;
use super::{ascii, geotiff, projection};
use crate::{Error, Result};

/// The value that marks a missing cell in written rasters, and by default in ASCII grids.
pub(super) const NODATA: f64 = -9999.0;
/// Values that programs use for NODATA. A file that has one and does not declare it is refused.
pub(super) const MARKERS: [f64; 4] = [NODATA, -32767.0, -32768.0, -99999.0];

/// Equal cells in rows. Cell `row * columns + column` counts from the south-west.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Grid {
    /// The number of columns, and of rows.
    pub size: [usize; 2],
    /// The south-west corner of the first cell.
    pub origin: Point,
    /// The width and the height of a cell.
    pub cell: Point,
}

impl Grid {
    /// The place that lies so many columns and rows from the origin.
    pub fn point(&self, steps: Point) -> Point {
        [0, 1].map(|k| self.origin[k] + steps[k] * self.cell[k])
    }

    /// How many columns and rows from the origin a place lies.
    pub fn steps(&self, point: Point) -> Point {
        [0, 1].map(|k| (point[k] - self.origin[k]) / self.cell[k])
    }

    /// The south-west and north-east corners.
    pub fn bounds(&self) -> [Point; 2] {
        [self.origin, self.point(self.size.map(|count| count as f64))]
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Format {
    /// With the text of the `.prj` file.
    Ascii(Option<String>),
    GeoTiff(GeoTags),
}

/// A grid of heights.
#[derive(Debug, Clone, PartialEq)]
pub struct Raster {
    grid: Grid,
    values: Vec<f64>,
    format: Format,
}

impl Raster {
    /// A raster with no coordinate system, which is written as an ASCII grid. `value` gets each
    /// cell's centre, and gives NaN where there is no data.
    pub fn from_fn(grid: Grid, mut value: impl FnMut(Point) -> f64) -> Self {
        let [columns, rows] = grid.size;
        let centre = |cell| grid.point([cell % columns, cell / columns].map(|k| k as f64 + 0.5));
        let values = (0..columns * rows).map(|cell| value(centre(cell))).collect();
        Self { grid, values, format: Format::Ascii(None) }
    }

    /// The same heights as an ASCII grid, with the text of its `.prj` file.
    #[must_use]
    pub fn with_projection(self, text: Option<String>) -> Self {
        Self { format: Format::Ascii(text), ..self }
    }

    /// Checks what a reader found.
    pub(super) fn checked(
        path: &Path,
        grid: Grid,
        values: Vec<f64>,
        format: Format,
    ) -> Result<Self> {
        let [low, high] = grid.bounds();
        let sound = |k: usize| {
            let reach = low[k].abs().max(high[k].abs());
            reach < 1e30 && grid.cell[k] > 1e-30f64.max(1e-12 * reach)
        };
        if !(sound(0) && sound(1) && (1e-3..1e3).contains(&(grid.cell[0] / grid.cell[1]))) {
            let ([width, height], [x, y]) = (grid.cell, grid.origin);
            let message =
                format!("cells of {width:?} × {height:?} from ({x:?}, {y:?}) make no usable grid");
            return Err(Error::invalid(path, message));
        }
        if values.iter().all(|value| value.is_nan()) {
            return Err(Error::invalid(path, "every cell is NODATA"));
        }
        let system = match &format {
            Format::Ascii(text) => text.as_deref().and_then(projection::System::of_text),
            Format::GeoTiff(tags) => tags.system(),
        };
        projection::check(path, system, [low, high], values.iter().copied())?;
        Ok(Self { grid, values, format })
    }

    /// Where the cells lie.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The value of each cell; NaN where there is no data.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// Whether the coordinate system says that lengths are in feet.
    pub fn is_in_feet(&self) -> bool {
        match &self.format {
            Format::Ascii(text) => text.as_deref().is_some_and(projection::in_feet),
            Format::GeoTiff(tags) => tags.in_feet(),
        }
    }

    /// The files that [`Raster::write_like`] writes for this stem; the raster comes first.
    pub fn files(&self, stem: &Path) -> Vec<PathBuf> {
        let extensions: &[&str] = match self.format {
            Format::Ascii(None) => &["asc"],
            Format::Ascii(Some(_)) => &["asc", "prj"],
            Format::GeoTiff(_) => &["tif"],
        };
        extensions.iter().map(|extension| stem.with_added_extension(extension)).collect()
    }

    /// Writes other values on this raster's grid, in its format and coordinate system, to `stem`
    /// with that format's extension. NaN is written as NODATA, which is −9999.
    ///
    /// # Errors
    /// Fails if a file cannot be written.
    pub fn write_like(&self, stem: &Path, value: impl Fn(usize) -> f64) -> Result<PathBuf> {
        let mut files = self.files(stem);
        let marked = |cell| match value(cell) {
            value if value.is_nan() => NODATA,
            // Far enough to differ in single precision, in which GDAL reads ASCII grids.
            NODATA => NODATA + 1e-3,
            value => value,
        };
        match &self.format {
            Format::GeoTiff(tags) => geotiff::write(&files[0], &self.grid, tags, marked)?,
            Format::Ascii(projection) => {
                ascii::write(&files[0], &self.grid, marked)?;
                if let Some(text) = projection {
                    crate::write_atomic(&files[1], |out| out.write_all(text.as_bytes()))?;
                }
            }
        }
        Ok(files.swap_remove(0))
    }
}

/// Whether a value stands for no data. A marker may have passed through single precision, and no
/// height is near the ends of that range.
pub(super) fn is_missing(value: f64, marker: Option<f64>) -> bool {
    value.is_nan()
        || value.abs() > 1e30
        || marker.is_some_and(|marker| value as f32 == marker as f32)
}

/// Turns rows that run from the north into rows that run from the south.
pub(super) fn flip(values: &mut [f64], columns: usize) {
    values.reverse();
    values.chunks_exact_mut(columns).for_each(<[f64]>::reverse);
}
