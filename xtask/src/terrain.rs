//! Checks and times `pour` on terrain.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use crate::workspace::{self, Failure};

/// The side of the benchmark's grid, in cells of one metre.
const SIDE: u32 = 2000;
const MOST_SECONDS: f64 = 60.0;
const MOST_MIB: u64 = 2048;

/// `pours FILE…`: the check that the tests make on generated ground.
pub fn pours(files: &[String]) -> Result<(), Failure> {
    let found = |file: &String| {
        fs::canonicalize(file)
            .map_err(|cause| Failure::Usage(format!("cannot read {file}: {cause}")))
    };
    let files = files.iter().map(found).collect::<Result<Vec<_>, _>>()?;
    if files.is_empty() {
        return Err(Failure::Usage("name one or more terrain files".into()));
    }
    let list = std::env::join_paths(files).map_err(|cause| Failure::Usage(cause.to_string()))?;
    let mut command = workspace::cargo();
    command.args(["test", "--release", "--workspace", "--test", "whole", "pours::on_given_files"]);
    workspace::run(command.args(["--", "--ignored", "--nocapture"]).env("SANDFLUX_TERRAINS", list))
}

/// `bench-terrain [PROGRAM]`: the whole command, from reading the grid to writing the report.
pub fn bench(arguments: &[String]) -> Result<(), Failure> {
    let program = match arguments {
        [] => crate::build::all()?.program,
        [program] => program.into(),
        _ => return Err(Failure::Usage("`bench-terrain` takes at most a program to time".into())),
    };
    let folder = workspace::root().join("target/bench/terrain");
    let (seconds, memory) =
        time_pour(&program, &folder).map_err(|cause| Failure::Other(cause.to_string()))?;
    let shown = memory.map_or("not measured on this system".into(), |mib| format!("{mib} MiB"));
    println!(
        "{SIDE} × {SIDE} grid: {seconds:.1} s (target {MOST_SECONDS}); peak memory {shown} (target {MOST_MIB})"
    );
    if seconds > MOST_SECONDS || memory.is_some_and(|mib| mib > MOST_MIB) {
        return Err(Failure::Other("the target is missed".into()));
    }
    Ok(())
}

/// The seconds and the peak resident memory, in MiB, for a pile 100 cells wide.
fn time_pour(program: &Path, folder: &Path) -> io::Result<(f64, Option<u64>)> {
    fs::create_dir_all(folder)?;
    let grid = folder.join("hills.asc");
    write_hills(&grid)?;
    // A cone of radius 50 at 34° holds π·tan 34°·50³/3.
    let flags = ["--at", "501000.3,4001000.4", "--volume", "88300", "--angle", "34", "--out"];
    let clock = Instant::now();
    let mut child =
        Command::new(program).arg("pour").arg(grid).args(flags).arg(folder.join("out")).spawn()?;
    let mut memory = None;
    let status = loop {
        let report = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let peak =
            report.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        memory = memory.max(peak.and_then(|kib| kib.parse::<u64>().ok()).map(|kib| kib / 1024));
        match child.try_wait()? {
            Some(status) => break status,
            None => std::thread::sleep(Duration::from_millis(10)),
        }
    };
    match status.success() {
        true => Ok((clock.elapsed().as_secs_f64(), memory)),
        false => Err(io::Error::other(format!("the pour ended with {status}"))),
    }
}

/// Rolling ground with small ridges, some of them steeper than the sand.
fn write_hills(path: &Path) -> io::Result<()> {
    let mut file = BufWriter::new(File::create(path)?);
    writeln!(file, "ncols {SIDE}\nnrows {SIDE}\nxllcorner 500000\nyllcorner 4000000\ncellsize 1")?;
    for y in (0..SIDE).map(f64::from) {
        for x in (0..SIDE).map(f64::from) {
            let hills = 25.0 * (x / 170.0).sin() * (y / 130.0).cos();
            let ridges = 2.0 * (x / 9.0 + y / 14.0).sin() + 0.7 * (x / 2.3).sin() * (y / 1.7).sin();
            write!(file, "{:.3} ", 400.0 + hills + ridges)?;
        }
        writeln!(file)?;
    }
    file.flush()
}
