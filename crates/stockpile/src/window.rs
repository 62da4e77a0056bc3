//! Solves on ever wider windows of a terrain, until the sand stays clear of the cut.

use std::sync::Arc;

use sandflux_case::{Error, Limits};
use sandflux_model::Source;
use sandflux_terrain::Window;
use sandflux_timeloop::{Context, Ending, Kind, Next, Pace, Problem, Resolved, Run, Solved, Watch};

use crate::heights::{Heights, cone_volume};
use crate::{Site, figures, level};

/// Abandons a run once its sand comes near the cut.
struct Cut<'a> {
    site: &'a Site,
    /// The window to try next.
    wider: Option<Window>,
}

impl Watch for Cut<'_> {
    fn accepted(&mut self, step: &Solved<'_>, _: &mut Run) -> Next {
        self.wider = self.site.outgrown(step.solution);
        if self.wider.is_some() { Next::Abandon } else { Next::Continue }
    }
}

impl Cut<'_> {
    /// Likewise for a run that was made without the time loop.
    fn judge(&mut self, run: Run) -> Ending {
        self.wider = self.site.outgrown(&run.last().solution);
        if self.wider.is_some() { Ending::Abandoned(run) } else { Ending::Complete(run) }
    }
}

/// Lays a case on its site, with every check that needs the mesh.
pub fn prepare(resolved: &Resolved, site: &Site, limits: &Limits) -> Result<Problem, Error> {
    let enough = cone_volume(&resolved.case, site.domain.mesh.dim())?;
    let is_steady = enough.is_none() && resolved.case.sources.iter().all(stands_still);
    let is_spread = resolved.case.sources.iter().filter_map(Source::bounds).any(|[a, b]| a != b);
    let pace = match is_steady && level::is_marched(&resolved.case) {
        // A spread source is sampled anew in each step, which on a large mesh is most of the work.
        true if is_spread && site.domain.mesh.cell_count() > 250_000 => Pace::ByHeight(3),
        true => Pace::ByHeight(6),
        false => Pace::Growing(enough),
    };
    Problem::new(resolved, &site.domain, pace, limits)
}

/// Whether a source is the same from one switch to the next.
fn stands_still(source: &Source) -> bool {
    match source {
        Source::During { source, .. } => stands_still(source),
        Source::Moving { .. } => false,
        other => other.bounds().is_some(),
    }
}

/// Solves a case on its site. The work on discarded windows counts in the summary.
pub fn solve(
    resolved: &Resolved,
    mut site: Arc<Site>,
    context: &Context<'_>,
) -> Result<Run, Error> {
    let Context { limits, slot, .. } = *context;
    let mut resolved = resolved.clone();
    // A checkpoint may come from a later window than the first.
    if site.terrain().is_some()
        && !site.domain.walls.is_empty()
        && let Some(Ok(record)) = slot.and_then(|slot| slot.read(Kind::Checkpoint))
        && record.run.mesh != site.domain.mesh
    {
        site = Arc::new(site.window_of(&resolved.case, &record.run.mesh, limits)?);
    }
    loop {
        let mut cut = Cut { site: &site, wider: None };
        let mut heights = Heights::of(&resolved.case);
        let mut watches: Vec<&mut dyn Watch> = vec![&mut cut];
        heights.iter_mut().for_each(|heights| watches.push(heights));
        let problem = prepare(&resolved, &site, limits)?;
        let ending = match resolved.case.level {
            None => problem.solve(context, &mut watches)?,
            Some(level) => cut.judge(level::fill(&problem, level)?),
        };
        let abandoned = match ending {
            Ending::Complete(mut run) => {
                figures::add(&mut run, &resolved.case, &site);
                return Ok(run);
            }
            Ending::Abandoned(run) => run.summary,
        };
        let (window, terrain) = cut.wider.zip(site.terrain()).expect("only the cut abandons a run");
        slot.inspect(|slot| slot.remove(Kind::Checkpoint));
        resolved.summary.carry_work(&abandoned);
        site = Arc::new(Site::in_window(&resolved.case, terrain.clone(), window, limits)?);
        tracing::info!(
            cells = site.domain.mesh.cell_count(),
            "the sand left its window; starting on a wider one"
        );
    }
}
