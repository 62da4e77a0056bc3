//! Solves on ever wider windows of a terrain, until the sand stays clear of the cut.

use std::sync::Arc;

use sandflux_terrain::Window;

use super::Problem;
use crate::case::Ground;
use crate::runner::Resolved;
use crate::store::{Kind, Slot};
use crate::{Error, Limits, Run};

/// How an attempt on one mesh ended.
pub(super) struct Attempt {
    /// The run, as far as it came.
    pub run: Run,
    /// The window to try next, if sand came near the cut.
    pub wider: Option<Window>,
}

/// Solves a run on its ground. The work on discarded windows counts in the summary.
pub(crate) fn solve(
    resolved: &Resolved,
    mut ground: Arc<Ground>,
    limits: &Limits,
    slot: Option<&Slot<'_>>,
    progress: &dyn Fn(usize, usize),
) -> Result<Run, Error> {
    let mut resolved = resolved.clone();
    // A checkpoint may come from a later window than the first.
    if let Some(site) = ground.site.as_ref().filter(|site| !site.cut.is_empty())
        && let Some(Ok(record)) = slot.and_then(|slot| slot.read(Kind::Checkpoint))
        && record.run.mesh != ground.mesh
    {
        let window = site.terrain.window_of(&record.run.mesh);
        ground = Arc::new(resolved.case.ground_in(site.terrain.clone(), window, limits)?);
    }
    loop {
        let Attempt { run, wider } =
            Problem::new(&resolved, &ground, limits)?.solve(slot, progress)?;
        let Some((window, site)) = wider.zip(ground.site.as_ref()) else { return Ok(run) };
        slot.inspect(|slot| slot.remove(Kind::Checkpoint));
        resolved.summary.iterations = run.summary.iterations;
        resolved.summary.solve_seconds = run.summary.solve_seconds;
        ground = Arc::new(resolved.case.ground_in(site.terrain.clone(), window, limits)?);
        tracing::info!(
            cells = ground.mesh.cell_count(),
            "the sand left its window; starting on a wider one"
        );
    }
}
