//! Ends a run, or one source's turn, when the pile reaches `until_height`.

use std::f64::consts::PI;

use sandflux_case::number::short;
use sandflux_case::{Case, Error};
use sandflux_timeloop::{Next, Run, Solved, Summary, Verdict, Watch};

use crate::landing::Landing;

/// How near to `until_height` a run stops, as a share of it.
const TOLERANCE: f64 = 1e-3;
/// How often a planned step may be tried again to land on `until_height`.
const TRIES: u32 = 100;

/// The volume of a cone that is `until_height` high, in `dim` dimensions.
pub(crate) fn cone_volume(case: &Case, dim: usize) -> Result<Option<f64>, Error> {
    let slope = case.slope()?;
    Ok(case.until_height.map(|height| {
        let base = height / slope;
        height * if dim == 1 { base } else { PI * base * base / 3.0 }
    }))
}

/// Lands a step on the height, and says what follows.
pub(crate) struct Heights {
    goal: f64,
    /// Whether the height ends only the present turn.
    for_each: bool,
    landing: Option<Landing>,
    /// A planned step, and how often it has been tried again.
    tries: (usize, u32),
}

impl Heights {
    pub fn of(case: &Case) -> Option<Self> {
        let goal = case.until_height?;
        Some(Self { goal, for_each: case.height_for_each, landing: None, tries: (0, 0) })
    }

    /// The thickness before and after a step where it is now greatest, leaving out the
    /// places that earlier turns have brought to the goal.
    fn peak(&self, step: &Solved<'_>) -> (f64, f64) {
        let pairs = step.before.iter().copied().zip(step.solution.thickness.iter().copied());
        let below = pairs.filter(|&(old, _)| self.is_short(old));
        below.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((self.goal, self.goal))
    }

    fn is_short(&self, height: f64) -> bool {
        height < self.goal * (1.0 - TOLERANCE)
    }

    fn is_over(&self, height: f64) -> bool {
        height > self.goal * (1.0 + TOLERANCE)
    }
}

impl Watch for Heights {
    fn undoes_steps(&self) -> bool {
        true
    }

    /// A step that passed the height, or fell short of it during a landing, is tried again.
    /// A cone's volume, and so the time, goes with its height to the power d + 1.
    fn review(&mut self, step: &Solved<'_>) -> Verdict {
        let power = step.problem.setup.mesh.corners() as i32;
        let excess = |height: f64| (height / self.goal).powi(power) - 1.0;
        let (old, new) = self.peak(step);
        let trial = (step.end, excess(new));
        // A guess that the scheme could not solve has been halved, which ends its landing.
        let landing = match self.landing.take().filter(|landing| landing.guess() == step.end) {
            Some(mut landing)
                if self.is_over(new) || (self.is_short(new) && !landing.is_spent()) =>
            {
                landing.narrow(trial);
                landing
            }
            None if self.is_over(new) => Landing::new((step.start, excess(old)), trial),
            _ => return Verdict::Accept,
        };
        let (planned, tries) = self.tries;
        self.tries = (step.planned, if planned == step.planned { tries + 1 } else { 1 });
        if self.tries.1 > TRIES {
            return Verdict::Fail("no step lands on `until_height`");
        }
        Verdict::EndAt(self.landing.insert(landing).guess())
    }

    fn accepted(&mut self, step: &Solved<'_>, run: &mut Run) -> Next {
        if self.is_short(self.peak(step).1) {
            return Next::Continue;
        }
        if self.for_each {
            run.summary.turns_at_height += 1;
            if let Some(steps) = next_turn(step) {
                return Next::SkipTo(steps);
            }
        }
        run.summary.reached_height = true;
        Next::Finish
    }

    fn has_finished(&self, summary: &Summary) -> bool {
        summary.reached_height
    }

    fn conclude(&mut self, run: &mut Run) {
        let Summary { thickness, warnings, reached_height, .. } = &mut run.summary;
        let goal = self.goal;
        if !*reached_height {
            warnings.push(format!("the run came to t_end before the pile was {goal} thick"));
        }
        if self.for_each && self.is_over(thickness.max) {
            warnings.push(format!(
                "the piles merge, so a later one raised an earlier to {}, past {goal}, and may \
                 itself have stopped short",
                short(thickness.max)
            ));
        }
    }
}

/// The number of planned steps up to the next switch of a source, if there is one.
fn next_turn(step: &Solved<'_>) -> Option<usize> {
    let ends = &step.problem.ends;
    let switches = step.problem.sources.switch_times().into_iter();
    // A step that ends within rounding of a switch stands for it.
    let mut counts =
        switches.map(|time| 1 + ends.partition_point(|&end| end < time * (1.0 - 1e-12)));
    counts.find(|count| (step.planned + 1..ends.len()).contains(count))
}
