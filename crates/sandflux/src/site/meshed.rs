//! The meshed part of a domain: all of it, or on terrain a window round the sand.

use std::sync::Arc;

use sandflux_case::{Case, Error, Limits, MeshedDomain, bound};
use sandflux_model::Source;
use sandflux_scheme::{Mesh, Point, Solution};
use sandflux_terrain::{Layout, Terrain, Window};

use super::guess;

/// Below this share of the greatest thickness or flux, a value is the solver's rounding.
const TRACE: f64 = 1e-6;

/// The mesh of a pile's site.
pub(super) struct Meshed {
    /// On terrain, the walls are the cut: where the window ends and the ground goes on.
    pub domain: MeshedDomain,
    window: Option<(Arc<Terrain>, Window)>,
    layout: Layout,
    /// The cells near the cut.
    margin: Vec<usize>,
}

/// Meshes a domain that is no terrain.
pub(super) fn whole(case: &Case, limits: &Limits) -> Result<MeshedDomain, Error> {
    let domain = case.meshed_domain(limits)?;
    tracing::info!(cells = domain.mesh.cell_count(), "meshed");
    Ok(domain)
}

fn bound_cells(case: &Case, cells: f64, limits: &Limits) -> Result<(), Error> {
    let place = case.place(if case.h.is_some() { "h" } else { "domain" });
    let refuse = |message| place.error(message).with_help("a larger `h` makes fewer cells");
    bound(cells, usize::try_from(limits.data.cells).unwrap_or(usize::MAX), "cells", refuse)
}

impl Meshed {
    /// Meshes a case's domain, or the first window of its terrain.
    pub fn new(
        case: &Case,
        terrain: Option<Arc<Terrain>>,
        layout: Layout,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let Some(terrain) = terrain else {
            return Ok(Self::with_margin(whole(case, limits)?, None, layout));
        };
        let window = match if terrain.is_small() { None } else { guess::of(case, &terrain)? } {
            Some(guess) => {
                bound_cells(case, terrain.triangles_in(guess.area), limits)?;
                terrain.window(guess.points.into_iter(), guess.reach)
            }
            None => terrain.whole(),
        };
        Self::in_window(case, (terrain, window), layout, limits)
    }

    /// The terrain that it is a window of.
    pub fn terrain(&self) -> Option<&Arc<Terrain>> {
        self.window.as_ref().map(|(terrain, _)| terrain)
    }

    fn in_window(
        case: &Case,
        (terrain, window): (Arc<Terrain>, Window),
        layout: Layout,
        limits: &Limits,
    ) -> Result<Self, Error> {
        bound_cells(case, terrain.cell_estimate(&window), limits)?;
        let place = case.place(if case.h.is_some() { "h" } else { "domain" });
        let patch =
            terrain.mesh(&window, layout, &foci(case)).map_err(|cause| place.error(cause))?;
        tracing::info!(cells = patch.mesh.cell_count(), "meshed");
        let (mesh, support) = (Arc::new(patch.mesh), Some(patch.support));
        let domain = MeshedDomain { mesh, parts: patch.parts, support, walls: patch.cut };
        Ok(Self::with_margin(domain, Some((terrain, window)), layout))
    }

    fn with_margin(
        domain: MeshedDomain,
        window: Option<(Arc<Terrain>, Window)>,
        layout: Layout,
    ) -> Self {
        let (mesh, cut) = (&domain.mesh, window.as_ref().filter(|_| !domain.walls.is_empty()));
        let margin = cut.map_or(Vec::new(), |(terrain, window)| {
            terrain.near_edge(window, 0..mesh.cell_count(), |cell| mesh.centre(cell))
        });
        Self { domain, window, layout, margin }
    }

    /// The same place, with a refinement of its mesh.
    pub fn refined(&self, domain: MeshedDomain) -> Self {
        Self::with_margin(domain, self.window.clone(), self.layout)
    }

    /// Another window of its terrain.
    pub fn moved(&self, case: &Case, window: Window, limits: &Limits) -> Result<Self, Error> {
        let terrain = self.terrain().expect("only terrain has windows").clone();
        Self::in_window(case, (terrain, window), self.layout, limits)
    }

    /// The window of its terrain that a mesh covers, meshed anew.
    pub fn under(&self, case: &Case, mesh: &Mesh, limits: &Limits) -> Result<Self, Error> {
        match self.terrain() {
            Some(terrain) => self.moved(case, terrain.window_of(mesh), limits),
            None => Ok(self.refined(self.domain.clone())),
        }
    }

    /// A wider window, if sand lies or moves near the cut.
    pub fn outgrown(&self, solution: &Solution) -> Option<Window> {
        let (terrain, window) = self.window.as_ref().filter(|_| !self.domain.walls.is_empty())?;
        let mesh: &Mesh = &self.domain.mesh;
        let thickest =
            solution.thickness.iter().fold(0.0, |most: f64, depth| most.max(depth.abs()));
        let size = |[x, y]: Point| x.abs() + y.abs();
        let fastest = solution.flux.iter().fold(0.0, |most: f64, &flux| most.max(size(flux)));
        let sandy = |&cell: &usize| {
            solution.location.mean(mesh, &solution.thickness, cell).abs() > TRACE * thickest
                || size(solution.centre_flux(mesh, cell)) > TRACE * fastest
        };
        terrain
            .widen(window, self.margin.iter().copied().filter(sandy).map(|cell| mesh.centre(cell)))
    }
}

/// The places of the point sources.
fn foci(case: &Case) -> Vec<Point> {
    let boxes = case.sources.iter().filter_map(Source::bounds);
    boxes.filter(|[low, high]| low == high).map(|[at, _]| at).collect()
}
