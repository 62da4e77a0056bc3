//! How far a pile can be trusted: what a degree of repose does to it, and what coarser cells do.

use sandflux_mesh::plane::distance;
use sandflux_raster::Raster;

use crate::pour::Pouring;
use crate::{Error, Goal, Layer, Monitor, Plan};

/// A pile from a spread source is poured again on no more than about this many cells.
const SPREAD_CELLS: usize = 40_000;

/// The sand at the end of a plan, at a repose that is so many degrees steeper.
pub fn with_steeper_repose(
    ground: &Raster,
    plan: &Plan,
    degrees: f64,
    monitor: Monitor<'_>,
) -> Result<Layer, Error> {
    let angle = plan.slope.atan().to_degrees();
    let changed = (angle + degrees).clamp(angle / 2.0, angle.midpoint(90.0));
    let slope = if degrees == 0.0 { plan.slope } else { changed.to_radians().tan() };
    again(ground, &Plan { slope, ..plan.clone() }, monitor, false)
}

/// The sand of a plan that is like one that was accepted. On coarser cells, or at another repose, a
/// pile up to a level may cover none.
fn again(
    ground: &Raster,
    plan: &Plan,
    monitor: Monitor<'_>,
    is_followed: bool,
) -> Result<Layer, Error> {
    match Pouring::run(ground, plan, monitor, is_followed) {
        Err(Error::Input(_)) => Ok(Layer::bare(*ground.grid())),
        other => other.map(|heap| heap.layer),
    }
}

/// Σ |change of thickness| / Σ thickness for one degree more of repose, by pouring again. `None`
/// if no sand stays. `pile` is the plan's own, if that is known; a large one from a spread source
/// is judged on coarser cells.
pub fn sensitivity(
    ground: &Raster,
    plan: &Plan,
    pile: Option<&Layer>,
    monitor: Monitor<'_>,
) -> Result<Option<f64>, Error> {
    let is_slow =
        !matches!(plan.goal, Goal::Level(_)) && plan.turns.iter().any(|turn| plan.is_spread(turn));
    let stride =
        pile.filter(|_| is_slow).map_or(1, |pile| (pile.cells.len() / SPREAD_CELLS).isqrt());
    if stride > 1 {
        return sensitivity(&ground.coarsened(stride), plan, None, monitor);
    }
    let own;
    let pile = match pile {
        Some(pile) => pile,
        None => {
            own = with_steeper_repose(ground, plan, 0.0, monitor)?;
            &own
        }
    };
    Ok(difference(pile, &with_steeper_repose(ground, plan, 1.0, monitor)?))
}

/// Σ |a − b| / Σ a over the cells.
fn difference(a: &Layer, b: &Layer) -> Option<f64> {
    let [gap, all] =
        a.depths_with(b).fold([0.0; 2], |[gap, all], [a, b]| [gap + (a - b).abs(), all + a]);
    (all > 0.0).then(|| gap / all)
}

/// Estimates of a pile's relative L¹ errors.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Errors {
    /// That of the thickness.
    pub thickness: f64,
    /// That of the flux, if sand moves.
    pub flux: Option<f64>,
}

/// Pours a plan again on cells twice as wide, and compares that with the means of its own `pile`
/// over them. Errors are of first order in the cell at worst, so the difference is about the error.
pub fn errors(
    ground: &Raster,
    plan: &Plan,
    pile: &Layer,
    monitor: Monitor<'_>,
) -> Result<Errors, Error> {
    let (fine, coarse) = (pile.coarsened(2), again(&ground.coarsened(2), plan, monitor, true)?);
    let flux = |layer: &Layer, index: Option<usize>| index.map_or([0.0; 2], |k| layer.flux[k]);
    let [gap, all] = fine.paired(&coarse).fold([0.0; 2], |[gap, all], [own, theirs]| {
        let own = flux(&fine, own);
        [gap + distance(own, flux(&coarse, theirs)), all + distance(own, [0.0; 2])]
    });
    let thickness = difference(&fine, &coarse).unwrap_or(f64::from(coarse.volume() > 0.0));
    Ok(Errors { thickness, flux: (all > 0.0).then(|| gap / all) })
}
