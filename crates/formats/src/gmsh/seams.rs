//! Finds surfaces that were meshed apart.
//!
//! Where they abut, sand would fall unseen through a slit. Where they overlap, each would
//! carry a pile of its own.

use std::collections::{BTreeSet, HashSet};

use sandflux_mesh::{Locator, Mesh, Point};

/// A gap narrower than this share of the edge beside it is a slit.
const GAP: f64 = 1e-3;

pub(super) fn check(mesh: &Mesh) -> Result<(), String> {
    match covered_edge(mesh).or_else(|| doubled_vertex(mesh)) {
        Some([x, y]) => Err(format!(
            "the mesh has a slit or an overlap at ({x}, {y}), where triangles meet without \
             sharing nodes; join the surfaces with `BooleanFragments`, or let them share \
             their curves, and mesh again"
        )),
        None => Ok(()),
    }
}

/// The middle of a boundary edge that has another triangle just beyond it.
fn covered_edge(mesh: &Mesh) -> Option<Point> {
    let locator = Locator::new(mesh);
    let is_covered = |&facet: &usize| {
        let (cell, middle) = (mesh.facet_cells(facet).0, mesh.facet_centre(facet));
        let [a, b] = [0, 1].map(|end| mesh.points()[mesh.facet(facet)[end] as usize]);
        let (normal, centre) = ([b[1] - a[1], a[0] - b[0]], mesh.centre(cell));
        let outwards = normal[0] * (middle[0] - centre[0]) + normal[1] * (middle[1] - centre[1]);
        let beyond = [0, 1].map(|k| middle[k] + GAP.copysign(outwards) * normal[k]);
        locator.locate(beyond).is_some_and(|(other, _)| other != cell)
    };
    mesh.boundary_facets().find(is_covered).map(|facet| mesh.facet_centre(facet))
}

/// A place on the boundary that has two nodes, as on a curved seam or a surface listed twice.
fn doubled_vertex(mesh: &Mesh) -> Option<Point> {
    let [low, high] = mesh.bounds();
    let grain = 1e-9 * (high[0] - low[0]).max(high[1] - low[1]);
    let vertices: BTreeSet<&u32> = mesh.boundary_facets().flat_map(|f| mesh.facet(f)).collect();
    let mut seen = HashSet::new();
    let repeated =
        |p: &Point| !seen.insert([0, 1].map(|k| ((p[k] - low[k]) / grain).round() as u64));
    vertices.into_iter().map(|&vertex| mesh.points()[vertex as usize]).find(repeated)
}
