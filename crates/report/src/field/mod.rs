//! Pictures of a solution on its mesh.
//!
//! Each is sampled at a fixed resolution, so its size does not grow with the mesh.

mod camera;
mod contour;
mod declare;
mod map;
mod pixels;
mod player;
mod profile;
mod recover;
mod relief;
mod terrain;

use std::borrow::Cow;

pub use declare::{Choice, Declaration, Panel};
pub(crate) use player::Player;
use sandflux_mesh::{Mesh, Point};
use sandflux_scheme::{Location, Solution};
use serde::Deserialize;
pub(crate) use terrain::{pile_window, terrain};

use crate::colour::{Ramp, Scale};
use crate::number::extent;
use crate::plot::widened;

/// Sand thinner than this share of the greatest thickness is drawn as bare ground.
const FILM: f64 = 0.01;

/// A solution at one time.
#[derive(Debug, Clone, Copy)]
pub struct State<'a> {
    mesh: &'a Mesh,
    solution: &'a Solution,
    time: f64,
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
enum Quantity {
    #[default]
    Surface,
    Support,
    Thickness,
    /// The modulus of the flux at the centres of cells.
    Flux,
    /// One of the scheme's extra outputs.
    Named(String),
}

impl Quantity {
    fn label(&self) -> &str {
        match self {
            Self::Surface => "surface w",
            Self::Support => "support w₀",
            Self::Thickness => "thickness w − w₀",
            Self::Flux => "flux |q|",
            Self::Named(name) => name,
        }
    }

    fn scale(&self, range: [f64; 2]) -> Scale {
        let ramp = match self {
            Self::Thickness => Ramp::Sand,
            Self::Flux => Ramp::Magma,
            _ => Ramp::Viridis,
        };
        Scale::new(ramp, widened(range))
    }

    fn exact(&self, exact: &dyn Exact, at: Point) -> Option<f64> {
        match self {
            Self::Surface => Some(exact.surface(at)),
            Self::Support => Some(exact.support(at)),
            Self::Thickness => Some(exact.surface(at) - exact.support(at)),
            Self::Flux => Some(length(exact.flux(at))),
            Self::Named(_) => None,
        }
    }
}

/// The values of a quantity.
struct Scalar<'a> {
    location: Location,
    values: Cow<'a, [f64]>,
}

impl Scalar<'_> {
    #[inline]
    fn at(&self, mesh: &Mesh, cell: usize, at: [f64; 3]) -> f64 {
        self.location.evaluate(mesh, &self.values, cell, at)
    }

    fn extent(&self) -> [f64; 2] {
        extent(self.values.iter().copied())
    }
}

impl<'a> State<'a> {
    /// The state that a scheme gave on this mesh.
    pub fn new(mesh: &'a Mesh, solution: &'a Solution, time: f64) -> Self {
        Self { mesh, solution, time }
    }

    pub(crate) fn bounds(&self) -> [Point; 2] {
        self.mesh.bounds()
    }

    pub(crate) fn is_planar(&self) -> bool {
        self.mesh.dim() == 2
    }

    fn own(&self, values: &'a [f64]) -> Scalar<'a> {
        Scalar { location: self.solution.location, values: values.into() }
    }

    fn surface(&self) -> Scalar<'a> {
        Scalar { location: self.solution.location, values: self.solution.surface().into() }
    }

    fn support(&self) -> Scalar<'a> {
        self.own(&self.solution.support)
    }

    fn thickness(&self) -> Scalar<'a> {
        self.own(&self.solution.thickness)
    }

    fn scalar(&self, quantity: &Quantity) -> Result<Scalar<'a>, String> {
        Ok(match quantity {
            Quantity::Surface => self.surface(),
            Quantity::Support => self.support(),
            Quantity::Thickness => self.thickness(),
            Quantity::Flux => {
                let values = (0..self.mesh.cell_count()).map(|cell| self.flux(cell)).collect();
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
    fn flux(&self, cell: usize) -> f64 {
        length(self.solution.centre_flux(self.mesh, cell))
    }

    /// The mean over a cell of the solution's own support or thickness.
    #[inline]
    fn mean(&self, values: &[f64], cell: usize) -> f64 {
        self.solution.location.mean(self.mesh, values, cell)
    }
}

#[inline]
fn length([x, y]: Point) -> f64 {
    (x * x + y * y).sqrt()
}
