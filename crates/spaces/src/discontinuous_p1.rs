//! Discontinuous P1: linear on each cell, with a value at each corner of each cell.

use sandflux_mesh::Mesh;

use crate::element::{Element, Layout, Scalar};
use crate::p1::P1;

/// The element whose basis functions are those of [`P1`], shared with no other cell.
#[derive(Debug, Clone, Copy)]
pub struct DiscontinuousP1;

impl Element<Scalar> for DiscontinuousP1 {
    fn degree(&self) -> usize {
        1
    }

    fn layout(&self, dim: usize) -> Layout {
        Layout { vertex: 0, facet: 0, cell: dim + 1 }
    }

    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> Scalar {
        P1.shape(mesh, cell, index, at)
    }
}
