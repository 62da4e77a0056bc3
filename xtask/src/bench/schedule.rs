//! Thousands of small loads along a ridge, on one thread, against scikit-fmm.

use std::fs;

use super::line::{Line, Target};
use super::survey::{distance, ratio, write_site};
use super::timing::{Bench, Usage};
use crate::workspace::Failure;

type Lines = Result<Vec<Line>, Failure>;
type Measure = fn(&Bench) -> Lines;

pub const ALL: &[(&str, Measure)] = &[("schedule", schedule)];

/// The site is 220 m square, on cells of 0.5 m.
const SIDE: u32 = 440;
/// The loads of one pass of the stacker along the ridge, which is 180 m long.
const IN_A_PASS: u32 = 100;

/// The quickest of three schedules of so many loads of one volume, each with a grade of its own.
fn stack(bench: &Bench, loads: u32, volume: f64) -> Result<Usage, Failure> {
    let site = write_site(bench, SIDE, 220.0, |_, _, _| 100.0)?;
    let record = |load: u32| {
        let passes = (f64::from(load) + 0.5) / f64::from(IN_A_PASS);
        let x = 500_020.0 + 180.0 * (1.0 - (passes % 2.0 - 1.0).abs());
        let grade = 60.0 + 2.0 * (f64::from(load) / 170.0).sin() + (f64::from(load) * 1.7).sin();
        format!("{x:.3},4000110,{volume},{grade:.2}\n")
    };
    let records = bench.folder.join("records.csv");
    let text = "x,y,volume,fe\n".to_owned() + &String::from_iter((0..loads).map(record));
    fs::write(&records, text).map_err(Failure::at(&records))?;
    let once = || {
        bench.time(1, |command| {
            command.arg("schedule").args([&site, &records]).args(["--angle", "34", "--brief"])
        })
    };
    let runs = [once()?, once()?, once()?].into_iter();
    Ok(runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).expect("there are three"))
}

fn schedule(bench: &Bench) -> Lines {
    let marching = distance(bench, SIDE)?;
    let (few, many) = (stack(bench, 1000, 50.0)?, stack(bench, 10_000, 5.0)?);
    let what = "`schedule` of 10,000 loads of 5 m³ on 440² cells: against `skfmm.distance`";
    let memory = |mib: u64| {
        Line::new("… peak memory, GiB", mib as f64 / 1024.0, Target::AtMost(1.0), String::new())
    };
    let mut lines = vec![
        ratio(what, many.seconds, marching, Target::AtMost(400.0)),
        ratio(
            "… against the same ridge in 1,000 loads",
            many.seconds,
            few.seconds,
            Target::AtMost(11.0),
        ),
    ];
    let first = stack(bench, 1000, 5.0)?.seconds;
    lines.push(ratio("… against its first 1,000 loads", many.seconds, first, Target::AtMost(11.0)));
    lines.extend(many.mib.map(memory));
    Ok(lines)
}
