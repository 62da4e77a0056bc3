//! Heights on a regular grid, with what is needed to write others like them.

use std::io::ErrorKind;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use sandflux_mesh::Point;
use sandflux_raster::Raster;

use super::grid::{Grid, range};
use super::markers::NODATA;
use super::omissions::Omission;
use super::reading::Reading;
use super::settle::Frame;
use super::shots::{Boundary, Shots};
use super::{ascii, tiff};
use crate::{Error, Result, write_atomic};

/// The content of a terrain file, with its heights in the unit of its coordinates.
#[derive(Debug, Clone, PartialEq)]
pub enum Heights {
    /// Heights on a grid.
    Raster(Dem),
    /// Surveyed points, or a triangulation of them.
    Points(Survey),
}

impl Heights {
    pub(super) fn parts(&self) -> (&Reading, &Frame) {
        match self {
            Self::Raster(Dem { reading, frame, .. })
            | Self::Points(Survey { reading, frame, .. }) => (reading, frame),
        }
    }
}

/// Points that have yet to be put on a grid.
#[derive(Debug, Clone, PartialEq)]
pub struct Survey {
    /// The points, and any lines or triangles on them.
    pub shots: Shots,
    /// The points and lines that give the ground where those triangles do not.
    pub around: Shots,
    /// Where there is ground, if not wherever there are points.
    pub boundaries: Vec<Boundary>,
    /// What was left out, and may be ground.
    pub omissions: Vec<Omission>,
    /// What was read. Its grid and its heights are filled in by [`Survey::into_raster`].
    pub reading: Reading,
    pub(super) frame: Frame,
}

impl Survey {
    /// Points in metres, with no coordinate system.
    pub fn new(points: Vec<[f64; 3]>) -> Self {
        Self {
            shots: Shots::of(points),
            around: Shots::default(),
            boundaries: Vec::new(),
            omissions: Vec::new(),
            reading: Reading::in_metres(),
            frame: Frame::default(),
        }
    }

    /// The raster of these heights on a grid, which is written as an ASCII grid.
    pub fn into_raster(self, grid: Grid, values: Vec<f64>) -> Dem {
        Dem::new(Raster::new(grid, values), self.frame, self.reading)
    }
}

/// A raster of heights, with its coordinate system and what was read.
#[derive(Debug, Clone, PartialEq)]
pub struct Dem {
    raster: Raster,
    frame: Frame,
    reading: Reading,
}

impl Deref for Dem {
    type Target = Raster;

    fn deref(&self) -> &Raster {
        &self.raster
    }
}

/// Heights in metres with no coordinate system, which are written as an ASCII grid.
impl From<Raster> for Dem {
    fn from(raster: Raster) -> Self {
        Self::new(raster, Frame::default(), Reading::in_metres())
    }
}

impl Dem {
    /// Heights in metres from a function of each cell's centre, which gives NaN for no data.
    pub fn from_fn(grid: Grid, value: impl FnMut(Point) -> f64) -> Self {
        Raster::from_fn(grid, value).into()
    }

    pub(super) fn new(raster: Raster, frame: Frame, reading: Reading) -> Self {
        let (grid, heights) = (raster.grid(), range(raster.values().iter().copied()));
        let (size, cell, extent) = (grid.size, grid.cell, grid.bounds());
        Self { raster, frame, reading: Reading { size, cell, extent, heights, ..reading } }
    }

    /// Other heights of the same survey, on another grid.
    pub fn regridded(&self, raster: Raster) -> Self {
        Self::new(raster, self.frame.clone(), self.reading.clone())
    }

    pub(super) fn frame(&self) -> &Frame {
        &self.frame
    }

    /// What was read, with its unit.
    pub fn reading(&self) -> &Reading {
        &self.reading
    }

    /// Adds to the warnings of its reading.
    pub fn warn(&mut self, warnings: Vec<String>) {
        self.reading.warnings.extend(warnings);
    }

    /// The files that [`Dem::write_like`] writes for this stem; the raster comes first.
    pub fn files(&self, stem: &Path) -> Vec<PathBuf> {
        let count = 1 + usize::from(self.frame.system.is_some());
        self.names(stem).into_iter().take(count).collect()
    }

    /// The raster, the file for its coordinate system, and the others that would be read with it.
    fn names(&self, stem: &Path) -> Vec<PathBuf> {
        let extensions: &[&str] = match self.frame.tags {
            Some(_) => &["tif", "tif.aux.xml", "tif.msk"],
            None => &["asc", "prj", "asc.aux.xml", "asc.msk"],
        };
        extensions.iter().map(|extension| stem.with_added_extension(extension)).collect()
    }

    /// Writes other values on this raster's grid, in its format and coordinate system, to `stem`
    /// with that format's extension. NaN is written as NODATA, which is −9999. What lay beside an
    /// earlier raster of that name is removed, since it would be taken to describe this one.
    ///
    /// # Errors
    /// Fails if a file cannot be written.
    pub fn write_like(&self, stem: &Path, value: impl Fn(usize) -> f64) -> Result<PathBuf> {
        self.write_rows(stem, &|row, values| {
            let first = row * values.len();
            for (column, written) in values.iter_mut().enumerate() {
                *written = match value(first + column) {
                    value if value.is_nan() => NODATA,
                    // Far enough to differ in single precision, in which GDAL reads ASCII grids.
                    NODATA => NODATA + 1e-3,
                    value => value,
                };
            }
        })
    }

    fn write_rows(&self, stem: &Path, fill: &dyn Fn(usize, &mut [f64])) -> Result<PathBuf> {
        let mut names = self.names(stem);
        let Frame { tags, system, label, .. } = &self.frame;
        match tags {
            Some(tags) => tiff::write(&names[0], self.grid().size, tags, label.as_deref(), fill)?,
            None => ascii::write(&names[0], self.grid(), fill)?,
        }
        if let Some(text) = system {
            write_atomic(&names[1], |out| match tags {
                Some(_) => {
                    let text = text.replace('&', "&amp;").replace('<', "&lt;");
                    writeln!(out, "<PAMDataset><SRS>{text}</SRS></PAMDataset>")
                }
                None => out.write_all(text.as_bytes()),
            })?;
        }
        for path in names.drain(1 + usize::from(system.is_some())..) {
            match std::fs::remove_file(&path) {
                Err(cause) if cause.kind() != ErrorKind::NotFound => {
                    return Err(Error::Write { path, cause });
                }
                _ => {}
            }
        }
        Ok(names.swap_remove(0))
    }
}
