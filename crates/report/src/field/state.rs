//! A solution as the pictures read it, and the quantities that it defines.

use std::borrow::Cow;

use sandflux_mesh::plane::length;
use sandflux_mesh::{Mesh, Point};
use sandflux_scheme::{Location, Solution};
use serde::Deserialize;

use crate::colour::{Ramp, Scale};
use crate::number::extent;
use crate::plot::widened;

/// Sand thinner than this share of the greatest thickness is drawn as bare ground.
pub(super) const FILM: f64 = 0.01;

/// A solution at one time.
#[derive(Debug, Clone, Copy)]
pub struct State<'a> {
    pub(super) mesh: &'a Mesh,
    pub(super) solution: &'a Solution,
    pub(super) time: f64,
    /// The recovered flux and the estimate of the error, at the centres of cells.
    recovered: Option<(&'a [Point], &'a [f64])>,
}

/// An exact solution at one time, to draw with a computed one.
pub trait Exact {
    /// The middle of the pile, from which distances are measured.
    fn centre(&self) -> Point;
    /// The surface w.
    fn surface(&self, at: Point) -> f64;
    /// The support w0.
    fn support(&self, at: Point) -> f64;
    /// The flux q.
    fn flux(&self, at: Point) -> Point;
}

/// A scalar that a solution defines.
#[derive(Debug, Clone, Default, PartialEq, Eq, Deserialize)]
pub(super) enum Quantity {
    #[default]
    Surface,
    Support,
    Thickness,
    /// The modulus of the flux at the centres of cells.
    Flux,
    /// That of the recovered flux.
    RecoveredFlux,
    /// The estimate of the error in the scheme's flux.
    FluxError,
    /// One of the scheme's extra outputs.
    Named(String),
}

impl Quantity {
    pub(super) fn label(&self) -> &str {
        match self {
            Self::Surface => "surface w",
            Self::Support => "support w₀",
            Self::Thickness => "thickness w − w₀",
            Self::Flux => "flux |q|",
            Self::RecoveredFlux => "recovered flux |q|",
            Self::FluxError => "estimate of |Q − q|",
            Self::Named(name) => name,
        }
    }

    /// Whether it is a flux or the error of one, which is zero on most of a plan.
    pub(super) fn is_of_flux(&self) -> bool {
        matches!(self, Self::Flux | Self::RecoveredFlux | Self::FluxError)
    }

    pub(super) fn scale(&self, range: [f64; 2]) -> Scale {
        let ramp = match self {
            Self::Thickness => Ramp::Sand,
            _ if self.is_of_flux() => Ramp::Magma,
            _ => Ramp::Viridis,
        };
        Scale::new(ramp, widened(range))
    }

    pub(super) fn exact(&self, exact: &dyn Exact, at: Point) -> Option<f64> {
        match self {
            Self::Surface => Some(exact.surface(at)),
            Self::Support => Some(exact.support(at)),
            Self::Thickness => Some(exact.surface(at) - exact.support(at)),
            Self::Flux | Self::RecoveredFlux => Some(length(exact.flux(at))),
            Self::FluxError | Self::Named(_) => None,
        }
    }
}

/// The values of a quantity.
pub(super) struct Scalar<'a> {
    pub(super) location: Location,
    pub(super) values: Cow<'a, [f64]>,
}

impl Scalar<'_> {
    #[inline]
    pub(super) fn at(&self, mesh: &Mesh, cell: usize, at: [f64; 3]) -> f64 {
        self.location.evaluate(mesh, &self.values, cell, at)
    }

    pub(super) fn extent(&self) -> [f64; 2] {
        extent(self.values.iter().copied())
    }
}

impl<'a> State<'a> {
    /// The state that a scheme gave on this mesh.
    pub fn new(mesh: &'a Mesh, solution: &'a Solution, time: f64) -> Self {
        Self { mesh, solution, time, recovered: None }
    }

    /// Adds the recovered flux, and the estimate of the error in the scheme's, for each cell.
    #[must_use]
    pub fn with_recovered(self, flux: &'a [Point], error: &'a [f64]) -> Self {
        Self { recovered: Some((flux, error)), ..self }
    }

    pub(crate) fn bounds(&self) -> [Point; 2] {
        self.mesh.bounds()
    }

    pub(crate) fn is_planar(&self) -> bool {
        self.mesh.dim() == 2
    }

    pub(super) fn own(&self, values: &'a [f64]) -> Scalar<'a> {
        Scalar { location: self.solution.location, values: values.into() }
    }

    pub(super) fn surface(&self) -> Scalar<'a> {
        Scalar { location: self.solution.location, values: self.solution.surface().into() }
    }

    pub(super) fn support(&self) -> Scalar<'a> {
        self.own(&self.solution.support)
    }

    pub(super) fn thickness(&self) -> Scalar<'a> {
        self.own(&self.solution.thickness)
    }

    pub(super) fn scalar(&self, quantity: &Quantity) -> Result<Scalar<'a>, String> {
        Ok(match quantity {
            Quantity::Surface => self.surface(),
            Quantity::Support => self.support(),
            Quantity::Thickness => self.thickness(),
            Quantity::Flux => {
                let values = (0..self.mesh.cell_count()).map(|cell| self.flux(cell)).collect();
                Scalar { location: Location::Cell, values }
            }
            Quantity::RecoveredFlux | Quantity::FluxError => {
                let (flux, error) = self.recovered.ok_or("this result has no recovered flux")?;
                let values = match quantity {
                    Quantity::FluxError => error.into(),
                    _ => flux.iter().copied().map(length).collect(),
                };
                Scalar { location: Location::Cell, values }
            }
            Quantity::Named(name) => {
                let fields = &self.solution.fields;
                let field = fields.iter().find(|field| field.name == *name).ok_or_else(|| {
                    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
                    format!("the scheme has no output {name:?}; its extra outputs are {names:?}")
                })?;
                Scalar { location: field.location, values: field.values.as_slice().into() }
            }
        })
    }

    /// |q| at the centre of a cell.
    #[inline]
    pub(super) fn flux(&self, cell: usize) -> f64 {
        length(self.solution.centre_flux(self.mesh, cell))
    }

    /// The mean over a cell of the solution's own support or thickness.
    #[inline]
    pub(super) fn mean(&self, values: &[f64], cell: usize) -> f64 {
        self.solution.location.mean(self.mesh, values, cell)
    }
}
