//! Joins a case to its kind of ground. A plain case goes to the engine as it is. One that is on
//! terrain, or asks for a height, a level or a tonnage, is a pile: it is marched on its raster if
//! it can be, and is otherwise solved on a mesh under some watches.

mod figures;
mod guess;
mod heights;
mod level;
mod meshed;
pub(crate) mod survey;
mod track;
mod window;

use std::sync::{Arc, OnceLock};

use sandflux_case::{Case, Error, Limits, MeshedDomain};
use sandflux_engine::{Context, Kind, Notice, Problem, Resolved, Run, Site, Sites};
use sandflux_formats::terrain::Heights;
use sandflux_mesh::DENSITY;
use sandflux_scheme::{Info, Mesh, Registry};
use sandflux_stockpile::Plan;
use sandflux_terrain::{Layout, Terrain};

use self::meshed::Meshed;
use crate::marched::Marched;
use crate::plan;
use crate::schemes::Defaults;
use crate::vertices::on_cells;

/// Every kind of ground, with the schemes of the cases that name none.
pub(crate) struct Grounds(pub Defaults);

fn is_pile(case: &Case) -> bool {
    case.domain.is_terrain() || case.until_height.or(case.level).or(case.density).is_some()
}

fn layout(scheme: &Info) -> Layout {
    if scheme.pours_on_rasters { Layout::Nodal } else { Layout::Graded }
}

impl Sites for Grounds {
    fn default_scheme(&self, case: &Case, registry: &Registry) -> Option<String> {
        self.0.of(case, registry)
    }

    fn former_scheme(&self, case: &Case) -> Option<String> {
        let applies = case.scheme.is_none() && case.level.is_none() && case.domain.is_terrain();
        self.0.elements_on_terrain.clone().filter(|_| applies)
    }

    fn coarser(&self, case: &Case, limits: &Limits) -> Result<Option<Case>, Error> {
        let (mut coarser, terrain) = (case.clone(), case.terrain(limits)?);
        // Without `h`, a terrain has two triangles to a cell.
        let own = terrain
            .as_ref()
            .map(|terrain| (DENSITY * terrain.dem().grid().cell_area() / 2.0).sqrt());
        coarser.h = case.h.or(own).map(|h| 2.0 * h);
        if let Some(terrain) = terrain {
            let terrain =
                Terrain::new(Heights::Raster(terrain.dem().clone()), coarser.h, &limits.data);
            coarser.given = Some(Arc::new(terrain.map_err(|cause| case.place("h").error(cause))?));
        }
        Ok(coarser.h.is_some().then_some(coarser))
    }

    fn key(&self, case: &Case, scheme: &Info) -> String {
        let sand =
            (&case.sources, case.initial.is_some(), case.t_end, plan::goal(case), &case.repose);
        let window = case.domain.is_terrain().then(|| (sand, plan::walls(case), layout(scheme)));
        let track = Some(track::points(case, scheme)).filter(|points| !points.is_empty());
        let detail = (window, track.map(|points| (points, case.t_end)));
        format!(
            "{:?}",
            (&case.domain, case.domain_files(), &case.read, case.h, is_pile(case), detail)
        )
    }

    fn open(&self, case: &Case, scheme: &Info, limits: &Limits) -> Result<Arc<dyn Site>, Error> {
        let follow = |site| track::follow(site, case, &track::points(case, scheme), limits);
        if !is_pile(case) {
            return follow(Arc::new(meshed::whole(case, limits)?));
        }
        let (terrain, layout) = (case.terrain(limits)?, layout(scheme));
        let site = PileSite {
            case: case.clone(),
            layout,
            limits: *limits,
            terrain,
            meshed: OnceLock::new(),
        };
        if !plan::suits_raster(case, scheme) {
            site.meshed()?;
        }
        follow(Arc::new(site))
    }
}

/// The site of a pile. Its mesh is made only when it is needed.
#[derive(Clone)]
struct PileSite {
    case: Case,
    layout: Layout,
    limits: Limits,
    terrain: Option<Arc<Terrain>>,
    meshed: OnceLock<Result<Arc<Meshed>, Error>>,
}

impl PileSite {
    fn meshed(&self) -> Result<&Arc<Meshed>, Error> {
        let make = || {
            let part = self.terrain.as_ref().map(|whole| survey::fitted(&self.case, whole));
            self.mesh(part.transpose()?.flatten().or_else(|| self.terrain.clone())).map(Arc::new)
        };
        self.meshed.get_or_init(make).as_ref().map_err(Error::clone)
    }

    fn with(&self, meshed: Meshed) -> Arc<dyn Site> {
        Arc::new(Self { meshed: Ok(Arc::new(meshed)).into(), ..self.clone() })
    }

    fn mesh(&self, terrain: Option<Arc<Terrain>>) -> Result<Meshed, Error> {
        Meshed::new(&self.case, terrain, self.layout, &self.limits)
    }

    /// The part of a survey that its mesh is of, unless that is of the whole.
    fn part(&self) -> Result<Option<&Arc<Terrain>>, Error> {
        let pair = self.meshed()?.terrain().zip(self.terrain.as_ref());
        Ok(pair.filter(|(own, whole)| !Arc::ptr_eq(own, whole)).map(|(own, _)| own))
    }

    fn plan(&self, run: &Resolved, has_checkpoint: bool) -> Option<(&Arc<Terrain>, Plan)> {
        let terrain = self.terrain.as_ref()?;
        Some((terrain, plan::on_raster(run, plan::of(&run.case, terrain), has_checkpoint)?))
    }

    /// Solves on its mesh. If that is of a part of a survey, the run may have `begun` on the whole,
    /// or may take sand where marching did not. Only the whole is then sure to hold it.
    fn solve_on_mesh(
        &self,
        run: &Resolved,
        begun: Option<&Mesh>,
        context: &Context<'_>,
    ) -> Result<Run, Error> {
        let mut site = self.meshed()?.clone();
        if self.part()?.zip(begun).is_some_and(|(part, mesh)| !survey::is_on(mesh, part)) {
            site = Arc::new(self.mesh(self.terrain.clone())?);
        }
        loop {
            let mut solved = window::solve(run, site.clone(), context)?;
            let Some(terrain) = site.terrain().filter(|terrain| terrain.is_survey()) else {
                return Ok(solved);
            };
            let thickness = on_cells(terrain, &solved.mesh, &solved.last().solution);
            if !terrain.is_outgrown(&thickness) {
                let doubts = terrain.doubts_near(&thickness);
                solved.summary.notify(Notice::each("doubtful-survey", doubts));
                return Ok(solved);
            }
            context.slot.inspect(|slot| slot.remove(Kind::Checkpoint));
            site = Arc::new(self.mesh(self.terrain.clone())?);
        }
    }
}

impl Site for PileSite {
    fn domain(&self) -> Result<&MeshedDomain, Error> {
        Ok(&self.meshed()?.domain)
    }

    fn prepare(&self, run: &Resolved, limits: &Limits) -> Result<Option<Problem>, Error> {
        match self.plan(run, false) {
            Some(_) => Ok(None),
            None => window::prepare(run, self.meshed()?, limits).map(Some),
        }
    }

    fn solve(&self, run: &Resolved, context: &Context<'_>) -> Result<Run, Error> {
        let checkpoint = context.slot.and_then(|slot| slot.read(Kind::Checkpoint));
        match self.plan(run, checkpoint.is_some()) {
            Some((terrain, plan)) => {
                let (marched, terrain) = Marched::new(run, terrain, plan, context.progress)?;
                marched.run(&terrain, marched.stride(context.limits.data.cells as usize / 2))
            }
            None => {
                let begun = checkpoint.and_then(Result::ok).map(|record| record.run.mesh);
                self.solve_on_mesh(run, begun.as_deref(), context)
            }
        }
    }

    fn refined(&self, domain: MeshedDomain) -> Arc<dyn Site> {
        match self.meshed() {
            Ok(meshed) => self.with(meshed.refined(domain)),
            Err(_) => Arc::new(self.clone()),
        }
    }

    fn under(&self, mesh: &Mesh) -> Result<Arc<dyn Site>, Error> {
        let site = match self.part()?.is_some_and(|part| !survey::is_on(mesh, part)) {
            true => &self.mesh(self.terrain.clone())?,
            false => &**self.meshed()?,
        };
        Ok(self.with(site.under(&self.case, mesh, &self.limits)?))
    }
}
