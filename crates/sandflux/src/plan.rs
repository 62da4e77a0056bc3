//! Reads a case as a plan for a raster.

use sandflux_case::{Case, input};
use sandflux_engine::Resolved;
use sandflux_model::Source;
use sandflux_scheme::{Boundary, Info};
use sandflux_scheme_march::Settings;
use sandflux_stockpile::{Design, Goal, Lifts, Place, Plan, Top, Turn, Walls};
use sandflux_terrain::Terrain;

/// The names of a terrain's edges, in the order of [`flags`].
pub(crate) const EDGES: [&str; 5] = ["west", "east", "south", "north", "nodata"];

pub(crate) fn flags(Walls { west, east, south, north, nodata }: Walls) -> [bool; 5] {
    [west, east, south, north, nodata]
}

/// Whether a case asks for nothing that only a mesh and the time loop have.
pub(crate) fn suits_raster(case: &Case, scheme: &Info) -> bool {
    let has_mesh = (case.h.is_some() && case.design.is_none()) || case.adapt.is_some();
    let has_steps = !case.phases().is_empty() || case.frames.is_some() || !case.keep.is_empty();
    let has_settings = settings(case).is_none() || case.exponent() != 1.0 || case.smooth_support;
    scheme.pours_on_rasters && !(has_mesh || has_steps || has_settings)
}

/// The one choice between a raster and a mesh: the `plan` of a run, if it is marched on its raster.
/// Only a run on a mesh leaves a checkpoint, as an earlier release did for every pour.
pub(crate) fn on_raster(run: &Resolved, plan: Option<Plan>, has_checkpoint: bool) -> Option<Plan> {
    plan.filter(|_| suits_raster(&run.case, run.factory.info()) && !has_checkpoint)
}

/// The options of a case, if marching takes them. Any others are left to a scheme on a mesh, which
/// says what is wrong with them.
fn settings(case: &Case) -> Option<Settings> {
    if case.options.is_none() {
        return Some(Settings::default());
    }
    let settings: Settings = input::dialect().from_str(&case.options_text()).ok()?;
    settings.check().is_ok().then_some(settings)
}

/// The place of a source that stands still, and its rate.
pub(crate) fn place_of(source: &Source) -> Option<(Place, f64)> {
    Some(match *source {
        Source::Point { at, rate } => (Place::Point(at), rate),
        Source::Disk { centre, radius, rate } => (Place::Disk(centre, radius), rate),
        Source::Line { ref points, rate } => (Place::Line(points.clone()), rate),
        Source::Polygon { ref points, rate } => (Place::Polygon(points.clone()), rate),
        _ => return None,
    })
}

/// A source without the `During`s round it, and the times between which it pours.
pub(crate) fn unwrapped(mut source: &Source, t_end: f64) -> (&Source, [f64; 2]) {
    let mut span = [0.0, t_end];
    while let Source::During { from, until, source: inner } = source {
        let is_sound = *from >= 0.0 && until.is_none_or(|until| *from < until);
        span =
            [span[0].max(*from), if is_sound { span[1].min(until.unwrap_or(t_end)) } else { 0.0 }];
        source = inner;
    }
    (source, span)
}

/// Refuses a place that is malformed, or plainly off a terrain, which messages call `name`.
pub(crate) fn check(place: &Place, terrain: &Terrain, name: &str) -> Result<(), String> {
    place.check(terrain.dem(), name).or_else(|cause| {
        let near = if let Place::Point(at) = place { terrain.close_up(*at) } else { None };
        near.and_then(|near| place.check(near.dem(), name).ok()).ok_or(cause)
    })
}

/// The plan of a case whose sources all stand still on bare ground. A case that has anything to be
/// refused or warned of has none, so that the mesh's checks can point at the key.
pub(crate) fn of(case: &Case, terrain: &Terrain) -> Option<Plan> {
    let (mut places, mut spans) = (Vec::new(), Vec::new());
    for source in &case.sources {
        let (inner, span) = unwrapped(source, case.t_end);
        let (place, rate) = place_of(if case.is_filled() { source } else { inner })?;
        (span[0] < span[1] && (1e-60..1e60).contains(&rate)).then_some(())?;
        check(&place, terrain, "").ok()?;
        places.push(place);
        spans.push((span, rate));
    }
    let holes = case.design.iter().flat_map(|design| &design.holes);
    holes.map(|hole| Place::Polygon(hole.clone())).try_for_each(|hole| hole.check_shape()).ok()?;
    (case.initial.is_none() && !places.is_empty()).then_some(())?;
    let mut marks: Vec<f64> =
        spans.iter().flat_map(|(span, _)| *span).chain([0.0, case.t_end]).collect();
    marks.sort_by(f64::total_cmp);
    marks.dedup();
    let turn = |ends: &[f64]| {
        let pouring =
            spans.iter().enumerate().filter(|(_, (span, _))| (span[0]..span[1]).contains(&ends[0]));
        Turn {
            start: ends[0],
            end: ends[1],
            rates: pouring.map(|(k, &(_, rate))| (k, rate)).collect(),
        }
    };
    let turns = marks.windows(2).map(turn).collect();
    Some(Plan {
        slope: case.slope().ok()?,
        walls: walls(case)?,
        places,
        turns,
        goal: goal(case),
        settings: settings(case).unwrap_or_default(),
    })
}

pub(crate) fn goal(case: &Case) -> Goal {
    if !case.is_filled() {
        let for_each = case.height_for_each;
        return case
            .until_height
            .map_or(Goal::Volume, |thickness| Goal::Height { thickness, for_each });
    }
    let design = case.design.clone().unwrap_or_default();
    let top = match (case.level, design.volume) {
        (Some(level), _) => Top::Level(level),
        (_, Some(volume)) => Top::Holding(volume),
        _ if design.toe => Top::Highest,
        _ => Top::Elevations(design.elevations),
    };
    let lifts = design.lift.zip(design.berm).map(|(height, berm)| Lifts { height, berm });
    Goal::Design(Design { top, toes: design.toe.then_some(design.holes), lifts })
}

/// The walls of a case on terrain, unless it has an `Open` edge or names one that is not there.
pub(crate) fn walls(case: &Case) -> Option<Walls> {
    let conditions = case.conditions().ok()?;
    let is_known = |name: &String| name == "*" || EDGES.contains(&&**name);
    let is_plain =
        |(name, condition): (&String, &Boundary)| is_known(name) && *condition != Boundary::Open;
    conditions.iter().all(is_plain).then_some(())?;
    let is_wall = |name| conditions.get(name).or(conditions.get("*")) == Some(&Boundary::Wall);
    let [west, east, south, north, nodata] = EDGES.map(is_wall);
    Some(Walls { west, east, south, north, nodata })
}
