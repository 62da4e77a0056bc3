//! A problem with the checks to make on it.

use crate::checks::Check;
use crate::exercise::Exercise;
use crate::report::Report;

/// Solves a problem, and enters its checks in a report.
type Judge = fn(&Exercise<'_>, &mut Report);

/// The unit of the suite's work.
pub struct Task<'a> {
    problem: Exercise<'a>,
    /// What it will measure, so that a task can be chosen before it is run.
    pub checks: Vec<Check>,
    judge: Judge,
}

impl<'a> Task<'a> {
    pub fn new(problem: Exercise<'a>, checks: &[Check], judge: Judge) -> Self {
        Self { problem, checks: checks.into(), judge }
    }

    pub fn name(&self) -> &str {
        &self.problem.name
    }

    pub fn run(&self, report: &mut Report) {
        (self.judge)(&self.problem, report);
    }
}
