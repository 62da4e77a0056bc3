//! `pour` on a drone survey, on one thread, from reading the grid to writing the report, with no
//! VTU files.

use std::f64::consts::PI;
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use super::line::{Line, Target};
use super::package;
use super::timing::{Bench, Usage};
use crate::workspace::Failure;

pub type Lines = Result<Vec<Line>, Failure>;
pub type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("survey", survey), ("dump", dump), ("upwind", upwind)];

const POINT: [&str; 2] = ["--at", "500030.01,4000030.02"];
const LINE: [&str; 2] = ["--line", "500020,4000027:500040,4000033"];
pub const POLYGON: [&str; 2] =
    ["--polygon", "500022,4000022:500038,4000024:500037,4000038:500023,4000036"];
/// 600 × 500 m.
const DUMP: &str = "500200,4000250:500800,4000250:500800,4000750:500200,4000750";
/// `rt0-upwind` is stopped once it has taken this many times as long as `march`.
const PATIENCE: f64 = 100.0;

/// Writes a level site, 60 m square, whose heights have a standard deviation of 3 cm.
pub fn write(bench: &Bench, side: u32) -> Result<PathBuf, Failure> {
    write_rough(bench, side, 60.0, |_, _| 100.0)
}

/// Writes a square site of some width, with that roughness on some ground.
pub fn write_rough(
    bench: &Bench,
    side: u32,
    width: f64,
    ground: fn(f64, f64) -> f64,
) -> Result<PathBuf, Failure> {
    write_site(bench, side, width, |x, y, random| {
        ground(x, y) + 0.03 * (-2.0 * random().ln()).sqrt() * (2.0 * PI * random()).cos()
    })
}

/// Writes a square site of some width. Its heights may draw random numbers from (0, 1).
pub fn write_site(
    bench: &Bench,
    side: u32,
    width: f64,
    height: impl Fn(f64, f64, &mut dyn FnMut() -> f64) -> f64,
) -> Result<PathBuf, Failure> {
    let mut state = 1u64;
    let mut random = || {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((state >> 11) as f64 + 0.5) / (1u64 << 53) as f64
    };
    let cell = width / f64::from(side);
    let mut text =
        format!("ncols {side}\nnrows {side}\nxllcorner 500000\nyllcorner 4000000\ncellsize {cell}");
    for index in 0..side * side {
        let gap = if index % side == 0 { '\n' } else { ' ' };
        let [x, y] = [index % side, side - index / side].map(|k| cell * f64::from(k));
        let _ = write!(text, "{gap}{:.3}", height(x, y, &mut random));
    }
    let path = bench.folder.join(format!("survey-{side}.asc"));
    fs::write(&path, text + "\n").map_err(Failure::at(&path))?;
    Ok(path)
}

pub fn pour(bench: &Bench, grid: &Path, flags: &[&str], patience: f64) -> Result<Usage, Failure> {
    bench.time_at_most(patience, 1, |command| {
        command
            .arg("pour")
            .arg(grid)
            .args(["--volume", "5000", "--angle", "34", "--brief"])
            .args(flags)
    })
}

/// The quickest of three pours at a point.
fn point(bench: &Bench, grid: &Path) -> Result<Usage, Failure> {
    let once = || pour(bench, grid, &POINT, f64::INFINITY);
    let quicker = |a: Usage, b: Usage| if b.seconds < a.seconds { b } else { a };
    Ok(quicker(quicker(once()?, once()?), once()?))
}

pub fn ratio(what: &str, first: f64, second: f64, target: Target) -> Line {
    Line::new(what, first / second, target, format!("{first:.2} s; {second:.2} s"))
}

fn memory(mib: Option<u64>) -> Option<Line> {
    Some(Line::new("… peak memory, GiB", mib? as f64 / 1024.0, Target::AtMost(2.0), String::new()))
}

/// A flat-topped dump, 14 to 24 m high, on a square kilometre of rolling ground.
fn dump(bench: &Bench) -> Lines {
    let rolling = |x: f64, y: f64| 100.0 + 0.01 * x + 2.0 * (x / 70.0).sin() * (y / 90.0).cos();
    let grid = write_rough(bench, 4000, 1000.0, rolling)?;
    let flags = ["--polygon", DUMP, "--level", "125", "--angle", "34", "--brief"];
    let Usage { seconds, mib } =
        bench.time(1, |command| command.arg("pour").arg(grid).args(flags))?;
    let what = "A 600 × 500 m dump to a level, on 4000² cells: against `skfmm.distance`";
    let line = ratio(what, seconds, distance(bench, 4000)?, Target::AtMost(4.0));
    Ok([line].into_iter().chain(memory(mib)).collect())
}

fn survey(bench: &Bench) -> Lines {
    let (fine, coarse) = (write(bench, 1200)?, write(bench, 379)?);
    let (Usage { seconds, mib }, less) = (point(bench, &fine)?, point(bench, &coarse)?.seconds);
    let what = "5,000 m³ at a point, on 5 cm cells: against `skfmm.distance`";
    let unit = distance(bench, 1200)?;
    let mut lines = vec![ratio(what, seconds, unit, Target::AtMost(3.0))];
    lines.extend(memory(mib));
    lines.push(ratio("… against a tenth of the cells", seconds, less, Target::AtMost(13.0)));
    for (what, flags) in [("… a line against the point", LINE), ("… a polygon likewise", POLYGON)]
    {
        let spread = pour(bench, &fine, &flags, f64::INFINITY)?.seconds;
        lines.push(ratio(what, spread, seconds, Target::AtMost(10.0)));
    }
    Ok(lines)
}

fn upwind(bench: &Bench) -> Lines {
    let grid = write(bench, 600)?;
    let march = point(bench, &grid)?.seconds;
    let flags = [POINT, ["--scheme", "rt0-upwind"]].concat();
    let upwind = pour(bench, &grid, &flags, PATIENCE * march)?.seconds;
    let stopped = if upwind >= PATIENCE * march { ", which was stopped unfinished" } else { "" };
    let what = format!("A point on 10 cm cells: `march` against `rt0-upwind`{stopped}");
    Ok(vec![ratio(&what, upwind, march, Target::AtLeast(30.0))])
}

/// The seconds that scikit-fmm takes on a raster.
pub fn distance(bench: &Bench, side: u32) -> Result<f64, Failure> {
    let seconds = package::script(bench, &[], &["distance.py", &side.to_string()])?;
    seconds.as_f64().ok_or_else(|| Failure::Other("cannot time scikit-fmm".into()))
}
