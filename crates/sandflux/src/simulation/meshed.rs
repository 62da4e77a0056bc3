//! Solves a case on a mesh. On a survey, marching first finds cells that suit the pile.

use std::sync::Arc;

use sandflux_case::Error;
use sandflux_engine::{Cache, Resolved};
use sandflux_stockpile::{Monitor, Notice};
use sandflux_terrain::{Fineness, Terrain};

use super::{Fields, on_cells};
use crate::library::Sandflux;
use crate::{fitting, site};

impl Sandflux {
    pub(super) fn solve_on_mesh(
        &self,
        run: &Resolved,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Fields, Error> {
        let solve = |run: &Resolved| {
            self.runner.resume_in(run, &Cache::default(), self.store.as_ref(), progress)
        };
        let Some(whole) = run.case.given.clone().filter(|terrain| terrain.is_survey()) else {
            return Ok(Fields::Mesh(solve(run)?.into(), run.case.given.clone()));
        };
        let (mut run, mut terrain) =
            (run.clone(), self.fitted(run, &whole)?.unwrap_or_else(|| whole.clone()));
        loop {
            run.case.given = Some(terrain.clone());
            let mut solved = solve(&run)?;
            let thickness = on_cells(&terrain, &solved.mesh, &solved.last().solution);
            if !terrain.is_outgrown(&thickness) {
                let doubts = terrain.doubts_near(&thickness);
                solved.summary.notify(Notice::each("doubtful-survey", doubts));
                return Ok(Fields::Mesh(solved.into(), Some(terrain)));
            }
            // The scheme took the sand where marching did not, and only the whole survey is sure to hold it.
            self.store.iter().for_each(|store| store.forget(&solved));
            terrain = whole.clone();
        }
    }

    /// The part of a survey round the pile that marching makes, unless the run has begun on the whole.
    fn fitted(&self, run: &Resolved, whole: &Arc<Terrain>) -> Result<Option<Arc<Terrain>>, Error> {
        let plan = site::rehearsal(&run.case, whole)?;
        let Some(plan) = plan.filter(|plan| run.case.h.is_none() && !plan.places.is_empty()) else {
            return Ok(None);
        };
        // Faulty sources are refused once there is a mesh.
        let monitor = Monitor { progress: &|_, _| (), cancel: &run.cancel };
        let Ok(fitted) = fitting::pour(whole, plan, Fineness::Mesh, monitor) else {
            return Ok(None);
        };
        let begun = self.checkpoint(run).and_then(Result::ok);
        // A triangle is half a cell, or less.
        let is_coarser = |mesh: &sandflux_scheme::Mesh| {
            let widest = (0..mesh.cell_count()).map(|cell| mesh.measure(cell)).fold(0.0, f64::max);
            widest > 0.501 * fitted.terrain.dem().grid().cell_area()
        };
        Ok(begun.is_none_or(|record| !is_coarser(&record.run.mesh)).then(|| fitted.terrain.clone()))
    }
}
