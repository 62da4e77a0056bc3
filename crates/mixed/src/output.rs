//! From coefficients to what the program reads.

use ndarray::Array1;
use sandflux_scheme::{Location, Solution};
use sandflux_spaces::quadrature::outflow_of_degree;
use sandflux_spaces::{Discontinuous, Space};

use crate::discretization::Discretization;
use crate::support::project;

/// The barycentric coordinates of a cell's corners.
const CORNERS: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// The thickness and the flux at the nodes of the least [`Location`] that holds each exactly.
/// Above degree two, the flux is interpolated, and the thickness is projected to keep its volume.
pub(crate) fn solution(
    discretization: &Discretization,
    thickness: &Array1<f64>,
    flux: &Array1<f64>,
) -> Solution {
    let mesh = discretization.mesh();
    let (scalars, vectors) = (discretization.surface.space(), discretization.flux.space());
    let (corners, midpoints) = (&CORNERS[..mesh.corners()], Location::midpoints(mesh));
    let each = |nodes: &[[f64; 3]]| -> Vec<_> {
        (0..mesh.cell_count()).flat_map(|cell| nodes.iter().map(move |&at| (cell, at))).collect()
    };
    let (location, nodes) = match scalars.element().degree() {
        0 => (Location::Cell, each(&corners[..1])),
        1 => (Location::Corner, each(corners)),
        _ => (Location::Quadratic, each(&[corners, midpoints].concat())),
    };
    let heights = |f: &Array1<f64>| {
        let value = |cell, at| scalars.evaluate(f, cell, at).value;
        if scalars.element().degree() <= 2 {
            return nodes.iter().map(|&(cell, at)| value(cell, at)).collect();
        }
        let quadratics = Space::new(scalars.mesh().clone(), &Discontinuous(2));
        let f = project(&quadratics, scalars.element().degree(), &value)
            .expect("the quadratics' basis is finite");
        nodes.iter().map(|&(cell, at)| quadratics.evaluate(&f, cell, at).value).collect()
    };
    let fluxes = |nodes| {
        each(nodes).into_iter().map(|(cell, at)| vectors.evaluate(flux, cell, at).value).collect()
    };
    Solution::new(location, heights(&discretization.support), heights(thickness), fluxes(corners))
        .with_flux_midpoints(fluxes(if vectors.element().degree() > 1 { midpoints } else { &[] }))
}

/// The volumes per time that leave and that enter over the boundary, facet by facet.
pub(crate) fn crossing(discretization: &Discretization, flux: &Array1<f64>) -> [f64; 2] {
    let (mesh, space) = (discretization.mesh(), discretization.flux.space());
    mesh.boundary_facets().fold([0.0; 2], |[leaving, entering], facet| {
        let cell = mesh.facet_cells(facet).0;
        let index = mesh.cell_facets(cell).iter().take_while(|&&f| f as usize != facet).count();
        let field = |at| space.evaluate(flux, cell, at).value;
        let rate = outflow_of_degree(mesh, cell, index, space.element().degree(), field);
        [leaving + rate.max(0.0), entering + (-rate).max(0.0)]
    })
}
