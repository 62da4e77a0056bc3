//! `bench [NAME…]`: measures the speed targets, and prints them as a Markdown table.

mod measures;
mod timing;

use std::fmt;

use crate::workspace::{self, Failure};

#[derive(Clone, Copy)]
enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// One row of the table.
struct Line {
    what: String,
    value: f64,
    target: Target,
    /// The measurements behind the value.
    sides: String,
}

impl Line {
    fn new(what: &str, value: f64, target: Target, sides: String) -> Self {
        Self { what: what.into(), value, target, sides }
    }

    fn is_met(&self) -> bool {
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

/// Runs the named benchmarks, or all. A missed target ends with status 1.
pub fn run(names: &[String]) -> Result<(), Failure> {
    let known: Vec<&str> = measures::ALL.iter().map(|(name, _)| *name).collect();
    if let Some(name) = names.iter().find(|name| !known.contains(&name.as_str())) {
        return Err(Failure::Usage(format!(
            "there is no benchmark `{name}`; there are {}",
            known.join(", ")
        )));
    }
    let bench = timing::Bench {
        program: crate::build::all()?.program,
        folder: workspace::root().join("target/bench"),
    };
    std::fs::create_dir_all(&bench.folder).map_err(Failure::at(&bench.folder))?;
    println!("| Name | Measure | Value | Target | Sides |\n|---|---|---|---|---|");
    let mut missed = 0;
    for (name, measure) in measures::ALL
        .iter()
        .filter(|(name, _)| names.is_empty() || names.iter().any(|asked| asked == name))
    {
        for line in measure(&bench)? {
            println!("| `{name}` | {line} |");
            missed += usize::from(!line.is_met());
        }
    }
    if missed == 0 {
        Ok(())
    } else {
        Err(Failure::Other(format!("{missed} of the targets are missed")))
    }
}
