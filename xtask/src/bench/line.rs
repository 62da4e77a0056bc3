//! A measured value beside its target.

use std::fmt;

#[derive(Clone, Copy)]
pub enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// One row of the table.
pub struct Line {
    what: String,
    value: f64,
    target: Target,
    /// The measurements behind the value.
    sides: String,
}

impl Line {
    pub fn new(what: &str, value: f64, target: Target, sides: String) -> Self {
        Self { what: what.into(), value, target, sides }
    }

    pub fn is_met(&self) -> bool {
        match self.target {
            Target::AtLeast(least) => self.value >= least,
            Target::AtMost(most) => self.value <= most,
        }
    }
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { what, value, sides, .. } = self;
        let target = match self.target {
            Target::AtLeast(least) => format!("≥ {least}"),
            Target::AtMost(most) => format!("≤ {most}"),
        };
        let (digits, verdict) =
            (if *value < 3.0 { 2 } else { 1 }, if self.is_met() { "" } else { " (missed)" });
        write!(f, "{what} | {value:.digits$}{verdict} | {target} | {sides}")
    }
}
