//! The domain of a case, and its mesh.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sandflux_formats::gmsh;
use sandflux_mesh::{Mesh, Parts, Point, Shape};
use serde::{Deserialize, Serialize};

use super::{Case, Site};
use crate::limits::bound;
use crate::{Error, Limits};

/// Where the sand lies.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) enum Domain {
    Interval {
        min: f64,
        max: f64,
    },
    Disk {
        #[serde(default)]
        centre: Point,
        radius: f64,
    },
    Rectangle {
        min: Point,
        max: Point,
    },
    Polygon {
        outline: Vec<Point>,
        #[serde(default)]
        holes: Vec<Vec<Point>>,
    },
    /// A Gmsh file, whose z is the support unless the case gives one.
    Mesh(PathBuf),
    /// A raster or surveyed points, which give the support too.
    Terrain(PathBuf),
}

/// A meshed domain.
pub(crate) struct Ground {
    pub mesh: Arc<Mesh>,
    /// The named parts of its boundary.
    pub parts: Parts,
    /// The elevation of each vertex, if the domain has its own.
    pub support: Option<Vec<f64>>,
    /// The terrain that it is a window of.
    pub site: Option<Site>,
}

/// Where a domain's mesh comes from.
enum Origin<'a> {
    Shape(Shape),
    Gmsh(&'a Path),
    Terrain(&'a Path),
}

impl Domain {
    /// Whether it is surveyed ground, which has its own defaults.
    pub fn is_terrain(&self) -> bool {
        matches!(self, Self::Terrain(_))
    }

    /// The file that it names.
    pub fn file(&self) -> Option<&Path> {
        match self.origin() {
            Origin::Shape(_) => None,
            Origin::Gmsh(path) | Origin::Terrain(path) => Some(path),
        }
    }

    fn origin(&self) -> Origin<'_> {
        Origin::Shape(match *self {
            Self::Interval { min, max } => Shape::Interval { min, max },
            Self::Disk { centre, radius } => Shape::Disk { centre, radius },
            Self::Rectangle { min, max } => Shape::Rectangle { min, max },
            Self::Polygon { ref outline, ref holes } => {
                Shape::Polygon { outline: outline.clone(), holes: holes.clone() }
            }
            Self::Mesh(ref path) => return Origin::Gmsh(path),
            Self::Terrain(ref path) => return Origin::Terrain(path),
        })
    }
}

impl Case {
    /// The domain's file, as seen from the working folder.
    #[doc(hidden)]
    pub fn domain_file(&self) -> Option<PathBuf> {
        self.domain.file().map(|path| self.origin.resolve(path))
    }

    /// All that decides the mesh, as text.
    pub(crate) fn mesh_key(&self) -> String {
        let window = self.domain.is_terrain().then(|| (self.heaps(), self.foci(), &self.repose));
        format!("{:?}", (&self.domain, self.domain_file(), self.h, window))
    }

    /// About how many cells the mesh will have, if that is within the limit.
    pub(crate) fn cell_estimate(&self, limits: &Limits) -> Result<f64, Error> {
        match self.domain.origin() {
            Origin::Shape(shape) => {
                let cells = shape.cell_estimate(self.cell_size()?);
                if !cells.is_finite() {
                    return Err(self.place("domain").error("its size is out of range"));
                }
                self.bound_cells(cells, limits, "h")?;
                Ok(cells)
            }
            Origin::Gmsh(_) if self.h.is_some() => {
                Err(self.place("h").error("a `Mesh` has its own cells, so leave `h` out"))
            }
            Origin::Gmsh(path) | Origin::Terrain(path) => {
                let bytes = self.origin.resolve(path).metadata().map_or(0, |file| file.len());
                Ok(bytes as f64 / 50.0)
            }
        }
    }

    /// Meshes the domain, or reads its mesh.
    pub(crate) fn build_ground(&self, limits: &Limits) -> Result<Ground, Error> {
        let place = self.place("domain");
        let (mesh, parts, support) = match self.domain.origin() {
            Origin::Shape(shape) => {
                let (mesh, parts) = shape.mesh(self.cell_size()?).map_err(|e| place.error(e))?;
                // A fine outline can take far more cells than were estimated.
                self.bound_cells(mesh.cell_count() as f64, limits, "domain")?;
                (mesh, parts, None)
            }
            Origin::Gmsh(path) => {
                let model = gmsh::read(&self.origin.resolve(path), &limits.data)?;
                (model.mesh, model.parts, Some(model.elevation))
            }
            Origin::Terrain(path) => {
                return self.first_ground(self.read_terrain(path, limits)?, limits);
            }
        };
        Ok(Ground { mesh: Arc::new(mesh), parts, support, site: None })
    }

    fn bound_cells(&self, cells: f64, limits: &Limits, key: &str) -> Result<(), Error> {
        let limit = usize::try_from(limits.data.cells).unwrap_or(usize::MAX);
        bound(cells, limit, "cells", |message| self.place(key).error(message))
    }

    fn cell_size(&self) -> Result<f64, Error> {
        self.h.ok_or_else(|| {
            self.place("domain").error("this domain needs `h`, the size of its cells")
        })
    }
}
