//! Meshes the domain of a case, or reads its file.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sandflux_formats::{gmsh, terrain};
use sandflux_terrain::Terrain;

use crate::domain::Origin;
use crate::{Case, Error, Limits, MeshedDomain, bound};

impl Case {
    /// The domain's file, as seen from the working folder.
    #[doc(hidden)]
    pub fn domain_file(&self) -> Option<PathBuf> {
        self.domain.file().map(|path| self.place("domain").resolve(path))
    }

    /// The domain's file and its further tiles: the name that each has in the case, and its path.
    #[doc(hidden)]
    pub fn domain_files(&self) -> Vec<(&Path, PathBuf)> {
        let tiles = self.tiles.iter().map(|name| (&**name, self.place("tiles").resolve(name)));
        self.domain.file().zip(self.domain_file()).into_iter().chain(tiles).collect()
    }

    /// Each file that decides its ground: the name that it has in the case, and its path.
    #[doc(hidden)]
    pub fn files(&self) -> Vec<(String, PathBuf)> {
        let mut files = Vec::new();
        for (name, path) in self.domain_files().into_iter().filter(|_| !self.is_in_memory()) {
            let sidecars =
                if self.domain.is_terrain() { terrain::sidecars(&path) } else { Vec::new() };
            files.push((name.display().to_string(), path));
            files.extend(sidecars.into_iter().map(|path| {
                (
                    name.with_file_name(path.file_name().unwrap_or_default()).display().to_string(),
                    path,
                )
            }));
        }
        files
    }

    /// Whether its terrain or its mesh was read from no file.
    #[doc(hidden)]
    pub fn is_in_memory(&self) -> bool {
        self.given_mesh.is_some()
            || self.given.as_ref().is_some_and(|terrain| terrain.dem().reading().format.is_empty())
    }

    /// About how many cells the last mesh will have, if that is within the limit.
    #[doc(hidden)]
    pub fn cell_estimate(&self, limits: &Limits) -> Result<f64, Error> {
        let first = self.first_cell_estimate(limits)?;
        let Some(adapt) = self.adapt else { return Ok(first) };
        self.bound_cells(adapt.cells as f64, limits, "adapt")?;
        Ok(adapt.cells as f64)
    }

    fn first_cell_estimate(&self, limits: &Limits) -> Result<f64, Error> {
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
                let bytes =
                    self.place("domain").resolve(path).metadata().map_or(0, |file| file.len());
                Ok(bytes as f64 / 50.0)
            }
        }
    }

    /// Meshes the domain, or reads its mesh. A terrain has no mesh of its own.
    #[doc(hidden)]
    pub fn meshed_domain(&self, limits: &Limits) -> Result<MeshedDomain, Error> {
        if let Some(given) = &self.given_mesh {
            return Ok(MeshedDomain::clone(given));
        }
        let place = self.place("domain");
        let (mesh, parts, support) = match self.domain.origin() {
            Origin::Shape(shape) => {
                let (mesh, parts) = shape.mesh(self.cell_size()?).map_err(|e| place.error(e))?;
                // A fine outline can take far more cells than were estimated.
                self.bound_cells(mesh.cell_count() as f64, limits, "domain")?;
                (mesh, parts, None)
            }
            Origin::Gmsh(path) => {
                let model = gmsh::read(&self.place("domain").resolve(path), &limits.data)?;
                (model.mesh, model.parts, Some(model.elevation))
            }
            Origin::Terrain(_) => return Err(place.error("a `Terrain` is meshed round its sand")),
        };
        Ok(MeshedDomain { mesh: Arc::new(mesh), parts, support, walls: Vec::new() })
    }

    /// Reads the case's terrain, if its domain is one. While the result is held, this case and
    /// its clones use it, and do not read the file again.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be used.
    #[doc(hidden)]
    pub fn terrain(&self, limits: &Limits) -> Result<Option<Arc<Terrain>>, Error> {
        if self.given.is_some() {
            return Ok(self.given.clone());
        }
        self.domain.is_terrain().then(|| self.read_terrain(limits)).transpose()
    }

    fn read_terrain(&self, limits: &Limits) -> Result<Arc<Terrain>, Error> {
        let paths = Vec::from_iter(self.domain_files().into_iter().map(|(_, path)| path));
        self.held.get(format!("{:?}", (&paths, &self.read, self.h, limits.data)), || {
            Terrain::new(
                terrain::read_tiles(&paths, &self.read, &limits.data)?,
                self.h,
                &limits.data,
            )
            .map_err(|cause| Error::Input(format!("{}: {cause}", terrain::site_name(&paths))))
        })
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
