//! Ends a run, or one source's turn, when the pile reaches `until_height`.

use std::f64::consts::PI;

use sandflux_case::{Case, Error};
use sandflux_engine::{Next, Run, Solved, Summary, Verdict, Watch};
use sandflux_stockpile::{Height, Landing};

/// The volume of a cone that is `until_height` high, in `dim` dimensions, if its repose is one number.
pub(super) fn cone_volume(case: &Case, dim: usize) -> Result<Option<f64>, Error> {
    if case.repose.constant().is_none() {
        return Ok(None);
    }
    let slope = case.slope()?;
    Ok(case.until_height.map(|height| {
        let base = height / slope;
        height * if dim == 1 { base } else { PI * base * base / 3.0 }
    }))
}

/// Lands a step on the height, and says what follows.
pub(super) struct Heights {
    height: Height,
    /// Whether the height ends only the present turn.
    for_each: bool,
    landing: Option<Landing>,
    /// A planned step, and how often it has been tried again.
    tries: (usize, u32),
}

impl Heights {
    pub fn of(case: &Case, dim: usize) -> Option<Self> {
        let height = Height { goal: case.until_height?, power: dim as i32 + 1 };
        Some(Self { height, for_each: case.height_for_each, landing: None, tries: (0, 0) })
    }

    fn peak(&self, step: &Solved<'_>) -> [f64; 2] {
        self.height
            .peak(step.before.iter().zip(&step.solution.thickness).map(|(old, new)| [*old, *new]))
    }
}

impl Watch for Heights {
    fn undoes_steps(&self) -> bool {
        true
    }

    fn review(&mut self, step: &Solved<'_>) -> Verdict {
        // A guess that the scheme could not solve has been halved, which ends its landing.
        let landing = self.landing.take().filter(|landing| landing.guess() == step.end);
        let Some(landing) = self.height.review(landing, [step.start, step.end], self.peak(step))
        else {
            return Verdict::Accept;
        };
        let (planned, tries) = self.tries;
        self.tries = (step.planned, if planned == step.planned { tries + 1 } else { 1 });
        if self.tries.1 > Height::TRIES {
            return Verdict::Fail("no step lands on `until_height`");
        }
        Verdict::EndAt(self.landing.insert(landing).guess())
    }

    fn accepted(&mut self, step: &Solved<'_>, run: &mut Run) -> Next {
        if self.height.is_short(self.peak(step)[1]) {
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
        let Summary { thickness, reached_height, .. } = run.summary;
        run.summary.notify(self.height.notices(
            (!reached_height).then_some("the run came to t_end"),
            self.for_each,
            thickness.max,
        ));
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
