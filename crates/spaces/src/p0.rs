//! P0, the paper's Sʰ: one constant on each cell.

use sandflux_mesh::{Mesh, Point};

use crate::quadrature::cell_mean;

/// Pʰη, the mean of a function over each cell.
pub fn project(mesh: &Mesh, function: impl Fn(Point) -> f64) -> Vec<f64> {
    (0..mesh.cell_count()).map(|cell| cell_mean(mesh, cell, &function)).collect()
}

/// ∫ η.
pub fn integral(mesh: &Mesh, values: &[f64]) -> f64 {
    values.iter().enumerate().map(|(cell, value)| mesh.measure(cell) * value).sum()
}
