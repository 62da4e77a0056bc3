//! Solves on ever wider windows of a terrain, until the sand stays clear of the cut.

use std::sync::Arc;

use sandflux_case::{Error, Limits};
use sandflux_engine::{Context, Ending, Kind, Next, Pace, Problem, Resolved, Run, Solved, Watch};
use sandflux_terrain::Window;

use super::heights::{Heights, cone_volume};
use super::meshed::Meshed;
use super::{figures, level};

/// Abandons a run once its sand comes near the cut.
struct Cut<'a> {
    site: &'a Meshed,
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
pub(super) fn prepare(
    resolved: &Resolved,
    site: &Meshed,
    limits: &Limits,
) -> Result<Problem, Error> {
    let pace = match cone_volume(&resolved.case, site.domain.mesh.dim())? {
        None => Pace::of(resolved, &site.domain),
        enough => Pace::Growing(enough),
    };
    level::check(resolved)?;
    Problem::new(resolved, &site.domain, pace, limits)
}

/// Solves a case on its site. The work on discarded windows counts in the summary.
pub(super) fn solve(
    resolved: &Resolved,
    mut site: Arc<Meshed>,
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
        site = Arc::new(site.under(&resolved.case, &record.run.mesh, limits)?);
    }
    loop {
        let mut cut = Cut { site: &site, wider: None };
        let mut heights = Heights::of(&resolved.case, site.domain.mesh.dim());
        let mut watches: Vec<&mut dyn Watch> = vec![&mut cut];
        heights.iter_mut().for_each(|heights| watches.push(heights));
        let problem = prepare(&resolved, &site, limits)?;
        let ending = match resolved.case.level {
            None => problem.solve(context, &mut watches)?,
            Some(level) => cut.judge(level::fill(&problem, level)?),
        };
        let abandoned = match ending {
            Ending::Complete(mut run) => {
                figures::add(&mut run, &resolved.case, site.terrain().map(|terrain| &**terrain));
                return Ok(run);
            }
            Ending::Abandoned(run) => run.summary,
        };
        let window = cut.wider.expect("only the cut abandons a run");
        slot.inspect(|slot| slot.remove(Kind::Checkpoint));
        resolved.summary.carry_work(&abandoned);
        site = Arc::new(site.moved(&resolved.case, window, limits)?);
        tracing::info!(
            cells = site.domain.mesh.cell_count(),
            "the sand left its window; starting on a wider one"
        );
    }
}
