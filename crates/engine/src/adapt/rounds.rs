//! The loop: solve, estimate, refine.

use std::cell::Cell;
use std::sync::Arc;
use std::time::Instant;

use crate::{Context, Kind, Problem, Resolved, Round, Run, Site};
use sandflux_case::{Case, Error};

use super::crests;
use super::grading::Grading;
use super::ground::Sand;
use super::indicator::Indicator;

/// A round has at most this many times the cells of the one before.
const GROWTH: f64 = 5.0;

/// Refuses a case whose first mesh already has more cells than it may adapt to, or that
/// takes no steps to estimate an error from.
///
/// # Errors
/// [`Error::Input`], at the key `adapt`.
pub fn check(case: &Case, site: &dyn Site) -> Result<(), Error> {
    let Some(adapt) = case.adapt else { return Ok(()) };
    if case.level.is_some() {
        return Err(case
            .place("adapt")
            .error("filling to a `level` cannot adapt; give a smaller `h`"));
    }
    let first = site.domain()?.mesh.cell_count();
    match Some(adapt).filter(|adapt| adapt.cells < first) {
        Some(adapt) => Err((case.place("adapt"))
            .error(format!("the mesh has {first} cells before it is refined, over {}", adapt.cells))
            .with_help("allow more cells, or start from a coarser mesh with a larger `h`")),
        None => Ok(()),
    }
}

/// Solves a case on its site, and if it adapts, again on ever finer meshes. The summary counts
/// the work of every round.
///
/// Only the last round keeps checkpoints. A resumed run repeats the others, and so comes to the
/// same mesh.
///
/// # Errors
/// Those of any round.
pub fn solve(
    resolved: &Resolved,
    mut base: Arc<dyn Site>,
    context: &Context<'_>,
) -> Result<Run, Error> {
    let Some(adapt) = resolved.case.adapt else {
        return base.solve(resolved, context);
    };
    check(&resolved.case, &*base)?;
    let (case, indicator) = (&resolved.case, Indicator::default());
    let repose = Cell::new(0.0);
    let watches = |problem: &Problem| {
        let mut watches = (context.watches)(problem);
        repose.set(problem.setup.repose);
        indicator.reset();
        watches.push(Box::new(indicator.clone()));
        watches
    };
    let trial = Context { slot: None, watches: &watches, ..*context };
    let (mut round, mut site) = (resolved.clone(), base.clone());
    let mut budgets = plan(site.domain()?.mesh.cell_count(), adapt.cells);
    loop {
        let last = budgets.is_empty();
        round.case.frames = if last { case.frames } else { Some(1) };
        let mut run = site.solve(&round, if last { context } else { &trial })?;
        let clock = Instant::now();
        tracing::info!(cells = run.summary.cells, "solved a round");
        run.summary.rounds.push(Round::of(&run.summary));
        if run.mesh != site.domain()?.mesh {
            // The sand left its window, and was solved on a wider one that is not refined.
            base = site.under(&run.mesh)?;
            check(case, &*base)?;
            budgets = plan(run.mesh.cell_count(), adapt.cells);
            site = base.clone();
            if last && !budgets.is_empty() {
                context.slot.inspect(|slot| slot.remove(Kind::Checkpoint));
                round.summary.carry_work(&run.summary);
                continue;
            }
        }
        let Some(most) = budgets.pop() else { return Ok(run) };
        let constants = indicator.constants(&run);
        let sand = Sand { repose: repose.get(), epsilon: case.epsilon.unwrap_or(0.0) };
        let grading = Grading::new(case, sand, context.limits, base.domain()?, &run, &constants);
        let mut finer = grading.mesh(most)?;
        if let Some(mesh) = crests::follow(case, sand, &finer.mesh, &run) {
            finer.mesh = Arc::new(mesh);
        }
        site = base.refined(finer);
        round.summary.carry_work(&run.summary);
        round.summary.solve_seconds += clock.elapsed().as_secs_f64();
    }
}

/// The cells of each round after the first, the last first. They grow by equal factors.
fn plan(first: usize, most: usize) -> Vec<usize> {
    let growth = most as f64 / first as f64;
    let rounds = growth.log(GROWTH).ceil();
    (0..rounds as u32)
        .map(|k| (most as f64 / growth.powf(f64::from(k) / rounds)) as usize)
        .collect()
}
