//! How far a pile can be trusted: what a degree of repose does to it, and what coarser cells do.

use sandflux_mesh::plane::distance;
use sandflux_raster::Raster;

use crate::pour::{Pouring, Purpose};
use crate::{Fault, Layer, Monitor, Plan};

/// A pile on four times this many cells is poured again on coarser ones, of which it covers about
/// so many.
const COARSE_CELLS: usize = 10_000;
/// Those stand for its own if the piles on both differ by less than this share.
const FAITHFUL: f64 = 0.1;

/// The sand at the end of a plan, at a repose that is so many degrees steeper.
pub fn with_steeper_repose(
    ground: &Raster,
    plan: &Plan,
    degrees: f64,
    monitor: Monitor<'_>,
) -> Result<Layer, Fault> {
    let angle = plan.slope.atan().to_degrees();
    let changed = (angle + degrees).clamp(angle / 2.0, angle.midpoint(90.0));
    let slope = if degrees == 0.0 { plan.slope } else { changed.to_radians().tan() };
    again(ground, &Plan { slope, ..plan.clone() }, monitor, Purpose::Thickness)
}

/// The sand of a plan that is like one that was accepted. It may be refused all the same: on coarser
/// cells, or at another repose, a pile up to a level may cover none.
fn again(
    ground: &Raster,
    plan: &Plan,
    monitor: Monitor<'_>,
    purpose: Purpose,
) -> Result<Layer, Fault> {
    Pouring::run(ground, plan, monitor, purpose).map(|heap| heap.layer)
}

/// Σ |change of thickness| / Σ thickness for one degree more of repose, by pouring again. `None` if
/// no sand stays. `pile` is the plan's own, if that is known; a large one is judged on coarser
/// cells, unless these lose something that shapes it, such as a thin wall.
pub fn sensitivity(
    ground: &Raster,
    plan: &Plan,
    pile: Option<&Layer>,
    monitor: Monitor<'_>,
) -> Result<Option<f64>, Fault> {
    let pour = |ground: &Raster, degrees: f64| with_steeper_repose(ground, plan, degrees, monitor);
    let Some(pile) = pile else { return Ok(difference(&pour(ground, 0.0)?, &pour(ground, 1.0)?)) };
    let stride = (pile.cells.len() / COARSE_CELLS).isqrt();
    if stride > 1 {
        let ground = ground.coarsened(stride);
        let is_faithful = |coarse: &Layer| {
            difference(&pile.coarsened(stride), coarse).is_some_and(|share| share < FAITHFUL)
        };
        if let Some(coarse) = pour(&ground, 0.0).ok().filter(is_faithful) {
            return Ok(difference(&coarse, &pour(&ground, 1.0)?));
        }
    }
    Ok(difference(pile, &pour(ground, 1.0)?))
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

/// Pours a plan again on cells twice as wide in half the steps, and compares that with the means of
/// its own `pile` over them. Errors are of first order, so the difference is the error if both runs
/// err alike, as their fluxes do in time, and √5 times it if they err independently. A thickness
/// does some of each.
pub fn errors(
    ground: &Raster,
    plan: &Plan,
    pile: &Layer,
    monitor: Monitor<'_>,
) -> Result<Errors, Fault> {
    let (fine, coarse) =
        (pile.coarsened(2), again(&ground.coarsened(2), plan, monitor, Purpose::Check)?);
    let flux = |layer: &Layer, index: Option<usize>| index.map_or([0.0; 2], |k| layer.flux[k]);
    let [gap, all] = fine.paired(&coarse).fold([0.0; 2], |[gap, all], [own, theirs]| {
        let own = flux(&fine, own);
        [gap + distance(own, flux(&coarse, theirs)), all + distance(own, [0.0; 2])]
    });
    let lost = f64::from(coarse.volume() > 0.0);
    let thickness = difference(&fine, &coarse).map_or(lost, |share| share / 5f64.powf(0.25));
    Ok(Errors { thickness, flux: (all > 0.0).then(|| gap / all) })
}
