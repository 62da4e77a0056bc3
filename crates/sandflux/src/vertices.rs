//! A scheme's field at the vertices of its mesh.

use std::borrow::Cow;

use sandflux_scheme::{Location, Mesh};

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
