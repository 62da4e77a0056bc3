//! `pour` from polygons, on one thread, against what commit 813ef63 took.

use super::line::Target;
use super::survey::{self, Lines, Measure, POLYGON, ratio};
use super::timing::Bench;
use crate::workspace::Failure;

pub const ALL: &[(&str, Measure)] = &[("areas", areas)];

/// What 813ef63 took on the rough face and on the survey, in `skfmm.distance`s on 1200² cells.
const RELEASE: [f64; 2] = [90.0 / 0.65, 21.1 / 0.65];
/// 30 × 60 m.
const PATCH: &str = "500010,4000020:500040,4000020:500040,4000080:500010,4000080";

/// The seconds for 3,000 m³ on a face of 42° above a floor, with noise that spans 1.2 cells.
fn face(bench: &Bench, side: u32) -> Result<f64, Failure> {
    let span = 1.2 * 100.0 / f64::from(side);
    let grid = survey::write_site(bench, side, 100.0, |x, _, random| {
        100.0 + 0.9 * (70.0 - x).max(0.0) + span * (random() - 0.5)
    })?;
    let flags = ["--polygon", PATCH, "--volume", "3000", "--angle", "34", "--brief"];
    Ok(bench.time(1, |command| command.arg("pour").arg(&grid).args(flags))?.seconds)
}

fn areas(bench: &Bench) -> Lines {
    let (unit, [coarse, fine]) =
        (survey::distance(bench, 1200)?, [face(bench, 200)?, face(bench, 400)?]);
    let level = survey::pour(bench, &survey::write(bench, 1200)?, &POLYGON, f64::INFINITY)?.seconds;
    let on_face = "A polygon on a rough face, on 400² cells: against `skfmm.distance` on 1200²";
    let on_survey = "A polygon on the 5 cm survey: against the same";
    Ok(vec![
        ratio(on_face, fine, unit, Target::AtMost((RELEASE[0] / 5.0).floor())),
        ratio("… against a quarter of the cells", fine, coarse, Target::AtMost(6.0)),
        ratio(on_survey, level, unit, Target::AtMost(RELEASE[1].floor())),
    ])
}
