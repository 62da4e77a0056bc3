//! Has a scheme on a mesh fill the places of a case's sources to its `level`.

use std::time::Instant;

use sandflux_case::Error;
use sandflux_engine::{Problem, Resolved, Run};
use sandflux_model::SourceTerm;
use sandflux_scheme::{Boundary, Fill, Nearest, Point, Setup, Solution, Step, StepReport};
use sandflux_stockpile::{cut_off_warning, nothing_to_fill};

use crate::plan::place_of;

/// The levels on the way, evenly spaced, at which the volume is recorded.
const STAGES: u32 = 8;

/// Refuses a level that the scheme does not declare it can fill to.
pub(super) fn check(run: &Resolved) -> Result<(), Error> {
    let info = run.factory.info();
    if run.case.design.is_some() {
        return Err(run.case.place("design").error(
            "a design is made on the terrain's own cells, so it needs the scheme \"march\" with no \
             options, edges that are walls or outflows, and sound points, lines or polygons on the ground",
        ));
    }
    if run.case.level.is_none() || info.fills_to_level {
        return Ok(());
    }
    let message = format!("`{}` cannot fill to a level; only the scheme \"march\" does", info.name);
    Err(run.case.place("level").error(message))
}

/// The run that raises all places together. Its time is the volume so far.
pub(super) fn fill(problem: &Problem, level: f64) -> Result<Run, Error> {
    let (clock, Problem { case, setup, .. }) = (Instant::now(), problem);
    let (mesh, mut scheme) = (&setup.mesh, problem.create_scheme()?);
    let (mut places, mut lowest) = (Vec::new(), f64::INFINITY);
    for (index, source) in case.sources.iter().enumerate() {
        let (place, _) = place_of(source).filter(|&(_, rate)| rate > 0.0).ok_or_else(|| {
            let message = "a `level` is for a Point, Line, Polygon or Disk with a rate above zero";
            case.place("sources").at(index).error(message)
        })?;
        let bad = |error| case.bad_source(&error);
        let mut term =
            SourceTerm::new(std::slice::from_ref(source), mesh.clone(), 1.0).map_err(bad)?;
        let moments = term.moments(0.0, 1.0).map_err(bad)?.to_vec();
        let ground = lowest_under(setup, &moments);
        if ground >= level {
            return Err(case.place("level").error(nothing_to_fill(index, ground, level)));
        }
        lowest = lowest.min(ground);
        let outline = sandflux_stockpile::Nearest::new(&place);
        places.push((moments, move |point| outline.to(point)));
    }
    let places: Vec<(&[f64], &Nearest<'_>)> =
        places.iter().map(|(m, nearest)| (&m[..], nearest as _)).collect();

    let (mut kept, mut stages) =
        (scheme.solution().volume(mesh), problem.stages(scheme.solution()));
    let (dry, mut owed) = (vec![0.0; mesh.cells().len()], StepReport::default());
    problem.collapse(&mut scheme)?.add_to_report(&mut owed);
    for stage in (0..STAGES).rev() {
        let mut step = Step::new(0.0, 1.0, &dry);
        let level = level - (level - lowest) * f64::from(stage) / f64::from(STAGES);
        step.fill = Some(Fill { level, places: &places });
        let mut report =
            scheme.step(&step).map_err(|cause| problem.faulty(kept, &cause.to_string()))?;
        (report.spilled, report.iterations) =
            (report.spilled + owed.spilled, report.iterations + owed.iterations);
        let solution = scheme.solution();
        let (now, volume) = (solution.volume(mesh), solution.volume(mesh) + report.spilled - kept);
        // A stage that adds nothing may still have let an initial pile collapse.
        owed = report;
        if volume > 1e-9 * now {
            stages.add(volume, &std::mem::take(&mut owed), solution);
            kept = now;
        }
    }
    let mut run = stages.finish(clock.elapsed());
    if run.history.is_empty() {
        let error = case
            .place("level")
            .error(format!("a pile up to {level} adds sand to no vertex of the mesh"));
        return Err(error.with_help("give a higher level, or a smaller `h`"));
    }
    let overhang = overhang(setup, &run.last().solution);
    run.summary.notify(overhang.map(cut_off_warning));
    Ok(run)
}

/// The lowest support at the centroid of a source's sand in any cell.
fn lowest_under(setup: &Setup, moments: &[f64]) -> f64 {
    let cells = moments.chunks_exact(setup.mesh.corners()).enumerate();
    let height = |(cell, moments): (usize, &[f64])| {
        let heights = setup.mesh.cell(cell).iter().map(|&vertex| setup.support[vertex as usize]);
        heights.zip(moments).map(|(z, moment)| z * moment).sum::<f64>()
            / moments.iter().sum::<f64>()
    };
    cells.map(height).fold(f64::INFINITY, f64::min)
}

/// The greatest thickness on a boundary that is no wall, and where that is.
fn overhang(setup: &Setup, solution: &Solution) -> Option<(f64, Point)> {
    let mesh = &setup.mesh;
    let open = mesh.boundary_facets().filter(|&facet| setup.boundary[facet] != Boundary::Wall);
    let ends = open.flat_map(|facet| mesh.facet(facet)).map(|&vertex| vertex as usize);
    let depths = ends.map(|vertex| (solution.thickness[vertex], mesh.points()[vertex]));
    depths.filter(|(depth, _)| *depth > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))
}
