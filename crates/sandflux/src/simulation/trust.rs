//! How far a result can be trusted: its sensitivity to the repose, and its verification.

use sandflux_case::Error;
use sandflux_engine::Verified;
use sandflux_stockpile::{Monitor, Plan, errors, sensitivity, with_steeper_repose};

use super::{Fields, Simulation};
use crate::library::Sandflux;
use crate::plan::lifted;

/// A pile of which a degree moves more than this share draws a warning.
const SENSITIVE: f64 = 0.15;

impl Sandflux {
    /// `plan` is the case as marching on its raster would take it.
    pub(super) fn assess(
        &self,
        simulation: &mut Simulation,
        plan: Option<&Plan>,
    ) -> Result<(), Error> {
        if let Some(plan) = plan {
            self.vary_repose(simulation, plan)?;
        }
        if self.verifies {
            simulation.summary_mut().verified = Some(self.verify(simulation)?);
        }
        Ok(())
    }

    /// Marching shows what a degree does, whatever scheme made the pile.
    fn vary_repose(&self, simulation: &mut Simulation, plan: &Plan) -> Result<(), Error> {
        let progress = |done, total| self.tell("repose", done, total);
        let monitor = Monitor { progress: &progress, cancel: &self.runner.cancel };
        let coarse;
        let (ground, pile) = match &simulation.fields {
            Fields::Raster(marched, terrain) => (&**terrain.dem(), Some(&marched.heap.layer)),
            Fields::Mesh(_, None) => return Ok(()),
            Fields::Mesh(_, Some(terrain)) => {
                let ([width, _], [columns, _]) =
                    (terrain.dem().grid().cell, terrain.dem().grid().size);
                let stride =
                    simulation.case.h.map_or(1.0, |h| h / width).clamp(1.0, columns as f64);
                coarse = terrain.dem().coarsened(stride as usize);
                (&coarse, None)
            }
        };
        let share = sensitivity(ground, plan, pile, monitor).map_err(lifted)?;
        let variant = |degrees| with_steeper_repose(ground, plan, degrees, monitor).map_err(lifted);
        let degrees = [-1.0, 1.0].into_iter().filter(|_| self.verifies);
        simulation.variants = degrees.map(variant).collect::<Result<_, _>>()?;
        let summary = simulation.summary_mut();
        summary.pile.iter_mut().for_each(|pile| pile.sensitivity = share);
        if let Some(share) = share.filter(|&share| share > SENSITIVE) {
            let message = format!(
                "the pile is sensitive to the angle of repose: one degree more moves {:.0}% of it, \
                 and that angle is seldom known so well; try a degree or two either way",
                100.0 * share
            );
            summary.warn("sensitive-pile", message);
        }
        Ok(())
    }

    fn verify(&self, simulation: &Simulation) -> Result<Verified, Error> {
        let progress = |done, total| self.tell("verification", done, total);
        let mut verified = Verified::default();
        match &simulation.fields {
            Fields::Raster(marched, terrain) => {
                let monitor = Monitor { progress: &progress, cancel: &self.runner.cancel };
                let found = errors(terrain.dem(), &marched.plan, &marched.heap.layer, monitor)
                    .map_err(lifted)?;
                (verified.thickness, verified.flux) = (found.thickness, found.flux);
            }
            Fields::Mesh(run, _) => {
                verified = self.runner.engine.verify(&simulation.case, run, &progress)?
            }
        }
        Ok(verified)
    }
}
