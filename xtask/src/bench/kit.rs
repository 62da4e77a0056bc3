//! The kit of mixed schemes against that of a release, which is built from git's history.

use std::fs;
use std::process::Command;

use super::line::{Line, Target};
use super::timing::Bench;
use crate::workspace::{self, Failure};

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("rt1", rt1)];

const RELEASE: &str = "76568e6";

fn rt1(bench: &Bench) -> Lines {
    let (archive, sources) = (bench.folder.join("release.tar"), bench.folder.join(RELEASE));
    fs::create_dir_all(&sources).map_err(Failure::at(&sources))?;
    let mut git = Command::new("git");
    workspace::run(
        git.args(["archive", RELEASE, "--output"]).arg(&archive).current_dir(workspace::root()),
    )?;
    workspace::run(Command::new("tar").arg("-xf").arg(&archive).current_dir(&sources))?;
    let build =
        ["build", "--quiet", "--release", "--package", "sandflux-rt1", "--target-dir", "target"];
    workspace::run(workspace::cargo().args(build).current_dir(&sources))?;

    let [new, old] =
        [bench.program.with_file_name("rt1"), sources.join("target/release/rt1")].map(|plugin| {
            format!(
                r#"domain: Disk(radius: 1), sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)],
            h: 0.04, tau: 0.01, t_end: 0.1, scheme: "rt1", plugins: [{plugin:?}]"#
            )
        });
    let [new, old] = bench.race(&new, &old)?;
    let [new, old] = [new.solve_seconds, old.solve_seconds];
    Ok(vec![Line::new(
        &format!("Flat case: rt1 against its release at {RELEASE}"),
        old / new,
        Target::AtLeast(3.0),
        format!("{new:.2} s; {old:.2} s"),
    )])
}
