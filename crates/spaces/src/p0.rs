//! P0, the paper's Sʰ: one constant on each cell.

use sandflux_mesh::{Mesh, Point};

use crate::element::{Element, Layout, Scalar};
use crate::quadrature::cell_mean;

/// The element whose one basis function is 1.
#[derive(Debug, Clone, Copy)]
pub struct P0;

impl Element<Scalar> for P0 {
    fn degree(&self) -> usize {
        0
    }

    fn layout(&self, _dim: usize) -> Layout {
        Layout { vertex: 0, facet: 0, cell: 1 }
    }

    fn shape(&self, _: &Mesh, _cell: usize, _index: usize, _at: [f64; 3]) -> Scalar {
        Scalar { value: 1.0, gradient: [0.0; 2] }
    }
}

/// Pʰη, the mean of a function over each cell.
pub fn project(mesh: &Mesh, function: impl Fn(Point) -> f64) -> Vec<f64> {
    (0..mesh.cell_count()).map(|cell| cell_mean(mesh, cell, &function)).collect()
}

/// ∫ η.
pub fn integral(mesh: &Mesh, values: &[f64]) -> f64 {
    values.iter().enumerate().map(|(cell, value)| mesh.measure(cell) * value).sum()
}
