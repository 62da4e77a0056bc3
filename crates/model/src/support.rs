//! The rigid support, and the condition that it draws no sand in.

use sandflux_mesh::{Mesh, Point};
use sandflux_spaces::p1::gradient;
use serde::{Deserialize, Serialize};

use crate::error::{number, place};
use crate::plane::{dot, norm};
use crate::{Array, Error, Formula};

/// A height over the domain: the support, or an initial pile.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Height {
    /// A formula in x and y.
    Formula(Formula),
    /// Values in memory, laid on the vertices.
    #[doc(hidden)]
    #[serde(skip_deserializing)]
    Array(Array),
}

impl Height {
    /// The height at each vertex.
    ///
    /// # Errors
    /// Refuses a formula that uses t, or that is not finite at some vertex.
    pub fn at_vertices(&self, mesh: &Mesh) -> Result<Vec<f64>, Error> {
        let formula = match self {
            Self::Formula(formula) => formula,
            Self::Array(array) => return array.on(mesh).map_err(Error::new),
        };
        let text = formula.text();
        if formula.depends_on_time() {
            return Err(Error::new(format!(
                "the formula \"{text}\" uses t, but a height may depend on x and y only"
            )));
        }
        let value = |&point: &Point| match formula.eval(point, 0.0) {
            value if value.is_finite() => Ok(value),
            value => Err(Error::new(format!(
                "the formula \"{text}\" is {value} at {}; it must be finite on the whole domain",
                place(mesh.dim(), point)
            ))),
        };
        mesh.points().iter().map(value).collect()
    }
}

/// Checks the no-influx condition ∇w0·ν < k0 on each boundary facet that `is_open`.
///
/// # Errors
/// Names the facet where the support falls inward most steeply, and the remedies.
pub fn check_no_influx(
    mesh: &Mesh,
    support: &[f64],
    repose: f64,
    is_open: impl Fn(usize) -> bool,
) -> Result<(), Error> {
    check_no_influx_by_cell(mesh, support, |_| repose, is_open)
}

/// Likewise, with a slope of repose for each cell.
#[doc(hidden)]
pub fn check_no_influx_by_cell(
    mesh: &Mesh,
    support: &[f64],
    repose: impl Fn(usize) -> f64,
    is_open: impl Fn(usize) -> bool,
) -> Result<(), Error> {
    let inward_fall = |facet: usize| {
        let cell = mesh.facet_cells(facet).0;
        let corner = mesh.cell_facets(cell).iter().position(|&f| f as usize == facet)?;
        let inward = mesh.barycentric_gradients(cell)[corner];
        let fall = -dot(gradient(mesh, support, cell), inward) / norm(inward);
        (fall >= repose(cell) * (1.0 - 1e-9)).then_some((fall, facet))
    };
    let faults: Vec<_> =
        mesh.boundary_facets().filter(|&facet| is_open(facet)).filter_map(inward_fall).collect();
    let Some(&(fall, facet)) = faults.iter().max_by(|a, b| a.0.total_cmp(&b.0)) else {
        return Ok(());
    };
    let elsewhere = match faults.len() {
        1 => String::new(),
        count => format!(" (the worst of {count} places)"),
    };
    Err(Error::new(format!(
        "sand would be drawn in over the Open boundary at {}{elsewhere}: the support falls \
         inward there at a slope of {}, and the no-influx condition needs less than the slope \
         of repose, {}. Make the boundary Outflow or Wall, or level the support along it",
        place(mesh.dim(), mesh.facet_centre(facet)),
        number((fall * 1e4).round() / 1e4),
        number(repose(mesh.facet_cells(facet).0)),
    )))
}
