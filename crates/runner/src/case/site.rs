//! Terrain as the domain of a case: the window that is meshed, and when it must grow.

use std::path::Path;
use std::sync::Arc;

use sandflux_formats::terrain;
use sandflux_mesh::{Mesh, Point};
use sandflux_model::Source;
use sandflux_scheme::Solution;
use sandflux_terrain::{Heap, Terrain, Window};

use super::{Case, Ground};
use crate::limits::bound;
use crate::{Error, Limits};

/// Below this share of the greatest thickness or flux, a value is the solver's rounding.
const TRACE: f64 = 1e-6;

/// The part of a terrain that a mesh covers.
#[derive(Clone)]
pub(crate) struct Site {
    pub terrain: Arc<Terrain>,
    window: Window,
    /// The facets where the window ends and the ground goes on. They are walls.
    pub cut: Vec<usize>,
}

impl Site {
    /// A wider window, if sand lies or moves near the cut.
    pub fn outgrown(&self, mesh: &Mesh, solution: &Solution) -> Option<Window> {
        self.cut.first()?;
        let sizes = |cell| {
            let [x, y] = solution.centre_flux(mesh, cell);
            [solution.location.mean(mesh, &solution.thickness, cell).abs(), x.abs() + y.abs()]
        };
        let cells = 0..mesh.cell_count();
        let most =
            cells.clone().map(sizes).fold([0.0f64; 2], |a, b| [a[0].max(b[0]), a[1].max(b[1])]);
        let sandy =
            |&cell: &usize| sizes(cell).iter().zip(most).any(|(&size, most)| size > TRACE * most);
        self.terrain.widen(&self.window, cells.filter(sandy).map(|cell| mesh.centre(cell)))
    }
}

impl Case {
    /// Reads the case's terrain, if its domain is one.
    ///
    /// # Errors
    /// [`Error::Input`] if the file cannot be used.
    #[doc(hidden)]
    pub fn terrain(&self, limits: &Limits) -> Result<Option<Terrain>, Error> {
        let path = self.domain.file().filter(|_| self.domain.is_terrain());
        path.map(|path| self.read_terrain(path, limits)).transpose()
    }

    pub(super) fn read_terrain(&self, path: &Path, limits: &Limits) -> Result<Terrain, Error> {
        let path = self.origin.resolve(path);
        Terrain::new(terrain::read(&path, &limits.data)?, self.h, &limits.data)
            .map_err(|cause| Error::Input(format!("{}: {cause}", path.display())))
    }

    /// What the sources pour, and where; `None` if sand may be anywhere.
    pub(super) fn heaps(&self) -> Option<Vec<Heap>> {
        let height = self.until_height.unwrap_or(f64::INFINITY);
        let heap = |mut source: &Source| {
            let (volume, [low, high]) = (source.volume(self.t_end)?, source.bounds()?);
            while let Source::During { source: inner, .. } = source {
                source = inner;
            }
            let (path, radius) = match source {
                Source::Line { points, .. } => (points.clone(), 0.0),
                Source::Moving { path, radius, .. } => {
                    (path.iter().map(|stop| stop.1).collect(), *radius)
                }
                _ => {
                    let side = (high[0] - low[0]).max(high[1] - low[1]);
                    (vec![[0, 1].map(|k| low[k].midpoint(high[k]))], side / 2.0)
                }
            };
            // Other numbers are refused once there is a mesh.
            let sound = path.as_flattened().iter().chain([&radius, &volume]).all(|x| x.is_finite());
            sound.then_some(Heap { path, radius, volume, height })
        };
        let bounded = self.initial.is_none() && !self.sources.is_empty();
        self.sources.iter().map(heap).collect::<Option<_>>().filter(|_| bounded)
    }

    /// The places of the point sources.
    pub(super) fn foci(&self) -> Vec<Point> {
        let boxes = self.sources.iter().filter_map(Source::bounds);
        boxes.filter(|[low, high]| low == high).map(|[at, _]| at).collect()
    }

    /// Meshes the first window of a terrain.
    pub(super) fn first_ground(&self, terrain: Terrain, limits: &Limits) -> Result<Ground, Error> {
        let window = match self.heaps() {
            Some(heaps) => terrain.window(&heaps, self.slope()?),
            None => terrain.whole(),
        };
        self.ground_in(Arc::new(terrain), window, limits)
    }

    /// Meshes a window of a terrain.
    pub(crate) fn ground_in(
        &self,
        terrain: Arc<Terrain>,
        window: Window,
        limits: &Limits,
    ) -> Result<Ground, Error> {
        let place = self.place(if self.h.is_some() { "h" } else { "domain" });
        let limit = usize::try_from(limits.data.cells).unwrap_or(usize::MAX);
        let refuse = |message| place.error(message).with_help("a larger `h` makes fewer cells");
        bound(terrain.cell_estimate(&window), limit, "cells", refuse)?;
        let patch = terrain.mesh(&window, &self.foci()).map_err(|cause| place.error(cause))?;
        let site = Some(Site { terrain, window, cut: patch.cut });
        Ok(Ground {
            mesh: Arc::new(patch.mesh),
            parts: patch.parts,
            support: Some(patch.support),
            site,
        })
    }
}
