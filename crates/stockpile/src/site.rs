//! The meshed part of a domain: all of it, or on terrain a window round the sand.

use std::sync::Arc;

use sandflux_case::{Case, Error, Limits, MeshedDomain, Opened, bound};
use sandflux_model::Source;
use sandflux_scheme::{Mesh, Point, Solution};
use sandflux_terrain::{Heap, Layout, Terrain, Window};

use crate::level::is_marched;

/// Below this share of the greatest thickness or flux, a value is the solver's rounding.
const TRACE: f64 = 1e-6;

/// Where a run takes place.
pub struct Site {
    /// Its mesh. On terrain, the walls are the cut: where the window ends and the ground goes on.
    pub domain: MeshedDomain,
    window: Option<(Arc<Terrain>, Window)>,
    /// The cells near the cut.
    margin: Vec<usize>,
}

impl From<MeshedDomain> for Site {
    fn from(domain: MeshedDomain) -> Self {
        Self { domain, window: None, margin: Vec::new() }
    }
}

impl Site {
    /// Meshes a case's domain, or the first window of its terrain.
    pub fn new(case: &Case, limits: &Limits) -> Result<Self, Error> {
        let terrain = match case.open_domain(limits)? {
            Opened::Mesh(domain) => return Ok(domain.into()),
            Opened::Terrain(terrain) => terrain,
        };
        let window = match heaps(case) {
            Some(heaps) => terrain.window(&heaps, case.slope()?),
            None => terrain.whole(),
        };
        Self::in_window(case, terrain, window, limits)
    }

    /// All that decides the site of a case, as text.
    pub fn key(case: &Case) -> String {
        let window = || (heaps(case), foci(case), layout(case), &case.repose);
        let window = case.domain.is_terrain().then(window);
        format!("{:?}", (&case.domain, case.domain_file(), &case.read, case.h, window))
    }

    /// The terrain that it is a window of.
    pub fn terrain(&self) -> Option<&Arc<Terrain>> {
        self.window.as_ref().map(|(terrain, _)| terrain)
    }

    /// Meshes a window of a terrain.
    pub(crate) fn in_window(
        case: &Case,
        terrain: Arc<Terrain>,
        window: Window,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let place = case.place(if case.h.is_some() { "h" } else { "domain" });
        let limit = usize::try_from(limits.data.cells).unwrap_or(usize::MAX);
        let refuse = |message| place.error(message).with_help("a larger `h` makes fewer cells");
        bound(terrain.cell_estimate(&window), limit, "cells", refuse)?;
        let patch =
            terrain.mesh(&window, layout(case), &foci(case)).map_err(|cause| place.error(cause))?;
        let domain = MeshedDomain {
            mesh: Arc::new(patch.mesh),
            parts: patch.parts,
            support: Some(patch.support),
            walls: patch.cut,
        };
        Ok(Self::with_margin(domain, Some((terrain, window))))
    }

    fn with_margin(domain: MeshedDomain, window: Option<(Arc<Terrain>, Window)>) -> Self {
        let (mesh, cut) = (&domain.mesh, window.as_ref().filter(|_| !domain.walls.is_empty()));
        let margin = cut.map_or(Vec::new(), |(terrain, window)| {
            terrain.near_edge(window, 0..mesh.cell_count(), |cell| mesh.centre(cell))
        });
        Self { domain, window, margin }
    }

    /// The same place, with a refinement of its mesh.
    #[must_use]
    pub fn refined(&self, domain: MeshedDomain) -> Self {
        Self::with_margin(domain, self.window.clone())
    }

    /// The window of its terrain that a mesh covers, meshed anew.
    ///
    /// # Panics
    /// If it is not on terrain.
    pub fn window_of(&self, case: &Case, mesh: &Mesh, limits: &Limits) -> Result<Self, Error> {
        let terrain = self.terrain().expect("only terrain has windows");
        Self::in_window(case, terrain.clone(), terrain.window_of(mesh), limits)
    }

    /// A wider window, if sand lies or moves near the cut.
    pub(crate) fn outgrown(&self, solution: &Solution) -> Option<Window> {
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

fn layout(case: &Case) -> Layout {
    if is_marched(case) { Layout::Nodal } else { Layout::Graded }
}

/// What the sources pour, and where; `None` if sand may be anywhere.
fn heaps(case: &Case) -> Option<Vec<Heap>> {
    let height = case.until_height.unwrap_or(f64::INFINITY);
    let heap = |mut source: &Source| {
        let (volume, [low, high]) = (source.volume(case.t_end)?, source.bounds()?);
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
        let (volume, level) = case.level.map_or((volume, f64::INFINITY), |z| (f64::INFINITY, z));
        sound.then_some(Heap { path, radius, volume, height, level })
    };
    let bounded = case.initial.is_none() && !case.sources.is_empty();
    case.sources.iter().map(heap).collect::<Option<_>>().filter(|_| bounded)
}

/// The places of the point sources.
fn foci(case: &Case) -> Vec<Point> {
    let boxes = case.sources.iter().filter_map(Source::bounds);
    boxes.filter(|[low, high]| low == high).map(|[at, _]| at).collect()
}
