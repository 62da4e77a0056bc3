//! What an element is: its basis functions on one cell, and where their unknowns belong.

use sandflux_mesh::{Mesh, Point};

/// The basis functions of a space on each cell. `S` is [`Scalar`] or [`Vector`].
pub trait Element<S>: Send + Sync {
    /// The highest degree of a basis function.
    fn degree(&self) -> usize;

    /// Where the unknowns belong, on a mesh of this dimension.
    fn layout(&self, dim: usize) -> Layout;

    /// Basis function `index` of a cell, at barycentric coordinates `at`.
    ///
    /// A cell's functions are those of its corners, then those of its facets, then its own. Two
    /// cells must agree on the order and the signs of those that they share: take the order from
    /// [`Mesh::facet`], and the sign from [`rt0::sign`](crate::rt0::sign).
    fn shape(&self, mesh: &Mesh, cell: usize, index: usize, at: [f64; 3]) -> S;
}

/// How many unknowns an element has on each vertex, on each facet, and within each cell.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Layout {
    /// Those that all cells at a vertex share.
    pub vertex: usize,
    /// Those that both cells of a facet share.
    pub facet: usize,
    /// Those of one cell alone.
    pub cell: usize,
}

impl Layout {
    /// The number of basis functions on a cell with this many corners.
    #[inline]
    pub fn size(self, corners: usize) -> usize {
        corners * (self.vertex + self.facet) + self.cell
    }
}

/// A function's value at a point, with the derivative that weak forms use.
pub trait Shape: Copy + Default + 'static {
    /// This, plus `factor` times `other`.
    #[must_use]
    fn add_scaled(self, factor: f64, other: Self) -> Self;

    /// The product of the two values.
    fn dot(self, other: Self) -> f64;
}

/// A scalar function at a point.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Scalar {
    /// η.
    pub value: f64,
    /// ∇η, within the cell.
    pub gradient: Point,
}

/// A vector field at a point.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Vector {
    /// v.
    pub value: Point,
    /// div v, within the cell.
    pub divergence: f64,
}

impl Shape for Scalar {
    #[inline]
    fn add_scaled(self, factor: f64, other: Self) -> Self {
        let gradient = [0, 1].map(|k| self.gradient[k] + factor * other.gradient[k]);
        Self { value: self.value + factor * other.value, gradient }
    }

    #[inline]
    fn dot(self, other: Self) -> f64 {
        self.value * other.value
    }
}

impl Shape for Vector {
    #[inline]
    fn add_scaled(self, factor: f64, other: Self) -> Self {
        let value = [0, 1].map(|k| self.value[k] + factor * other.value[k]);
        Self { value, divergence: self.divergence + factor * other.divergence }
    }

    #[inline]
    fn dot(self, other: Self) -> f64 {
        self.value[0] * other.value[0] + self.value[1] * other.value[1]
    }
}
