//! How other crates follow the time loop, and steer it.

use sandflux_scheme::Solution;

use crate::{Problem, Run, Summary};

/// A step that the scheme has solved.
#[non_exhaustive]
pub struct Solved<'a> {
    /// The problem.
    pub problem: &'a Problem,
    /// The index of the planned step that this one is, or is a part of.
    pub planned: usize,
    /// The time at its start.
    pub start: f64,
    /// The time at its end.
    pub end: f64,
    /// The source that the scheme was given, as [`Step::source`](sandflux_scheme::Step) has it.
    pub source: &'a [f64],
    /// The thickness at its start.
    pub before: &'a [f64],
    /// The fields at its end.
    pub solution: &'a Solution,
}

/// What becomes of a solved step.
pub enum Verdict {
    /// It stands.
    Accept,
    /// It is undone, and solved again to end at this time.
    EndAt(f64),
    /// The run fails, for this reason.
    Fail(&'static str),
}

/// What follows an accepted step. Of the watches' answers, the last in this order decides.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Next {
    /// The next step.
    Continue,
    /// A frame is kept, and the clock jumps to the end of this many planned steps.
    SkipTo(usize),
    /// A frame is kept, and the run is complete.
    Finish,
    /// The run is of no use, and its caller starts another.
    Abandon,
}

/// Follows a run step by step. Every method does nothing unless it is overridden.
///
/// A checkpoint holds the [`Run`] and not the watches, so what must outlast an interruption
/// goes into the run.
pub trait Watch {
    /// Whether [`review`](Self::review) may undo steps. The scheme is then saved before each.
    fn undoes_steps(&self) -> bool {
        false
    }

    /// Judges a step before it is entered in the run.
    fn review(&mut self, _step: &Solved<'_>) -> Verdict {
        Verdict::Accept
    }

    /// Hears of a step once it is in the run's history and account.
    fn accepted(&mut self, _step: &Solved<'_>, _run: &mut Run) -> Next {
        Next::Continue
    }

    /// Adds to the fields of a step that are about to be kept as a frame.
    fn annotate(&mut self, _step: &Solved<'_>, _frame: &mut Solution) {}

    /// Whether it has finished the run with this summary, which may come from a checkpoint.
    fn has_finished(&self, _summary: &Summary) -> bool {
        false
    }

    /// Adds its figures and warnings to a complete run.
    fn conclude(&mut self, _run: &mut Run) {}
}
