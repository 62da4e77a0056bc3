//! Refines the mesh of a shape along the track of a moving point.
//!
//! A finite element scheme spreads a point over its cell. Under a moving point all the sand runs
//! forwards, so the apex lies at the back of that cell, and the whole front of the pile lags by
//! about 0.4·h. No shorter step mends that; smaller cells on the track do.

use std::sync::Arc;

use sandflux_case::{Case, Error, Limits, MeshedDomain};
use sandflux_engine::{Context, Kind, Problem, Resolved, Run, Site};
use sandflux_mesh::Marks;
use sandflux_model::{Source, SourceTerm};
use sandflux_scheme::{Info, Mesh};

/// How often the cells on a track are halved in width.
const HALVINGS: usize = 2;
/// The mesh grows to at most this many times its cells. A track that needs more is long, and the
/// front is then a small part of the pile.
const GROWTH: usize = 2;

/// The moving sources that are narrower than a cell. There are none if the case gives its own
/// mesh or steps, or adapts, or if the scheme pours at the point itself.
pub(super) fn points(case: &Case, scheme: &Info) -> Vec<Source> {
    fn is_point(source: &Source, h: f64) -> bool {
        match source {
            Source::During { source, .. } => is_point(source, h),
            Source::Moving { radius, .. } => *radius < h,
            _ => false,
        }
    }
    let is_automatic =
        case.domain.file().is_none() && case.phases().is_empty() && case.adapt.is_none();
    let h = case.h.filter(|_| is_automatic && !scheme.pours_on_rasters);
    case.sources.iter().filter(|source| h.is_some_and(|h| is_point(source, h))).cloned().collect()
}

/// The site with smaller cells wherever those points pour.
pub(super) fn follow(
    plain: Arc<dyn Site>,
    case: &Case,
    points: &[Source],
    limits: &Limits,
) -> Result<Arc<dyn Site>, Error> {
    if points.is_empty() {
        return Ok(plain);
    }
    let mut domain = plain.domain()?.clone();
    let limit = usize::try_from(limits.data.cells).unwrap_or(usize::MAX);
    let most = limit.min(GROWTH * domain.mesh.cell_count());
    for _ in 0..HALVINGS {
        let mut marks = Marks::new(&domain.mesh);
        // A faulty source marks nothing. It is refused later, under its own number.
        if let Ok(mut term) = SourceTerm::new(points, domain.mesh.clone(), case.t_end)
            && let Ok(moments) = term.moments(0.0, case.t_end)
        {
            let cells = moments.chunks(domain.mesh.corners()).enumerate();
            let track = cells.filter(|(_, moments)| moments.iter().any(|&moment| moment > 0.0));
            track.for_each(|(cell, _)| marks.subdivide(cell));
        }
        if marks.cell_count() > most {
            break;
        }
        let finer = marks.refine(|point| case.domain.onto_outline(point));
        domain = domain.on(finer.map_err(|cause| case.place("h").error(cause))?);
    }
    Ok(Arc::new(Tracked { fine: plain.refined(domain), plain }))
}

/// A refined site. It keeps the plain one for the checkpoints of earlier releases, which are on that.
struct Tracked {
    fine: Arc<dyn Site>,
    plain: Arc<dyn Site>,
}

impl Site for Tracked {
    fn domain(&self) -> Result<&MeshedDomain, Error> {
        self.fine.domain()
    }

    fn prepare(&self, run: &Resolved, limits: &Limits) -> Result<Option<Problem>, Error> {
        self.fine.prepare(run, limits)
    }

    fn solve(&self, run: &Resolved, context: &Context<'_>) -> Result<Run, Error> {
        match context.slot.and_then(|slot| slot.read(Kind::Checkpoint)) {
            Some(Ok(begun)) if begun.run.mesh == self.plain.domain()?.mesh => &self.plain,
            _ => &self.fine,
        }
        .solve(run, context)
    }

    fn refined(&self, domain: MeshedDomain) -> Arc<dyn Site> {
        self.fine.refined(domain)
    }

    fn under(&self, mesh: &Mesh) -> Result<Arc<dyn Site>, Error> {
        self.fine.under(mesh)
    }
}
