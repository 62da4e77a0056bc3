//! The part of a site that holds the pile.

use super::sheet::Backdrop;
use crate::drawing::{Rectangle, around};
use crate::field::{FILM, State};

/// Where sand lies, moves or is poured, with a margin; all of the mesh if there is none.
pub(crate) fn pile_window(state: State, site: &Backdrop) -> Rectangle {
    let (mesh, cells) = (state.mesh, 0..state.mesh.cell_count());
    let fluxes: Vec<f64> = cells.clone().map(|cell| state.flux(cell)).collect();
    let strong = 0.1 * FILM * fluxes.iter().copied().fold(0.0, f64::max);
    let thick = FILM * state.thickness().extent()[1].max(0.0);
    let mut sandy = vec![false; mesh.vertex_count()];
    for cell in cells {
        if fluxes[cell] > strong || state.mean(&state.solution.thickness, cell) > thick {
            mesh.cell(cell).iter().for_each(|&vertex| sandy[vertex as usize] = true);
        }
    }
    if !sandy.contains(&true) {
        return mesh.bounds();
    }
    let corners = mesh.points().iter().zip(&sandy).filter(|pair| *pair.1).map(|pair| pair.0);
    let toes = site.toes.iter().flatten().flatten();
    let sand = around(corners.chain(site.places.iter().flatten()).chain(toes).copied());
    with_margin(sand, site.terrain.as_ref().map_or_else(|| mesh.bounds(), |terrain| terrain.bounds))
}

/// A box with a margin that keeps it from being narrow, within the `whole` site.
pub(super) fn with_margin([low, high]: Rectangle, whole: Rectangle) -> Rectangle {
    let longer = (high[0] - low[0]).max(high[1] - low[1]);
    let margin = [0, 1].map(|k| 0.2 * longer + (0.7 * longer - (high[k] - low[k])).max(0.0) / 2.0);
    [
        [0, 1].map(|k| (low[k] - margin[k]).max(whole[0][k])),
        [0, 1].map(|k| (high[k] + margin[k]).min(whole[1][k])),
    ]
}
