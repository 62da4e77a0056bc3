//! A discrete surface and flux, in a form that any scheme can fill.

use crate::{Mesh, Point};

/// Where a field has its values, which also names its space.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Location {
    /// Constant on each cell (P0).
    Cell,
    /// Continuous and linear on each cell (P1).
    Vertex,
    /// Linear on each cell, and continuous at the midpoints of facets.
    Facet,
}

impl Location {
    /// The number of values of such a field.
    pub fn count(self, mesh: &Mesh) -> usize {
        match self {
            Self::Cell => mesh.cell_count(),
            Self::Vertex => mesh.vertex_count(),
            Self::Facet => mesh.facet_count(),
        }
    }

    /// Where the value of this index lies.
    pub fn position(self, mesh: &Mesh, index: usize) -> Point {
        match self {
            Self::Cell => mesh.centre(index),
            Self::Vertex => mesh.points()[index],
            Self::Facet => mesh.facet_centre(index),
        }
    }

    /// The field's value at barycentric coordinates `at` in a cell.
    #[inline]
    pub fn evaluate(self, mesh: &Mesh, values: &[f64], cell: usize, at: [f64; 3]) -> f64 {
        let d = mesh.dim() as f64;
        match self {
            Self::Cell => values[cell],
            Self::Vertex => {
                mesh.cell(cell).iter().zip(at).map(|(&v, l)| values[v as usize] * l).sum()
            }
            Self::Facet => {
                let facets = mesh.cell_facets(cell).iter();
                facets.zip(at).map(|(&f, l)| values[f as usize] * (1.0 - d * l)).sum()
            }
        }
    }

    /// The field's mean over a cell, which is its value at the centre.
    #[inline]
    pub fn mean(self, mesh: &Mesh, values: &[f64], cell: usize) -> f64 {
        if self == Self::Cell {
            return values[cell];
        }
        self.evaluate(mesh, values, cell, [1.0 / mesh.corners() as f64; 3])
    }

    /// The field's integral over the domain.
    pub fn integral(self, mesh: &Mesh, values: &[f64]) -> f64 {
        (0..mesh.cell_count()).map(|cell| mesh.measure(cell) * self.mean(mesh, values, cell)).sum()
    }
}

/// An extra scalar output of a scheme.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Field {
    /// Its name in output files.
    pub name: String,
    /// Where its values lie.
    pub location: Location,
    /// Its values.
    pub values: Vec<f64>,
}

/// A scheme's state at one time. The surface is `support + thickness`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// Where `support` and `thickness` have their values.
    pub location: Location,
    /// The support in the scheme's own space.
    pub support: Vec<f64>,
    /// The surface less the support; negative where the scheme digs.
    pub thickness: Vec<f64>,
    /// The flux of the last step at each corner of each cell; linear between them.
    pub flux: Vec<Point>,
    /// Extra outputs.
    pub fields: Vec<Field>,
}

impl Solution {
    /// A solution without extra fields.
    pub fn new(
        location: Location,
        support: Vec<f64>,
        thickness: Vec<f64>,
        flux: Vec<Point>,
    ) -> Self {
        Self { location, support, thickness, flux, fields: Vec::new() }
    }

    /// Adds an extra output.
    #[must_use]
    pub fn with_field(mut self, name: &str, location: Location, values: Vec<f64>) -> Self {
        self.fields.push(Field { name: name.into(), location, values });
        self
    }

    /// The surface W, at `location`.
    pub fn surface(&self) -> Vec<f64> {
        self.support
            .iter()
            .zip(&self.thickness)
            .map(|(support, thickness)| support + thickness)
            .collect()
    }

    /// The volume of sand, ∫ (W − w0).
    pub fn volume(&self, mesh: &Mesh) -> f64 {
        self.location.integral(mesh, &self.thickness)
    }

    /// The flux at barycentric coordinates `at` in a cell.
    #[inline]
    pub fn flux_at(&self, mesh: &Mesh, cell: usize, at: [f64; 3]) -> Point {
        let corners = &self.flux[cell * mesh.corners()..][..mesh.corners()];
        corners.iter().zip(at).fold([0.0; 2], |sum, (q, l)| [sum[0] + l * q[0], sum[1] + l * q[1]])
    }

    /// The flux at the centre of a cell.
    #[inline]
    pub fn centre_flux(&self, mesh: &Mesh, cell: usize) -> Point {
        self.flux_at(mesh, cell, [1.0 / mesh.corners() as f64; 3])
    }
}
