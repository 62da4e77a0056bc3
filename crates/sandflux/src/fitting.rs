//! Lets the pile set the cells of a survey. Whatever is computed on one goes through
//! [`Terrain::fit`], and then asks [`Terrain::doubts_near`] of the cells that it concerns.

use std::borrow::Cow;
use std::sync::Arc;

use sandflux_mesh::plane::cone_radius;
use sandflux_raster::Raster;
use sandflux_scheme::Point;
use sandflux_stockpile::{Fault, Goal, Heap, Monitor, Place, Plan, Walls, Yard};
use sandflux_terrain::{Fineness, Terrain};

/// A pour, on the grid that suits it.
pub(crate) struct Fitted {
    pub terrain: Arc<Terrain>,
    /// It has walls where that grid ends and the survey goes on.
    pub plan: Plan,
    pub heap: Heap,
    /// What is doubtful in the survey, near the pile.
    pub doubts: Vec<String>,
}

/// Why a pour failed, or the gridding of a survey for it.
struct Unfitted(Fault);

impl From<sandflux_terrain::Error> for Unfitted {
    fn from(error: sandflux_terrain::Error) -> Self {
        Self(Fault::input("bad-input", error.to_string()))
    }
}

/// Pours a plan on a fresh yard: on a raster's own cells, and on those of a survey that suit the pile.
pub(crate) fn pour(
    whole: &Arc<Terrain>,
    plan: Plan,
    fineness: Fineness,
    monitor: Monitor<'_>,
) -> Result<Fitted, Fault> {
    let on_bare =
        |site: &Terrain, plan: &Plan| Yard::new(Cow::Borrowed(site.dem())).conclude(plan, monitor);
    if !whole.is_survey() {
        let heap = on_bare(whole, &plan)?;
        return Ok(Fitted { terrain: whole.clone(), plan, heap, doubts: Vec::new() });
    }
    let pour = |site: &Terrain| -> Result<(Plan, Heap, Raster), Unfitted> {
        let plan = Plan { walls: walled(plan.walls, site), ..plan.clone() };
        let heap = on_bare(site, &plan).map_err(Unfitted)?;
        let thickness = heap.layer.raster(site.dem());
        Ok((plan, heap, thickness))
    };
    let (site, (plan, heap, thickness)) = whole
        .fit(bounds(&plan.places), reach(&plan, whole), fineness, pour, |result| &result.2)
        .map_err(|it| it.0)?;
    let terrain = site.map_or_else(|| whole.clone(), Arc::new);
    Ok(Fitted { doubts: terrain.doubts_near(&thickness), terrain, plan, heap })
}

/// Some walls, and those on the sides where a survey was cut.
fn walled(mut walls: Walls, site: &Terrain) -> Walls {
    let [[west, south], [east, north]] = site.cut_sides();
    (walls.west, walls.south) = (walls.west || west, walls.south || south);
    (walls.east, walls.north) = (walls.east || east, walls.north || north);
    walls
}

fn bounds(places: &[Place]) -> [Point; 2] {
    let corners = places.iter().flat_map(Place::bounds).map(|[x, y]| [x, y, 0.0]);
    sandflux_formats::terrain::bounds(&Vec::from_iter(corners))
}

/// Half as far again as the toe would lie from a point on level ground.
fn reach(plan: &Plan, terrain: &Terrain) -> f64 {
    let rates = plan
        .turns
        .iter()
        .flat_map(|turn| turn.rates.iter().map(|(_, rate)| rate * (turn.end - turn.start)));
    1.5 * match plan.goal {
        Goal::Design(ref design) => {
            let each =
                plan.places.iter().map(|place| design.reach(place, plan.slope, terrain.dem()));
            each.fold(0.0, f64::max)
        }
        Goal::Height { thickness, .. } => thickness / plan.slope,
        Goal::Volume => cone_radius(rates.sum(), plan.slope),
    }
}
