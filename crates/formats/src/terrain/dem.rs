//! Heights on a regular grid, with what is needed to write others like them.

use std::io::ErrorKind;
use std::ops::Deref;
use std::path::{Path, PathBuf};

use sandflux_mesh::Point;
use sandflux_raster::Raster;

use super::grid::{Grid, range};
use super::markers::NODATA;
use super::omissions::Omission;
use super::options::Options;
use super::reading::{Reading, brief};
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
    /// Fills a raster's holes, if that is asked for.
    pub(super) fn filled_as(self, options: &Options) -> Self {
        match self {
            Self::Raster(Dem { raster, frame, mut reading, .. }) if options.fill_holes => {
                let (raster, filled) = raster.with_holes_filled();
                let area = brief(filled.len() as f64 * raster.grid().cell_area());
                let account = format!("holes of {area} {}² in all were filled", reading.unit);
                reading.conversions.extend((!filled.is_empty()).then_some(account));
                Self::Raster(Dem { raster, frame, reading, filled })
            }
            Self::Points(mut survey) if options.fill_holes && !survey.shots.faces.is_empty() => {
                let warning = "`fill_holes` fills only rasters; holes among its faces stay open";
                survey.reading.warnings.push(warning.into());
                Self::Points(survey)
            }
            heights => heights,
        }
    }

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
    filled: Vec<usize>,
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
        let reading = Reading { size, cell, extent, heights, ..reading };
        Self { raster, frame, reading, filled: Vec::new() }
    }

    /// Other heights of the same survey, on another grid.
    pub fn regridded(&self, raster: Raster) -> Self {
        let mut frame = self.frame.clone();
        frame.place_on(raster.grid());
        Self::new(raster, frame, self.reading.clone())
    }

    /// The cells, in order, that had no data until their holes were filled.
    pub fn filled(&self) -> &[usize] {
        &self.filled
    }

    /// Refuses another survey that is not on this one's map or in its unit. Of one that is, gives
    /// any difference of its datums.
    ///
    /// # Errors
    /// Each difference is two phrases, which follow “its” and “that one's”.
    pub fn overlays(&self, other: &Self) -> std::result::Result<Option<[String; 2]>, [String; 2]> {
        let (own, theirs) = (&self.frame.stated, &other.frame.stated);
        theirs.has_the_map_of(own, self.frame.centre)?;
        let readings = [other, self].map(Dem::reading);
        match (readings[0].metres / readings[1].metres - 1.0).abs() < 1e-4 {
            true => Ok(theirs.agrees(own, self.frame.centre).err()),
            false => {
                Err(readings.map(|r| format!("unit is the {} ({})", r.unit_name, r.unit_source)))
            }
        }
    }

    /// Likewise, but refuses other datums too.
    ///
    /// # Errors
    /// As [`Self::overlays`].
    pub fn admits(&self, other: &Self) -> std::result::Result<(), [String; 2]> {
        self.overlays(other)?.map_or(Ok(()), Err)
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
