//! Cases, and ways to run them, that the tests share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use sandflux_runner::study::{Outcome, Shard, Study};
use sandflux_runner::{Case, Limits, Run, Runner, Store};

pub const SCHEMES: [&str; 3] = ["p1", "rt0", "rt0-upwind"];

/// The keys of the paper's flat case, but for the scheme and its resolution.
pub const FLAT: &str = "domain: Disk(radius: 1), repose: Slope(0.4), t_end: 0.1,
    sources: [Disk(centre: (0, 0), radius: 0.2, rate: 1)]";
/// The key that makes it the steep cone.
pub const CONE: &str = r#"support: Formula("max(0.4 - hypot(x, y), 0)")"#;

pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub fn runner() -> Runner {
    sandflux::Sandflux::new().runner().clone()
}

/// Solves the case that has these keys.
#[track_caller]
pub fn solve(keys: &str) -> Run {
    let case = Case::parse("case", &format!("({keys})"), &root(), &Limits::default());
    match case.and_then(|case| runner().run(&case)) {
        Ok(run) => run,
        Err(error) => panic!("{error}"),
    }
}

/// Carries out the study that has these keys. Its runs must succeed and meet its expectations.
#[track_caller]
pub fn study(keys: &str) -> Outcome {
    let (runner, folder) = (runner(), tempfile::tempdir().unwrap());
    let store = Store::new(folder.path());
    let study = Study::parse("study", &format!("({keys})"), &root(), runner.limits());
    let outcome = study.and_then(|study| {
        let plan = study.plan(&runner)?;
        plan.execute(&store, Shard::WHOLE, &|_| ()).map(|_| plan.collect(&store))
    });
    let outcome = outcome.unwrap_or_else(|error| panic!("{error}"));
    println!("{outcome}");
    assert!(outcome.faults().is_empty(), "{}", outcome.faults().join("\n"));
    outcome
}

/// A folder in which the program runs.
pub struct Desk(tempfile::TempDir);

/// How the program ended.
#[derive(Debug)]
pub struct Ending {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ending {
    fn from(output: Output) -> Self {
        let [stdout, stderr] =
            [output.stdout, output.stderr].map(|s| String::from_utf8(s).unwrap());
        Self { status: output.status.code(), stdout, stderr }
    }
}

impl Desk {
    pub fn with(name: &str, text: &str) -> Self {
        let desk = Self(tempfile::tempdir().unwrap());
        desk.write(name, text);
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The lines of a CSV file, by heading, without their timings.
    pub fn table(&self, name: &str) -> Vec<BTreeMap<String, String>> {
        let lines = csv::Reader::from_path(self.path(name)).unwrap().into_deserialize();
        let mut lines: Vec<BTreeMap<String, String>> = lines.map(Result::unwrap).collect();
        lines.iter_mut().for_each(|line| drop(line.remove("solve_seconds")));
        lines
    }

    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_sandflux"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        // `cargo xtask` leaves the plugins beside the program, where it would find them.
        command.env("SANDFLUX_PLUGINS", "");
        command
    }

    /// Runs the program, which must end with this status.
    #[track_caller]
    pub fn sandflux(&self, arguments: &str, status: i32) -> Ending {
        let ending = Ending::from(self.command(arguments).output().unwrap());
        assert_eq!(ending.status, Some(status), "{arguments}:\n{}{}", ending.stdout, ending.stderr);
        ending
    }
}
