//! Judges whether a run has come to its steady state.

use sandflux_case::number::percent;

use super::steps::{LONG, STEPS, gross, size};
use crate::{Next, Run, Solved, Summary, Verdict, Watch};

/// Creep has run its course in a step that is this many times as long as its own time.
const CREPT: f64 = 100.0;
/// Up to this r − 1, sand does not creep in any time that a run could reach.
const RIGID: f64 = 1e-6;
/// The share of the domain that may be unsettled without a warning.
const UNSETTLED: f64 = 0.01;

/// Ends the run at the first step that changes next to nothing.
pub(crate) struct Steady;

impl Steady {
    fn is_reached(step: &Solved<'_>) -> bool {
        let (mesh, solution) = (&*step.problem.setup.mesh, step.solution);
        let volume = |values: Vec<f64>| solution.location.integral(mesh, &values);
        let changes =
            solution.thickness.iter().zip(step.before).map(|(new, old)| (new - old).abs());
        let pile = volume(step.before.iter().map(|depth| depth.abs()).collect());
        let exchanged = (step.end - step.start) * gross(step.source);
        is_whole(step) && LONG * volume(changes.collect()) <= exchanged + pile
    }

    /// The share of the domain where the surface may still be far from its limit: where a weak
    /// source has only heaped up its own sand, or where only a slow creep brings any.
    fn unsettled(step: &Solved<'_>) -> f64 {
        let (setup, solution) = (&step.problem.setup, step.solution);
        let (mesh, tau) = (&*setup.mesh, step.end - step.start);
        let creeps = setup.r - 1.0 > RIGID || setup.diffusion > 0.0;
        let has_crept = setup.diffusion * tau >= CREPT * size(setup).powi(2);
        if has_crept || (!creeps && step.source.iter().any(|&moment| moment < 0.0)) {
            return 0.0;
        }
        let is_unsettled = |&cell: &usize| {
            let own = &step.source[cell * mesh.corners()..][..mesh.corners()];
            let poured = tau * gross(own) / mesh.measure(cell);
            let mean = |values| solution.location.mean(mesh, values, cell);
            let rise = mean(&solution.thickness) - mean(step.before);
            if poured == 0.0 { creeps } else { rise.abs() > 0.5 * poured }
        };
        let cells = (0..mesh.cell_count()).filter(is_unsettled);
        cells.map(|cell| mesh.measure(cell)).sum::<f64>() / mesh.total_measure()
    }
}

/// Whether a step reaches a planned end, and is not a shorter one on the way.
fn is_whole(step: &Solved<'_>) -> bool {
    step.end == step.problem.ends[step.planned]
}

impl Watch for Steady {
    fn review(&mut self, step: &Solved<'_>) -> Verdict {
        if step.planned + 1 < STEPS || !is_whole(step) || Self::is_reached(step) {
            return Verdict::Accept;
        }
        Verdict::Fail("there seems to be no steady state, since the surface goes on changing")
    }

    fn accepted(&mut self, step: &Solved<'_>, run: &mut Run) -> Next {
        if !Self::is_reached(step) {
            return Next::Continue;
        }
        run.summary.steady = true;
        let unsettled = Self::unsettled(step);
        if unsettled > UNSETTLED {
            run.summary.warnings.push(format!(
                "the flux is steady, but on {} of the domain so little sand arrives that the \
                 surface there may still be far from its limit",
                percent(unsettled)
            ));
        }
        Next::Finish
    }

    fn has_finished(&self, summary: &Summary) -> bool {
        summary.steady
    }
}
