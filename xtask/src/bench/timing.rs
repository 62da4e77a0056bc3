//! Runs the program, and measures it from outside.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

use crate::workspace::{self, Failure};

/// What a process used.
pub struct Usage {
    pub seconds: f64,
    /// The peak of its resident memory, where the system tells it.
    pub mib: Option<u64>,
}

/// One `sandflux run`.
pub struct Timing {
    pub usage: Usage,
    pub solve_seconds: f64,
    pub iterations: f64,
}

impl Timing {
    /// The share of the run that was not solving: meshing and output.
    pub fn overhead(&self) -> f64 {
        1.0 - self.solve_seconds / self.usage.seconds
    }
}

/// The program, and a folder for its cases and results.
pub struct Bench {
    pub program: PathBuf,
    pub folder: PathBuf,
}

impl Bench {
    /// Writes the body of a case to a file.
    pub fn case(&self, body: &str) -> Result<PathBuf, Failure> {
        let path = self.folder.join("case.ron");
        fs::write(&path, format!("({body}, repose: Slope(0.4))")).map_err(Failure::at(&path))?;
        Ok(path)
    }

    /// Times a command of the program, which starts with nothing stored.
    pub fn time(
        &self,
        threads: usize,
        arguments: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Usage, Failure> {
        self.time_at_most(f64::INFINITY, threads, arguments)
    }

    /// Likewise, but stops the program after some seconds. It would have taken longer still.
    pub fn time_at_most(
        &self,
        seconds: f64,
        threads: usize,
        arguments: impl FnOnce(&mut Command) -> &mut Command,
    ) -> Result<Usage, Failure> {
        let out = self.folder.join("out");
        if out.exists() {
            fs::remove_dir_all(&out).map_err(Failure::at(&out))?;
        }
        let mut command = Command::new(&self.program);
        arguments(&mut command).args(["--threads", &threads.to_string(), "--out"]).arg(out);
        watch(command.env("SANDFLUX_PLUGINS", "").stdout(Stdio::null()), seconds)
            .map_err(|cause| Failure::Other(cause.to_string()))
    }

    pub fn run(&self, threads: usize, body: &str) -> Result<Timing, Failure> {
        let case = self.case(body)?;
        let usage = self.time(threads, |command| command.arg("run").arg(case))?;
        let path = self.folder.join("out/summary.json");
        let summary = parse(&fs::read(&path).map_err(Failure::at(&path))?)?;
        Ok(Timing {
            usage,
            solve_seconds: number(&summary, "solve_seconds")?,
            iterations: number(&summary, "iterations")?,
        })
    }

    /// The quickest of three runs of each case, on one thread.
    pub fn race(&self, first: &str, second: &str) -> Result<[Timing; 2], Failure> {
        self.best(3, [(1, first), (1, second)])
    }

    /// Runs cases by turns, each on its number of threads, and gives the quickest run of each.
    pub fn best<const N: usize>(
        &self,
        rounds: usize,
        cases: [(usize, &str); N],
    ) -> Result<[Timing; N], Failure> {
        let mut best: [Option<Timing>; N] = [const { None }; N];
        for _ in 0..rounds {
            for (best, (threads, case)) in best.iter_mut().zip(cases) {
                let timing = self.run(threads, case)?;
                if best.as_ref().is_none_or(|best| timing.usage.seconds < best.usage.seconds) {
                    *best = Some(timing);
                }
            }
        }
        Ok(best.map(|timing| timing.expect("there is at least one round")))
    }

    /// Runs a study, and gives these columns of each row of its results.
    pub fn study<const N: usize>(
        &self,
        threads: usize,
        study: &str,
        columns: [&str; N],
    ) -> Result<Vec<[f64; N]>, Failure> {
        let (path, results) = (self.folder.join("study.ron"), self.folder.join("out/results.csv"));
        fs::write(&path, study).map_err(Failure::at(&path))?;
        self.time(threads, |command| command.arg("study").arg(&path))?;
        let text = fs::read_to_string(&results).map_err(Failure::at(&results))?;
        // Only quoted text holds commas, and no number is quoted.
        let text: String = text.split('"').step_by(2).collect();
        let mut lines = text.lines().map(|line| line.split(','));
        let header: Vec<&str> = lines.next().into_iter().flatten().collect();
        let numbers = |line: std::str::Split<'_, char>| {
            let value =
                |name| header.iter().zip(line.clone()).find(|it| *it.0 == name)?.1.parse().ok();
            columns.into_iter().map(value).collect::<Option<Vec<f64>>>()?.try_into().ok()
        };
        let rows = lines.map(numbers).collect::<Option<Vec<_>>>().filter(|rows| !rows.is_empty());
        rows.ok_or_else(|| {
            Failure::Other(format!("{} lacks one of {columns:?}", results.display()))
        })
    }

    /// The report of `sandflux-peers` on a case.
    pub fn peer(&self, name: &str, body: &str) -> Result<Value, Failure> {
        let mut cargo = workspace::cargo();
        cargo.args([
            "run",
            "--quiet",
            "--release",
            "--package",
            "sandflux-peers",
            "--features",
            "peers",
            name,
        ]);
        let output = cargo.arg(self.case(body)?).stderr(Stdio::inherit()).output();
        parse(&output.map_err(|e| Failure::Other(format!("cannot run cargo: {e}")))?.stdout)
    }
}

pub fn number(report: &Value, key: &str) -> Result<f64, Failure> {
    report[key].as_f64().ok_or_else(|| Failure::Other(format!("a report has no number `{key}`")))
}

fn parse(bytes: &[u8]) -> Result<Value, Failure> {
    serde_json::from_slice(bytes)
        .map_err(|cause| Failure::Other(format!("cannot read a report: {cause}")))
}

fn watch(command: &mut Command, patience: f64) -> std::io::Result<Usage> {
    let clock = Instant::now();
    let mut child = command.spawn()?;
    let mut mib = None;
    loop {
        let report = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak =
            report.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        mib = mib.max(peak.and_then(|kib| kib.parse::<u64>().ok()).map(|kib| kib / 1024));
        match child.try_wait()? {
            Some(status) if status.success() => {
                return Ok(Usage { seconds: clock.elapsed().as_secs_f64(), mib });
            }
            Some(status) => {
                return Err(std::io::Error::other(format!("the program ended with {status}")));
            }
            None if clock.elapsed().as_secs_f64() > patience => {
                child.kill().and_then(|()| child.wait())?;
                return Ok(Usage { seconds: patience, mib });
            }
            None => std::thread::sleep(Duration::from_millis(1)),
        }
    }
}
