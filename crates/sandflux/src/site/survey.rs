//! The cells of a survey under a scheme on a mesh. Marching first finds those that suit the pile.

use std::sync::Arc;

use sandflux_case::{Case, Error};
use sandflux_scheme::{Cancel, Mesh};
use sandflux_stockpile::Monitor;
use sandflux_terrain::{Fineness, Terrain};

use super::guess::rehearsal;
use crate::fitting;

/// The part of a survey round the pile that marching makes of a case, unless the whole must do.
pub(crate) fn fitted(case: &Case, whole: &Arc<Terrain>) -> Result<Option<Arc<Terrain>>, Error> {
    if !whole.is_survey() || case.h.is_some() {
        return Ok(None);
    }
    let Some(plan) = rehearsal(case, whole)?.filter(|plan| !plan.places.is_empty()) else {
        return Ok(None);
    };
    // Faulty sources are refused once there is a mesh.
    let monitor = Monitor { progress: &|_, _| (), cancel: &Cancel::default() };
    let fitted = fitting::pour(whole, plan, Fineness::Mesh, monitor).ok();
    Ok(fitted.map(|fitted| fitted.terrain).filter(|terrain| !Arc::ptr_eq(terrain, whole)))
}

/// The cells that the mesh of a case's run was made from.
pub(crate) fn under(mesh: &Mesh, case: &Case, whole: Arc<Terrain>) -> Result<Arc<Terrain>, Error> {
    Ok(fitted(case, &whole)?.filter(|part| is_on(mesh, part)).unwrap_or(whole))
}

/// Whether a mesh is of that part, and not of the whole. A triangle is half a cell, or less.
pub(crate) fn is_on(mesh: &Mesh, part: &Terrain) -> bool {
    let grid = part.dem().grid();
    let widest = (0..mesh.cell_count()).map(|cell| mesh.measure(cell)).fold(0.0, f64::max);
    let ([low, high], [least, most]) = (grid.bounds(), mesh.bounds());
    let is_within = |k: usize| least[k] > low[k] - grid.cell[k] && most[k] < high[k] + grid.cell[k];
    widest <= 0.501 * grid.cell_area() && is_within(0) && is_within(1)
}
