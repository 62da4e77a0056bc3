//! P1, the paper's Uʰ: continuous, linear on each cell, with a value at each vertex.

use sandflux_mesh::{Mesh, Point};

use crate::element::{Element, Layout, Scalar};

/// The element whose basis functions are the barycentric coordinates λᵢ.
#[derive(Debug, Clone, Copy)]
pub struct P1;

impl Element<Scalar> for P1 {
    fn degree(&self) -> usize {
        1
    }

    fn layout(&self, _dim: usize) -> Layout {
        Layout { vertex: 1, facet: 0, cell: 0 }
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Scalar {
        Scalar { value: at[index], gradient: mesh.barycentric_gradients(cell)[index] }
    }
}

/// πʰη, the function's values at the vertices.
pub fn interpolate(mesh: &Mesh, function: impl Fn(Point) -> f64) -> Vec<f64> {
    mesh.points().iter().map(|&point| function(point)).collect()
}

/// The mean over a cell, Pʰη.
#[inline]
pub fn cell_mean(mesh: &Mesh, values: &[f64], cell: usize) -> f64 {
    mean(mesh.cell(cell), values)
}

/// The mean over a facet.
#[inline]
pub fn facet_mean(mesh: &Mesh, values: &[f64], facet: usize) -> f64 {
    mean(mesh.facet(facet), values)
}

/// ∇η on a cell, from differences of the values, so that a common offset costs no accuracy.
#[inline]
pub fn gradient(mesh: &Mesh, values: &[f64], cell: usize) -> Point {
    let vertices = mesh.cell(cell);
    let base = values[vertices[0] as usize];
    vertices.iter().zip(mesh.barycentric_gradients(cell)).fold([0.0; 2], |sum, (&vertex, basis)| {
        let rise = values[vertex as usize] - base;
        [sum[0] + rise * basis[0], sum[1] + rise * basis[1]]
    })
}

#[inline]
fn mean(vertices: &[u32], values: &[f64]) -> f64 {
    vertices.iter().map(|&vertex| values[vertex as usize]).sum::<f64>() / vertices.len() as f64
}
