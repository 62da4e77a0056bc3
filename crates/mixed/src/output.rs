//! From coefficients to what the program reads.

use ndarray::Array1;
use sandflux_scheme::{Location, Solution};
use sandflux_spaces::quadrature::outflow;

use crate::discretization::{CORNERS, Discretization};

/// The thickness and the flux at the nodes of the least [`Location`] that holds each exactly.
pub(crate) fn solution(
    discretization: &Discretization,
    thickness: &Array1<f64>,
    flux: &Array1<f64>,
) -> Solution {
    let mesh = discretization.mesh();
    let (scalars, vectors) = (discretization.surface.space(), discretization.flux.space());
    let corners = &CORNERS[..mesh.corners()];
    let each = |nodes: &'static [[f64; 3]]| {
        (0..mesh.cell_count()).flat_map(move |cell| nodes.iter().map(move |&at| (cell, at)))
    };
    let (location, nodes) = match scalars.cell_size() {
        1 => (Location::Cell, &corners[..1]),
        _ => (Location::Corner, corners),
    };
    let heights = |f| each(nodes).map(|(cell, at)| scalars.evaluate(f, cell, at).value).collect();
    let fluxes =
        |nodes| each(nodes).map(|(cell, at)| vectors.evaluate(flux, cell, at).value).collect();
    let midpoints = if vectors.element().degree() > 1 { Location::midpoints(mesh) } else { &[] };
    Solution::new(location, heights(&discretization.support), heights(thickness), fluxes(corners))
        .with_flux_midpoints(fluxes(midpoints))
}

/// The volumes per time that leave and that enter over the boundary, facet by facet.
pub(crate) fn crossing(discretization: &Discretization, flux: &Array1<f64>) -> [f64; 2] {
    let (mesh, space) = (discretization.mesh(), discretization.flux.space());
    mesh.boundary_facets().fold([0.0; 2], |[leaving, entering], facet| {
        let cell = mesh.facet_cells(facet).0;
        let index = mesh.cell_facets(cell).iter().take_while(|&&f| f as usize != facet).count();
        let rate = outflow(mesh, cell, index, |at| space.evaluate(flux, cell, at).value);
        [leaving + rate.max(0.0), entering + (-rate).max(0.0)]
    })
}
