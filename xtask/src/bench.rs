//! `bench [NAME…]`: measures the speed targets, and prints them as a Markdown table.

mod areas;
mod devices;
mod flux;
mod kit;
mod line;
mod measures;
mod package;
mod schedule;
mod survey;
mod timing;
mod transport;
mod yard;

use self::line::{Line, Target};
use crate::workspace::{self, Failure};

/// Runs the named benchmarks, or all. A missed target ends with status 1.
pub fn run(names: &[String]) -> Result<(), Failure> {
    let all = [
        measures::ALL,
        devices::ALL,
        transport::ALL,
        kit::ALL,
        survey::ALL,
        areas::ALL,
        package::ALL,
        yard::ALL,
        schedule::ALL,
    ]
    .concat();
    let known: Vec<&str> = all.iter().map(|(name, _)| *name).collect();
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
    for (name, measure) in
        all.iter().filter(|(name, _)| names.is_empty() || names.iter().any(|asked| asked == name))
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
