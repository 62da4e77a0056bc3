//! The ground that a pile stands on: from a file, or from an array.

mod array;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sandflux_case::{Case, Domain, Error, Limits, Reading};
use sandflux_formats::terrain::{Options, site_name};
use sandflux_model::Repose;
use sandflux_raster::Raster;
use sandflux_terrain::Terrain;

/// The stem of the raster to which ground from an array is saved.
pub(crate) const SAVED: &str = "ground";

/// Heights on a grid, with their unit and coordinate system. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Ground {
    /// A case with this ground, and nothing else.
    case: Case,
    pub(crate) terrain: Arc<Terrain>,
    /// What messages call it.
    pub(crate) name: String,
    /// The files of the ground that it was computed from.
    pub(crate) ancestors: Vec<PathBuf>,
}

impl Ground {
    /// Reads a raster, a list of points, a triangulation or a lidar cloud.
    ///
    /// # Errors
    /// [`Error::Input`], with the file, the place and the cause.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::read_with(&[path.as_ref().into()], &Options::default(), None, &Limits::default())
    }

    /// Reads the tiles of a site, with what the user says of them. With a size `h`, piles are made
    /// on a mesh of that size, and not on the cells.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn read_with(
        files: &[PathBuf],
        options: &Options,
        h: Option<f64>,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let absolute = |file: &PathBuf| {
            let unusable = |cause: &dyn std::fmt::Display| {
                Error::Input(format!("cannot read {}: {cause}", file.display()))
            };
            let path = std::path::absolute(file).map_err(|cause| unusable(&cause))?;
            path.to_str().ok_or_else(|| unusable(&"its name is not valid Unicode"))?;
            Ok(path)
        };
        let (first, others) =
            files.split_first().ok_or_else(|| Error::Input("the ground needs a file".into()))?;
        let mut case = bare_case(absolute(first)?, h)?;
        case.tiles = others.iter().map(absolute).collect::<Result<_, Error>>()?;
        case.read = options.clone();
        let terrain = case.terrain(limits)?.expect("its domain is a terrain");
        Ok(Self { case, terrain, name: site_name(files), ancestors: Vec::new() })
    }

    /// The heights. Results have a raster's grid; a survey gets one that suits each pile.
    pub fn raster(&self) -> &Raster {
        self.terrain.dem()
    }

    /// What was read, with what is doubtful in it.
    pub fn reading(&self) -> &Reading {
        self.terrain.dem().reading()
    }

    /// The file that it was read from, or the first of them.
    pub fn file(&self) -> Option<PathBuf> {
        self.case().files().into_iter().next().map(|(_, path)| path)
    }

    /// The size of cells that was asked for, if one was.
    pub(crate) fn size(&self) -> Option<f64> {
        self.case.h
    }

    /// The files that it was read from, or computed from.
    pub(crate) fn files(&self) -> Vec<PathBuf> {
        let own = self.case().files().into_iter().map(|(_, path)| path);
        own.chain(self.ancestors.iter().cloned()).collect()
    }

    /// A case on it, which has yet to be given its sources, its repose and its end.
    pub(crate) fn case(&self) -> Case {
        let mut case = self.case.clone();
        case.given = Some(self.terrain.clone());
        case
    }
}

fn bare_case(terrain: PathBuf, h: Option<f64>) -> Result<Case, Error> {
    let mut case = Case::new(Domain::Terrain(terrain), Repose::Slope(1.0), 1.0);
    case.h = h;
    case.check().map(|()| case)
}
