//! A discrete surface and flux, in a form that any scheme can fill.

use crate::location::{central_gradient, on_cell, quadratic_basis};
use crate::{Location, Mesh, Point};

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
    /// The flux of the last step at each corner of each cell.
    pub flux: Vec<Point>,
    /// For a flux that is quadratic on each cell, its values at each cell's
    /// [midpoints](Location::midpoints). Empty if it is linear between the corners.
    pub flux_midpoints: Vec<Point>,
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
        Self { location, support, thickness, flux, flux_midpoints: Vec::new(), fields: Vec::new() }
    }

    /// Makes the flux quadratic, with these [`flux_midpoints`](Self::flux_midpoints).
    #[must_use]
    pub fn with_flux_midpoints(mut self, values: Vec<Point>) -> Self {
        self.flux_midpoints = values;
        self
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
        let add = |sum: Point, (q, l): (&Point, f64)| [sum[0] + l * q[0], sum[1] + l * q[1]];
        let corners = on_cell(&self.flux, cell, mesh.corners()).iter();
        if self.flux_midpoints.is_empty() {
            return corners.zip(at).fold([0.0; 2], add);
        }
        let midpoints = on_cell(&self.flux_midpoints, cell, Location::midpoints(mesh).len());
        corners.chain(midpoints).zip(quadratic_basis(mesh, at)).fold([0.0; 2], add)
    }

    /// The flux's divergence within a cell, at barycentric coordinates `at`.
    pub fn divergence_at(&self, mesh: &Mesh, cell: usize, at: [f64; 3]) -> f64 {
        let along = |k: usize| {
            central_gradient(mesh, cell, at, 0.5, |at| self.flux_at(mesh, cell, at)[k])[k]
        };
        along(0) + along(1)
    }

    /// The flux at the centre of a cell.
    #[inline]
    pub fn centre_flux(&self, mesh: &Mesh, cell: usize) -> Point {
        self.flux_at(mesh, cell, [1.0 / mesh.corners() as f64; 3])
    }
}
