//! RT0, the paper's Vʰ: vector fields a + b·x on each cell whose normal component is continuous.
//!
//! A facet's coefficient is the total flux ∫ v·ν through it, out of its first cell.
//! On a cell, the basis function with unit outflow through facet i is (x − xᵢ)/(d·|σ|).

use sandflux_mesh::{Mesh, Point};

use crate::element::{Element, Layout, Vector};
use crate::quadrature::facet_mean;

/// The Raviart–Thomas element of lowest order.
#[derive(Debug, Clone, Copy)]
pub struct Rt0;

impl Element<Vector> for Rt0 {
    fn degree(&self) -> usize {
        1
    }

    fn layout(&self, _dim: usize) -> Layout {
        Layout { vertex: 0, facet: 1, cell: 0 }
    }

    #[inline]
    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Vector {
        let facet = mesh.cell_facets(cell)[index] as usize;
        let divergence = sign(mesh, cell, facet) / mesh.measure(cell);
        // x − xᵢ = Σⱼ λⱼ·(xⱼ − xᵢ), which costs no accuracy in map coordinates.
        let offset = |k: usize| -> f64 {
            let origin = mesh.corner(cell, index)[k];
            (0..mesh.corners()).map(|j| at[j] * (mesh.corner(cell, j)[k] - origin)).sum()
        };
        Vector { value: [0, 1].map(|k| divergence * offset(k) / mesh.dim() as f64), divergence }
    }
}

/// 1 if a facet's coefficient is the flux out of this cell, and −1 if into it.
#[inline]
pub fn sign(mesh: &Mesh, cell: usize, facet: usize) -> f64 {
    if mesh.facet_cells(facet).0 == cell { 1.0 } else { -1.0 }
}

/// The flux out of a cell through each of its facets; in one dimension the third is zero.
#[inline]
pub fn outflows(mesh: &Mesh, values: &[f64], cell: usize) -> [f64; 3] {
    let mut outflows = [0.0; 3];
    for (outflow, &facet) in outflows.iter_mut().zip(mesh.cell_facets(cell)) {
        *outflow = sign(mesh, cell, facet as usize) * values[facet as usize];
    }
    outflows
}

/// The field at each corner j of a cell, Σᵢ Fᵢ·(xⱼ − xᵢ)/(d·|σ|) for outflows Fᵢ;
/// in one dimension the third is zero.
pub fn at_corners(mesh: &Mesh, values: &[f64], cell: usize) -> [Point; 3] {
    let outflows = outflows(mesh, values, cell);
    let density = 1.0 / (mesh.dim() as f64 * mesh.measure(cell));
    let mut corners = [[0.0; 2]; 3];
    for (j, field) in corners.iter_mut().enumerate().take(mesh.corners()) {
        for (i, outflow) in outflows.iter().enumerate().take(mesh.corners()) {
            let (to, from) = (mesh.corner(cell, j), mesh.corner(cell, i));
            field[0] += density * outflow * (to[0] - from[0]);
            field[1] += density * outflow * (to[1] - from[1]);
        }
    }
    corners
}

/// div v on a cell, Σᵢ Fᵢ / |σ|.
#[inline]
pub fn divergence(mesh: &Mesh, values: &[f64], cell: usize) -> f64 {
    outflows(mesh, values, cell).iter().sum::<f64>() / mesh.measure(cell)
}

/// Iʰv, the field with the same flux as v through every facet.
pub fn interpolate(mesh: &Mesh, field: impl Fn(Point) -> Point) -> Vec<f64> {
    let mut values = vec![0.0; mesh.facet_count()];
    for cell in 0..mesh.cell_count() {
        // The outward normal of facet i, times its measure, is −d·|σ|·∇λᵢ.
        let size = -(mesh.dim() as f64) * mesh.measure(cell);
        for (&facet, inward) in mesh.cell_facets(cell).iter().zip(mesh.barycentric_gradients(cell))
        {
            let facet = facet as usize;
            if sign(mesh, cell, facet) > 0.0 {
                values[facet] = facet_mean(mesh, facet, |point| {
                    let v = field(point);
                    size * (v[0] * inward[0] + v[1] * inward[1])
                });
            }
        }
    }
    values
}
