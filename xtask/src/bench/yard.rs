//! Measuring, designs and reclaim on 1200² cells, on one thread, against scikit-fmm and TopoToolbox.

use std::f64::consts::TAU;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::line::{Line, Target};
use super::package;
use super::survey::{distance, ratio, write_rough, write_site};
use super::timing::Bench;
use crate::workspace::Failure;

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("yard", yard)];

const SIDE: u32 = 1200;
/// The centre of the cell in column 600 and row 600.
const GATE: &str = "500030.025,4000029.975";

/// What is timed from reading to report, and its arguments.
const COMMANDS: [(&str, &str); 9] = [
    ("`measure` in an outline of 600 corners", "measure stock.asc --toe toe.json"),
    ("`measure` between two surveys", "measure stock.asc --base floor.asc"),
    (
        "`reclaim` through a slot",
        "reclaim stock.asc --ground floor.asc --gate 500010,4000025:500050,4000035 --angle 34",
    ),
    ("`pour --toe` in that outline", "pour floor.asc --toe toe.json --angle 34"),
    (
        "`pour --level auto` on half of it",
        "pour floor.asc --polygon top.json --level auto --volume 9000 --angle 34",
    ),
    (
        "`pour --toe` with lifts, to a volume",
        "pour floor.asc --toe toe.json --level auto --volume 9000 --lift 3 --berm 1 --angle 34",
    ),
    ("`pour --arc`", "pour floor.asc --arc 500030,4000030,15,0,270 --level 108 --angle 34"),
    ("`pour` of a ramp", "pour floor.asc --line 500010,4000025,101:500045,4000035,110 --angle 34"),
    (
        "`pour --lift`",
        "pour floor.asc --polygon top.json --level 107 --lift 3 --berm 1.5 --angle 34",
    ),
];

fn cone(x: f64, y: f64) -> f64 {
    100.0 + 0.6745 * (28.0 - (x - 30.0).hypot(y - 30.0)).max(0.0)
}

/// A cone with bumps, which is nowhere as steep as 55°.
fn bumpy(x: f64, y: f64) -> f64 {
    100.0 + (cone(x, y) - 100.0) * (1.0 + 0.03 * (0.7 * x).sin() * (0.5 * y).cos())
}

/// Gives a site that has been written a name of its own.
fn keep(site: PathBuf, name: &str) -> Result<PathBuf, Failure> {
    let path = site.with_file_name(name);
    fs::rename(site, &path).map_err(Failure::at(&path))?;
    Ok(path)
}

/// The quickest of three runs, and the least time in memory.
fn run(bench: &Bench, arguments: &str) -> Result<([f64; 2], Value), Failure> {
    let (mut least, mut summary) = ([f64::INFINITY; 2], Value::Null);
    for _ in 0..3 {
        let words = arguments.split(' ').chain(["--brief"]);
        let usage = bench.time(1, |command| command.current_dir(&bench.folder).args(words))?;
        let path = bench.folder.join("out/summary.json");
        summary = serde_json::from_slice(&fs::read(&path).map_err(Failure::at(&path))?)
            .unwrap_or_default();
        least = [
            least[0].min(usage.seconds),
            least[1].min(summary["solve_seconds"].as_f64().unwrap_or(f64::MAX)),
        ];
    }
    Ok((least, summary))
}

fn yard(bench: &Bench) -> Lines {
    let marching = distance(bench, SIDE)?;
    let mut lines = Vec::new();
    for (what, name, degrees, ground) in [
        ("a cone at 34°", "cone.asc", "34", cone as fn(f64, f64) -> f64),
        ("a rough pile at 55°", "bumpy.asc", "55", bumpy),
    ] {
        let site = keep(write_site(bench, SIDE, 60.0, |x, y, _| ground(x, y))?, name)?;
        let [theirs, cut] = excess(bench, &site, degrees)?;
        let ([_, ours], summary) =
            run(bench, &format!("reclaim {name} --ground 100 --gate {GATE} --angle {degrees}"))?;
        let sides = format!("{ours:.3} s; {theirs:.3} s");
        lines.push(Line::new(
            &format!("`reclaim` of {what}, in memory: against TopoToolbox"),
            ours / theirs,
            Target::AtMost(1.0),
            sides,
        ));
        let live = summary["volume"]["live"].as_f64().unwrap_or(f64::NAN);
        let sides = format!("{live:.1} m³; {cut:.1} m³");
        lines.push(Line::new(
            "… the difference in volume, %",
            100.0 * (live / cut - 1.0).abs(),
            Target::AtMost(1.5),
            sides,
        ));
    }

    keep(write_rough(bench, SIDE, 60.0, |_, _| 100.0)?, "floor.asc")?;
    keep(write_rough(bench, SIDE, 60.0, cone)?, "stock.asc")?;
    for (name, size) in [("toe.json", 29.0), ("top.json", 14.5)] {
        let corner = |k: u32| {
            let turn = TAU * f64::from(k % 600) / 600.0;
            let radius = size * (1.0 + 0.02 * (7.0 * turn).sin());
            [500_030.0 + radius * turn.cos(), 4_000_030.0 + radius * turn.sin()]
        };
        let (path, ring) = (bench.folder.join(name), Vec::from_iter((0..=600).map(corner)));
        fs::write(&path, json!({"type": "Polygon", "coordinates": [ring]}).to_string())
            .map_err(Failure::at(&path))?;
    }
    for (what, arguments) in COMMANDS {
        let what = format!("{what}: against `skfmm.distance`");
        lines.push(ratio(&what, run(bench, arguments)?.0[0], marching, Target::AtMost(4.0)));
    }
    // Half of the cone has grown, and the whole survey has slid.
    let later = |x: f64, y: f64| cone(x - 0.12, y + 0.08).max(cone(x - 8.0, y) - 3.0) + 0.04;
    keep(write_rough(bench, SIDE, 60.0, later)?, "later.asc")?;
    let ([seconds, _], _) = run(bench, "measure later.asc --base stock.asc --align")?;
    lines.push(ratio(
        "`measure --align`: against `skfmm.distance`",
        seconds,
        marching,
        Target::AtMost(8.0),
    ));
    Ok(lines)
}

/// TopoToolbox's seconds and volume.
fn excess(bench: &Bench, grid: &Path, degrees: &str) -> Result<[f64; 2], Failure> {
    let words = ["excess.py", &grid.to_string_lossy(), "100", degrees, "600", "600"];
    let printed = package::script(bench, &["topotoolbox"], &words)?;
    Ok([0, 1].map(|k| printed[k].as_f64().unwrap_or(f64::NAN)))
}
