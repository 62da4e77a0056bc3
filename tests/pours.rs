//! Seeded random pours on rough ground all converge, balance, and leave the ground alone.
//!
//! `cargo xtask pours FILE…` makes the same check on any terrain.

use std::f64::consts::PI;
use std::path::Path;

use sandflux_runner::{Case, Limits, Summary};

use crate::common::{Desk, runner};
use crate::terrain::ascii_grid;

const POURS: usize = 20;

/// SplitMix64, as numbers in [0, 1).
fn random(mut state: u64) -> impl FnMut() -> f64 {
    move || {
        state = state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let z = (state ^ state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        ((z ^ z >> 31) >> 11) as f64 / (1u64 << 53) as f64
    }
}

/// Pours at 12° to 45° anywhere on valid cells, as much as makes a cone of radius 2 to `radius`
/// cells on level ground. Returns the command and the fault of each pour that fails.
fn failures(file: &Path, radius: f64) -> Vec<String> {
    let case = |keys: &str| {
        let text = format!("(domain: Terrain({file:?}), {keys})");
        Case::parse("pour", &text, Path::new("."), &Limits::default()).unwrap()
    };
    let terrain = case("repose: Slope(1), t_end: 1").terrain(&Limits::default()).unwrap().unwrap();
    let grid = terrain.raster().grid();
    let width = grid.cell[0].max(grid.cell[1]);
    let mut random = random(1);
    let mut faults = Vec::new();
    for _ in 0..POURS {
        let mut places =
            std::iter::repeat_with(|| grid.point(grid.size.map(|count| count as f64 * random())));
        let [x, y] = places.find(|&place| terrain.height(place).is_some()).unwrap();
        let angle = (120.0 + 330.0 * random()).round() / 10.0;
        let base = width * 2.0 * (radius / 2.0).powf(random());
        let volume = PI / 3.0 * angle.to_radians().tan() * base.powi(3);
        let command = format!(
            "sandflux pour {} --at {x},{y} --volume {volume} --angle {angle}",
            file.display()
        );
        let keys = format!(
            "sources: [Point(at: ({x}, {y}), rate: 1)], repose: Degrees({angle}), t_end: {volume}"
        );
        let run = runner().run(&case(&keys)).map_err(|error| error.to_string());
        match run.and_then(|run| judge(&run.summary, volume, width)) {
            Ok(figures) => println!("{figures}"),
            Err(fault) => {
                println!("FAILED: {command}");
                faults.push(format!("{command}\n  {fault}"));
            }
        }
    }
    faults
}

fn judge(summary: &Summary, poured: f64, width: f64) -> Result<String, String> {
    let Summary { volume, thickness, iterations, retries, solve_seconds, .. } = summary;
    let imbalance = (volume.kept + volume.spilled - poured).abs() / poured;
    let dug = (-thickness.min).max(0.0) / thickness.max.max(width);
    let figures = format!(
        "imbalance {imbalance:.0e}, entered {:.0e}, dug {:.4}%, spilled {:3.0}%; \
         {iterations} iterations, {retries} retries, {solve_seconds:.2} s",
        volume.entered / poured,
        100.0 * dug,
        100.0 * volume.spilled / poured
    );
    if imbalance <= 1e-8 && volume.entered == 0.0 && dug <= 0.005 {
        Ok(figures)
    } else {
        Err(figures)
    }
}

/// A tilted, rolling site with noise, a cliff, terraces, a ragged outline and scattered holes.
#[test]
fn on_generated_ground() {
    let mut random = random(7);
    let grid = ascii_grid([40, 32], 3.0, |x, y| {
        let rolling = 0.25 * x + 7.0 * (x / 13.0).sin() * (y / 9.0).cos() + 0.8 * random();
        let height = 800.0 + rolling + if y > 70.0 - 0.2 * x { 9.0 } else { 0.0 };
        let outside = (x - 60.0).hypot(y - 48.0) > 58.0 + 6.0 * random() || random() < 0.01;
        if outside {
            f64::NAN
        } else if x < 40.0 {
            height.round()
        } else {
            height
        }
    });
    let desk = Desk::with("rough.asc", &grid);
    let faults = failures(&desk.path("rough.asc"), 9.0);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
#[ignore = "needs terrain files; run by `cargo xtask pours`"]
fn on_given_files() {
    let files = std::env::var_os("SANDFLUX_TERRAINS").expect("SANDFLUX_TERRAINS lists the files");
    let mut faults = Vec::new();
    for file in std::env::split_paths(&files) {
        println!("\n{}", file.display());
        let failed = failures(&file, 16.0);
        println!("{} of {POURS} pours passed", POURS - failed.len());
        faults.extend(failed);
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
