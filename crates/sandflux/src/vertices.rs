//! A scheme's field at the vertices of its mesh.

use std::borrow::Cow;

use sandflux_raster::Raster;
use sandflux_scheme::{Location, Mesh, Solution};
use sandflux_terrain::Terrain;

/// Σ |σ|·v_σ(x) / Σ |σ| over the cells σ round each vertex x, which keeps the integral of a
/// field that is linear on each cell.
pub(crate) fn at_vertices<'a>(
    mesh: &Mesh,
    location: Location,
    values: &'a [f64],
) -> Cow<'a, [f64]> {
    if location == Location::Vertex {
        return Cow::Borrowed(values);
    }
    let mut sums = vec![[0.0; 2]; mesh.vertex_count()];
    for cell in 0..mesh.cell_count() {
        let measure = mesh.measure(cell);
        let constant = (location == Location::Cell).then(|| values[cell]);
        for (corner, &vertex) in mesh.cell(cell).iter().enumerate() {
            let mut at = [0.0; 3];
            at[corner] = 1.0;
            let [sum, weight] = &mut sums[vertex as usize];
            *sum += measure * constant.unwrap_or_else(|| location.evaluate(mesh, values, cell, at));
            *weight += measure;
        }
    }
    sums.into_iter().map(|[sum, weight]| sum / weight).collect()
}

/// A solution's thickness on the cells of its terrain.
///
/// It is sampled at the centres, which shows a cone as smooth. A surface that is constant
/// on triangles no larger than the cells is averaged.
pub(crate) fn on_cells(terrain: &Terrain, mesh: &Mesh, solution: &Solution) -> Raster {
    let (location, grid) = (solution.location, *terrain.dem().grid());
    let coarse = mesh.total_measure() > 0.6 * grid.cell_area() * mesh.cell_count() as f64;
    if location == Location::Cell && !coarse {
        return Raster::new(grid, terrain.resample(mesh, |cell| solution.thickness[cell]));
    }
    let [thickness, support] =
        [&solution.thickness, &solution.support].map(|v| at_vertices(mesh, location, v));
    Raster::new(grid, terrain.thickness_at_centres(mesh, &thickness, &support))
}
