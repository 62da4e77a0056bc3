//! The RT0 basis, as the peers assemble it.

use sandflux_scheme::{Mesh, Point};
use sandflux_spaces::rt0;

/// The RT0 basis function of a cell's facet i, with unit normal component: its
/// values at the corners, and its divergence.
pub fn basis(mesh: &Mesh, cell: usize, i: usize) -> ([Point; 3], f64) {
    let facet = mesh.cell_facets(cell)[i] as usize;
    let divergence = rt0::sign(mesh, cell, facet) * mesh.facet_measure(facet) / mesh.measure(cell);
    let at =
        |j| [0, 1].map(|k| 0.5 * divergence * (mesh.corner(cell, j)[k] - mesh.corner(cell, i)[k]));
    ([at(0), at(1), at(2)], divergence)
}
