//! The Python package against scikit-fmm. Both are installed beside the benchmarks' files.

use std::process::{Command, Stdio};

use serde_json::Value;

use super::line::{Line, Target};
use super::timing::Bench;
use crate::workspace::{self, Failure};

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("python", package)];

/// What a script of this folder prints, as JSON, with scikit-fmm and `packages` installed.
pub fn script(bench: &Bench, packages: &[&str], words: &[&str]) -> Result<Value, Failure> {
    let home = bench.folder.join("python");
    let python = || Command::new(home.join("bin/python"));
    workspace::run(Command::new("python3").args(["-m", "venv"]).arg(&home))?;
    let install = ["-m", "pip", "install", "--quiet", "numpy", "scikit-fmm"];
    workspace::run(python().args(install).args(packages).current_dir(workspace::root()))?;
    let folder = workspace::root().join("xtask/src/bench");
    let output =
        python().arg("-B").args(words).current_dir(folder).stderr(Stdio::inherit()).output();
    let printed = output.ok().and_then(|output| serde_json::from_slice(&output.stdout).ok());
    printed.ok_or_else(|| Failure::Other(format!("cannot run {}", words.join(" "))))
}

fn package(bench: &Bench) -> Lines {
    let times = script(bench, &["."], &["package.py"])?;
    let ratio = |(what, sides, most): (&str, [&str; 2], f64)| {
        let [first, second] = sides.map(|name| times[name].as_f64().unwrap_or(f64::NAN));
        Line::new(
            what,
            first / second,
            Target::AtMost(most),
            format!("{first:.3} s; {second:.3} s"),
        )
    };
    let lines = [
        (
            "The 5 cm survey from an array: against `skfmm.distance`",
            ["survey", "survey_distance"],
            1.5,
        ),
        ("… on 200² cells of 0.5 m, likewise", ["small", "small_distance"], 5.0),
        ("… two surveys on two threads against one", ["two", "survey"], 1.3),
    ];
    Ok(lines.map(ratio).into())
}
