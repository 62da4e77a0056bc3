//! A pile that was marched on its raster, as a run: its summary and its history.

mod mesh;

use std::sync::Arc;
use std::time::Instant;

use sandflux_engine::{Resolved, StepRecord, Summary};
use sandflux_stockpile::{FILM, Fault, Goal, Heap, Monitor, Notice, Plan, Stage};
use sandflux_terrain::{Fineness, Terrain};

use crate::fitting::{self, Fitted};
use crate::reading::notices_of;

/// A pile on fewer cells than this gets a warning.
pub(crate) const FEW_CELLS: usize = 50;

/// A finished pour on a raster.
pub(crate) struct Marched {
    pub summary: Summary,
    pub history: Vec<StepRecord>,
    pub plan: Plan,
    pub heap: Heap,
}

impl Marched {
    /// Pours a plan, and gives the terrain whose cells the pile is on.
    pub fn new(
        run: &Resolved,
        terrain: &Arc<Terrain>,
        plan: Plan,
        progress: &dyn Fn(usize, usize),
    ) -> Result<(Self, Arc<Terrain>), Fault> {
        let clock = Instant::now();
        let monitor = Monitor { progress, cancel: &run.cancel };
        let fineness = if plan.goal == Goal::Volume { Fineness::Shape } else { Fineness::Raster };
        let Fitted { terrain, plan, heap, doubts } =
            fitting::pour(terrain, plan, fineness, monitor)?;
        let ground = terrain.dem();
        let data = ground.values().iter().filter(|z| !z.is_nan());
        let (cells, square) = data.fold((0, 0.0), |(count, sum), z| (count + 1, sum + z * z));
        let befores = [Stage::default()].into_iter().chain(heap.stages.iter().copied());
        let record = |(before, stage)| record(&before, stage, square * ground.grid().cell_area());
        let mut history: Vec<StepRecord> = befores.zip(&heap.stages).map(record).collect();

        let (mut summary, last) = (run.summary.clone(), history.len() - 1);
        if heap.layer.cells.len() == cells {
            history[last].least_thickness =
                heap.layer.thickness.iter().copied().fold(f64::MAX, f64::min);
        }
        let (stage, step) = (&heap.stages[last], &history[last]);
        (summary.cells, summary.steps, summary.iterations) = (cells, history.len(), stage.passes);
        (summary.time, summary.volume) = (heap.time, step.volume);
        (summary.thickness.min, summary.thickness.max) = (step.least_thickness, stage.greatest);
        (summary.reached_height, summary.turns_at_height) =
            (heap.reached_height, heap.turns_at_height);
        summary.flux_error_estimate = stage.roughness;
        summary.notify(Notice::each("doubtful-survey", doubts));
        summary.notify(heap.notices.clone());
        let covered = heap.layer.thickness.iter().filter(|&&depth| depth > FILM * stage.greatest);
        let covered = covered.take(FEW_CELLS).count();
        if covered < FEW_CELLS && stage.kept > stage.spilled {
            summary.notify([rough_warning(covered, "cell")]);
        }
        describe(&mut summary, heap.figures(ground), Some(&terrain), run.case.density);
        summary.solve_seconds = clock.elapsed().as_secs_f64();
        Ok((Self { summary, history, plan, heap }, terrain))
    }
}

/// `ground_square` is ‖w0‖².
fn record(before: &Stage, stage: &Stage, ground_square: f64) -> StepRecord {
    let mut step = StepRecord::default();
    (step.time, step.tau, step.iterations) = (stage.time, stage.tau, stage.passes - before.passes);
    (step.volume.poured, step.volume.kept, step.volume.spilled) =
        (stage.poured, stage.kept, stage.spilled);
    (step.slope_excess, step.greatest_thickness) = (stage.slope_excess, stage.greatest);
    (step.largest_drop, step.increments) = (stage.largest_drop, stage.increments);
    step.surface_norm = (ground_square + stage.surface_square).max(0.0).sqrt();
    (step.flux_sum, step.divergence_sum) = (stage.flux_sum, stage.divergence_sum);
    step.gradient_bound = stage.gradient_bound;
    step
}

/// Gives a summary its pile, with its weight, and what was read of any terrain.
pub(crate) fn describe(
    summary: &mut Summary,
    mut pile: sandflux_model::Pile,
    terrain: Option<&Terrain>,
    density: Option<f64>,
) {
    let reading = terrain.map(|terrain| terrain.dem().reading());
    let unit = reading.map_or(("m", 1.0), |reading| (&reading.unit, reading.metres));
    sandflux_stockpile::weigh(&mut pile, summary.volume.kept, unit, density);
    let read = reading.map(notices_of).unwrap_or_default();
    summary.warnings.splice(..0, Notice::messages(&read));
    (summary.pile, summary.terrain) = (Some(pile), reading.cloned());
}

/// The warning for a pile that covers too few cells, which are of some kind.
pub(crate) fn rough_warning(count: usize, kind: &str) -> Notice {
    let cells = sandflux_notice::counted(count, kind);
    let message =
        format!("the pile covers only {cells}, so its shape is rough; a smaller `h` resolves it");
    Notice::new("rough-pile", message)
}
