//! Between walls, a steady state needs the sinks to take all that the sources give.

use sandflux_case::number::{percent, short};
use sandflux_case::{Case, Error};
use sandflux_scheme::{Boundary, Mesh, Setup};

/// Sources and sinks are made to balance if they differ by no more than this share of their mean.
const NEARLY: f64 = 0.01;

/// Scales the sources and the sinks of each closed part of the domain to their mean. Returns by
/// what share of that mean the sources exceeded the sinks, where they differed most; `None` if
/// nothing had to balance.
///
/// # Errors
/// If they differ by more than quadrature or rounding could explain.
pub(crate) fn balance(
    case: &Case,
    setup: &Setup,
    source: &mut [f64],
) -> Result<Option<f64>, Error> {
    let mesh = &*setup.mesh;
    let parts = connected_parts(mesh);
    let mut worst: Option<f64> = None;
    for cells in &parts {
        let slots = || cells.iter().flat_map(|cell| (0..mesh.corners()).map(move |i| (cell, i)));
        let slots = || slots().map(|(cell, corner)| cell * mesh.corners() + corner);
        let given: f64 = slots().map(|slot| source[slot].max(0.0)).sum();
        let taken: f64 = slots().map(|slot| -source[slot].min(0.0)).sum();
        let has = |kind: Boundary| {
            let facets = cells.iter().flat_map(|&cell| mesh.cell_facets(cell));
            let mut facets = facets.map(|&facet| facet as usize);
            facets.any(|facet| setup.boundary[facet] == kind && mesh.facet_cells(facet).1.is_none())
        };
        let mean = given.midpoint(taken);
        if mean == 0.0 || has(Boundary::Open) || (has(Boundary::Outflow) && given > taken) {
            continue;
        }
        let excess = (given - taken) / mean;
        if excess.abs() > NEARLY {
            let [x, y] = mesh.centre(cells[0]).map(short);
            let part = match parts.len() {
                1 => String::new(),
                _ => format!(" in the part of the mesh that holds ({x}, {y})"),
            };
            let way = if excess > 0.0 { "leave" } else { "enter" };
            let message = format!(
                "there is no steady state: the sources give {} per time and the sinks take {}{part}, \
                 and no sand can {way} over the boundary",
                short(given),
                short(taken.abs()),
            );
            let help = format!(
                "make the two equal to within {}, or make some of the boundary Open",
                percent(NEARLY)
            );
            return Err(case.place("steady").error(message).with_help(&help));
        }
        for slot in slots() {
            source[slot] *= mean / if source[slot] > 0.0 { given } else { taken };
        }
        worst = Some(worst.filter(|worst| worst.abs() > excess.abs()).unwrap_or(excess));
    }
    Ok(worst)
}

/// The sets of cells that are joined by their facets.
fn connected_parts(mesh: &Mesh) -> Vec<Vec<usize>> {
    let mut seen = vec![false; mesh.cell_count()];
    let mut parts = Vec::new();
    for first in 0..mesh.cell_count() {
        if std::mem::replace(&mut seen[first], true) {
            continue;
        }
        let (mut cells, mut done) = (vec![first], 0);
        while let Some(&cell) = cells.get(done) {
            let facets = mesh.cell_facets(cell).iter();
            let neighbours = facets.filter_map(|&facet| mesh.across(cell, facet as usize));
            cells.extend(neighbours.filter(|&next| !std::mem::replace(&mut seen[next], true)));
            done += 1;
        }
        parts.push(cells);
    }
    parts
}
