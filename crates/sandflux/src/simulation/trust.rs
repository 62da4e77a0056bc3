//! How far a result can be trusted: its sensitivity to the repose, and its verification.

use sandflux_engine::Verified;
use sandflux_notice::{Fault, FaultKind, Notice};
use sandflux_stockpile::{Layer, Monitor, Plan, errors, sensitivity, with_steeper_repose};

use super::{Fields, Simulation};
use crate::library::Sandflux;

/// A pile of which a degree moves more than this share draws a warning.
const SENSITIVE: f64 = 0.15;

impl Sandflux {
    /// `plan` is the case as marching on its raster would take it.
    ///
    /// The result is good without either, so one that fails costs only a notice.
    pub(super) fn assess(
        &self,
        simulation: &mut Simulation,
        plan: Option<&Plan>,
    ) -> Result<(), Fault> {
        let mut notices = Vec::new();
        if let Some(Err(fault)) = plan.map(|plan| self.vary_repose(simulation, plan)) {
            let loss =
                "the sensitivity to the angle of repose is not known, since a second pour failed";
            notices.push(excused("no-sensitivity", loss, fault)?);
        }
        match self.verifies.then(|| self.verify(simulation)) {
            Some(Ok(verified)) => simulation.summary_mut().verified = Some(verified),
            Some(Err(fault)) if matches!(simulation.fields, Fields::Raster(..)) => {
                let loss =
                    "`verify` gives no estimate, since the pour on cells twice as wide failed";
                notices.push(excused("not-verified", loss, fault)?);
            }
            Some(Err(fault)) => return Err(fault),
            None => {}
        }
        simulation.summary_mut().notify(notices);
        Ok(())
    }

    /// Marching shows what a degree does, whatever scheme made the pile.
    fn vary_repose(&self, simulation: &mut Simulation, plan: &Plan) -> Result<(), Fault> {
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
        let share = sensitivity(ground, plan, pile, monitor)?;
        // One that cannot be made has no toe to draw.
        let variant = |degrees| {
            let layer = with_steeper_repose(ground, plan, degrees, monitor);
            layer.unwrap_or_else(|_| Layer::bare(*ground.grid()))
        };
        let degrees = [-1.0, 1.0].into_iter().filter(|_| self.verifies);
        simulation.variants = degrees.map(variant).collect();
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

    fn verify(&self, simulation: &Simulation) -> Result<Verified, Fault> {
        let progress = |done, total| self.tell("verification", done, total);
        let mut verified = Verified::default();
        match &simulation.fields {
            Fields::Raster(marched, terrain) => {
                let monitor = Monitor { progress: &progress, cancel: &self.runner.cancel };
                let found = errors(terrain.dem(), &marched.plan, &marched.heap.layer, monitor)?;
                (verified.thickness, verified.flux) = (found.thickness, found.flux);
            }
            Fields::Mesh(run, _) => {
                verified = self.runner.engine.verify(&simulation.case, run, &progress)?
            }
        }
        Ok(verified)
    }
}

/// The notice of a `loss` that a fault has caused, unless the work was cancelled.
fn excused(code: &str, loss: &str, fault: Fault) -> Result<Notice, Fault> {
    let cause = fault.message.lines().next().unwrap_or_default();
    let notice = Notice::new(code, format!("{loss}: {cause}"));
    if fault.kind == FaultKind::Cancelled { Err(fault) } else { Ok(notice) }
}
