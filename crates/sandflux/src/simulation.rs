//! One case, solved: on its raster if it can be, and otherwise on a mesh.

mod trust;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use sandflux_case::{Case, Error, Limits};
use sandflux_engine::{Cache, Kind, Record, Resolved, Run, StepRecord, Store, Summary};
use sandflux_raster::Raster;
use sandflux_stockpile::{Fault, Layer, Plan};
use sandflux_terrain::Terrain;

use crate::library::Sandflux;
use crate::marched::Marched;
use crate::plan;
use crate::site::survey;
use crate::vertices::on_cells;

/// The results of a case or a pour, in memory.
pub struct Simulation {
    pub(crate) case: Case,
    /// The text of a case that repeats a pour.
    pub(crate) case_file: Option<String>,
    /// A pour's places with their names, and the further files that it came from.
    pub(crate) outlines: Vec<sandflux_stockpile::Outline>,
    pub(crate) inputs: Vec<std::path::PathBuf>,
    pub(crate) fields: Fields,
    /// The pile at a degree less of repose, and at a degree more.
    pub(crate) variants: Vec<Layer>,
    pub(crate) limits: Limits,
    /// The store that has its checkpoints until it is saved.
    pub(crate) store: Option<Store>,
    thickness: OnceLock<Raster>,
}

pub(crate) enum Fields {
    Mesh(Box<Run>, Option<Arc<Terrain>>),
    Raster(Box<Marched>, Arc<Terrain>),
}

impl Sandflux {
    /// Solves a case. The plugins that it [asks for](Case::plugins) must have been loaded.
    ///
    /// # Errors
    /// [`Error::Input`] if the case is refused. [`Error::Solve`] if a step fails even in substeps,
    /// or if its numbers cannot be trusted. [`Error::Io`] if the store cannot be written.
    pub fn run(&self, case: &Case) -> Result<Simulation, Error> {
        case.check()?;
        let terrain = case.terrain(self.runner.limits())?;
        Ok(self.simulate(case, terrain.as_ref().and_then(|terrain| plan::of(case, terrain)))?)
    }

    /// `plan` is the case as marching on its raster would take it.
    pub(crate) fn simulate(&self, case: &Case, plan: Option<Plan>) -> Result<Simulation, Fault> {
        let (cache, limits, mut case) = (Cache::default(), *self.runner.limits(), case.clone());
        case.given = case.terrain(&limits)?;
        let run = self.runner.resolve_for(&case, &cache, self.store.as_ref())?;
        let (terrain, progress) =
            (case.given.clone(), |done, total| self.tell("steps", done, total));
        let on_raster = plan::on_raster(&run, plan.clone(), self.checkpoint(&run).is_some());
        let fields = match (terrain, on_raster) {
            (Some(terrain), Some(plan)) => {
                let (marched, terrain) = Marched::new(&run, &terrain, plan, &progress)?;
                Fields::Raster(marched.into(), terrain)
            }
            (whole, _) => {
                let solved = self.runner.resume_in(&run, &cache, self.store.as_ref(), &progress)?;
                let terrain = whole.map(|whole| survey::under(&solved.mesh, &case, whole));
                Fields::Mesh(solved.into(), terrain.transpose()?)
            }
        };
        let (store, (case_file, variants, thickness)) = (self.store.clone(), Default::default());
        let mut simulation = Simulation {
            case,
            case_file,
            outlines: Vec::new(),
            inputs: Vec::new(),
            fields,
            variants,
            limits,
            store,
            thickness,
        };
        self.assess(&mut simulation, plan.as_ref())?;
        let summary = simulation.summary_mut();
        summary.word(&self.wording);
        summary.terrain = summary.terrain.as_ref().map(|reading| self.worded_reading(reading));
        Ok(simulation)
    }

    /// The checkpoint of a run, if the store has one, or why it cannot be read.
    fn checkpoint(&self, run: &Resolved) -> Option<Result<Record, String>> {
        let store = self.store.as_ref()?.opened_for([&run.summary].into_iter());
        store.read(&run.summary.key, Kind::Checkpoint)
    }
}

impl Simulation {
    /// Its totals, its warnings and its input.
    pub fn summary(&self) -> &Summary {
        match &self.fields {
            Fields::Mesh(run, _) => &run.summary,
            Fields::Raster(marched, _) => &marched.summary,
        }
    }

    pub(crate) fn summary_mut(&mut self) -> &mut Summary {
        match &mut self.fields {
            Fields::Mesh(run, _) => &mut run.summary,
            Fields::Raster(marched, _) => &mut marched.summary,
        }
    }

    /// One record for each step.
    pub fn history(&self) -> &[StepRecord] {
        match &self.fields {
            Fields::Mesh(run, _) => &run.history,
            Fields::Raster(marched, _) => &marched.history,
        }
    }

    /// Its fields on a mesh. A pile that was made on a raster is put on triangles now, on coarser
    /// ones if it is over the limit on cells.
    ///
    /// # Errors
    /// [`Error::Solve`] if that fails.
    pub fn run(&self) -> Result<Cow<'_, Run>, Error> {
        self.run_within(self.limits.data.cells as usize / 2)
    }

    /// Likewise, if a pile from a raster may cover at most so many vertices.
    pub(crate) fn run_within(&self, most: usize) -> Result<Cow<'_, Run>, Error> {
        match &self.fields {
            Fields::Mesh(run, _) => Ok(Cow::Borrowed(run)),
            Fields::Raster(marched, terrain) => {
                marched.run(terrain, marched.stride(most)).map(Cow::Owned)
            }
        }
    }

    pub(crate) fn terrain(&self) -> Option<&Terrain> {
        match &self.fields {
            Fields::Mesh(_, terrain) => terrain.as_deref(),
            Fields::Raster(_, terrain) => Some(terrain),
        }
    }

    /// On terrain, the thickness at the centre of each cell; NaN where the ground has no data. Its
    /// sum times a cell's area is the volume kept.
    pub fn thickness(&self) -> Option<&Raster> {
        let terrain = self.terrain()?;
        Some(self.thickness.get_or_init(|| match &self.fields {
            Fields::Mesh(run, _) => on_cells(terrain, &run.mesh, &run.last().solution),
            Fields::Raster(marched, _) => marched.heap.layer.raster(terrain.dem()),
        }))
    }

    /// On terrain, the ground plus the thickness.
    pub fn surface(&self) -> Option<Raster> {
        let (ground, thickness) = (self.terrain()?.dem(), self.thickness()?);
        let sums = ground.values().iter().zip(thickness.values()).map(|(z, depth)| z + depth);
        Some(Raster::new(*ground.grid(), sums.collect()))
    }
}
