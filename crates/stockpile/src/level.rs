//! Fills the places of a case's sources to its `level`, in place of pouring on them.

use std::time::Instant;

use sandflux_case::number::short;
use sandflux_case::{Case, Error};
use sandflux_model::{Source, SourceTerm};
use sandflux_scheme::Scheme;
use sandflux_scheme_march::{Levelling, March, Place};
use sandflux_timeloop::{Problem, Run};

/// The levels on the way, evenly spaced, at which the volume is recorded.
const STAGES: u32 = 8;

/// Whether a case's scheme is `march`.
pub(crate) fn is_marched(case: &Case) -> bool {
    case.scheme.as_ref() == Some(&March::info().name)
}

/// The run that raises all places together. Its time is the volume so far.
pub(crate) fn fill(problem: &Problem, level: f64) -> Result<Run, Error> {
    let (clock, Problem { case, setup, .. }) = (Instant::now(), problem);
    let refuse = |message: String| case.place("level").error(message);
    if !is_marched(case) {
        return Err(refuse("only the scheme \"march\" fills to a level".into()));
    }
    let (mut levelling, mut lowest) = (Levelling::new(setup), f64::INFINITY);
    for (index, source) in case.sources.iter().enumerate() {
        let place = place_of(source).ok_or_else(|| {
            let message = "a `level` is for a Point, Line, Polygon or Disk with a rate above zero";
            case.place("sources").at(index).error(message)
        })?;
        let bad = |error| case.bad_source(&error);
        let mut term =
            SourceTerm::new(std::slice::from_ref(source), setup.mesh.clone(), 1.0).map_err(bad)?;
        let ground = levelling.add(place, term.moments(0.0, 1.0).map_err(bad)?);
        if ground >= level {
            return Err(refuse(format!(
                "the ground at place {} is no lower than {}, so there is nothing to fill up to {level}",
                index + 1,
                short(ground)
            ))
            .with_help("a level is an elevation; --height and `until_height` take a thickness"));
        }
        lowest = lowest.min(ground);
    }

    let mut stages = problem.stages(levelling.solution(1.0));
    for stage in (0..STAGES).rev() {
        let volume =
            levelling.fill(level - (level - lowest) * f64::from(stage) / f64::from(STAGES));
        if volume > 0.0 {
            stages.add(volume, levelling.solution(volume));
        }
    }
    let mut run = stages.finish(clock.elapsed());
    if run.history.is_empty() {
        return Err(refuse(format!("a pile up to {level} covers no vertex of the mesh"))
            .with_help("give a higher level, or a smaller `h` (--h)"));
    }
    if let Some((depth, [x, y])) = levelling.overhang() {
        run.summary.warnings.push(format!(
            "the toe leaves the site: the pile is cut off at its edge or at NODATA, where it stands \
             up to {} thick, at ({x:.2}, {y:.2}); the volume is only what lies on the site, and it \
             would need a wall there",
            short(depth)
        ));
    }
    Ok(run)
}

fn place_of(source: &Source) -> Option<Place> {
    let (points, closed, radius, rate) = match *source {
        Source::Point { at, rate } => (vec![at], false, 0.0, rate),
        Source::Disk { centre, radius, rate } => (vec![centre], false, radius, rate),
        Source::Line { ref points, rate } => (points.clone(), false, 0.0, rate),
        Source::Polygon { ref points, rate } => (points.clone(), true, 0.0, rate),
        _ => return None,
    };
    (rate > 0.0).then_some(Place { points, closed, radius })
}
