//! The first window of a terrain for a scheme on a mesh: round the pile that marching makes.

use sandflux_case::{Case, Error};
use sandflux_mesh::plane::cone_radius;
use sandflux_model::Source;
use sandflux_scheme::{Cancel, Point};
use sandflux_stockpile::{Goal, Monitor, Place, Plan, Turn, with_steeper_repose};
use sandflux_terrain::Terrain;

use crate::plan;

/// The pile is marched on cells of which about so many span it.
const CELLS_ACROSS: f64 = 64.0;

/// Where the sand is likely to go: within `reach` of some points, which cover an area.
pub(super) struct Guess {
    pub points: Vec<Point>,
    pub reach: f64,
    pub area: f64,
}

/// The place and the volume of each source. `None` if sand may be anywhere.
fn heaps(case: &Case) -> Option<Vec<(Place, f64)>> {
    let heap = |source: &Source| {
        let place = match plan::unwrapped(source, case.t_end).0 {
            Source::Moving { path, .. } => Place::Line(path.iter().map(|stop| stop.1).collect()),
            other => plan::place_of(other)?.0,
        };
        Some((place, source.volume(case.t_end)?))
    };
    let heaps = case.sources.iter().map(heap).collect::<Option<Vec<_>>>();
    heaps.filter(|heaps| case.initial.is_none() && case.features().is_empty() && !heaps.is_empty())
}

/// A plan that makes about the pile of a case, from one source after another. `None` if sand may be
/// anywhere.
pub(crate) fn rehearsal(case: &Case, terrain: &Terrain) -> Result<Option<Plan>, Error> {
    let Some(mut heaps) = heaps(case) else { return Ok(None) };
    // Faulty sources are refused once there is a mesh.
    heaps.retain(|(place, volume)| {
        plan::check(place, terrain, "").is_ok() && (1e-60..1e60).contains(volume)
    });
    let turn = |(k, (_, volume)): (usize, &(Place, f64))| Turn {
        start: k as f64,
        end: k as f64 + 1.0,
        rates: vec![(k, *volume)],
    };
    Ok(Some(Plan {
        slope: case.slope()?,
        walls: plan::walls(case).unwrap_or_default(),
        settings: Default::default(),
        turns: heaps.iter().enumerate().map(turn).collect(),
        places: heaps.into_iter().map(|(place, _)| place).collect(),
        goal: match plan::goal(case) {
            Goal::Height { thickness, .. } => Goal::Height { thickness, for_each: true },
            other => other,
        },
    }))
}

/// `None` if sand may be anywhere.
pub(super) fn of(case: &Case, terrain: &Terrain) -> Result<Option<Guess>, Error> {
    let Some(plan) = rehearsal(case, terrain)? else { return Ok(None) };
    let (slope, ground) = (plan.slope, terrain.dem());
    let mut points: Vec<Point> =
        heaps(case).iter().flatten().flat_map(|(place, _)| place.outline()).collect();
    let span = |(place, turn): (&Place, &Turn)| {
        let radius = match plan.goal {
            Goal::Design(ref design) => design.reach(place, slope, ground),
            Goal::Height { thickness, .. } => thickness / slope,
            Goal::Volume => cone_radius(turn.rates[0].1, slope),
        };
        let [low, high] = place.bounds();
        2.0 * radius + (high[0] - low[0]).max(high[1] - low[1])
    };
    let (cell, widest) = (
        ground.grid().cell[0].max(ground.grid().cell[1]),
        plan.places.iter().zip(&plan.turns).map(span).fold(0.0, f64::max),
    );
    let stride = (widest / (CELLS_ACROSS * cell)).clamp(1.0, ground.grid().size[0] as f64) as usize;
    let coarse = ground.coarsened(stride);
    let monitor = Monitor { progress: &|_, _| (), cancel: &Cancel::default() };
    // A window that is too small is widened, so a guess that fails costs only time.
    let cells = with_steeper_repose(&coarse, &plan, 0.0, monitor)
        .map(|layer| layer.cells)
        .unwrap_or_default();
    points.extend(cells.iter().map(|&cell| coarse.grid().centre(cell as usize)));
    let side = (stride as f64 * cell).min(widest);
    Ok(Some(Guess { points, reach: 0.5 * side, area: cells.len() as f64 * side * side }))
}
