//! The support as the equations see it: a height in Sʰ, and a gradient at the rule's nodes.

use ndarray::{Array1, Array2};
use sandflux_nonlinearity::vector::{add_scaled, norm};
use sandflux_scheme::{Error, Location, Point, Setup};
use sandflux_spaces::quadrature::{self, Rule};
use sandflux_spaces::{Basis, Scalar, Space, Vector};

/// A cell does not resolve the support if G strays from its mean slope by this many reposes,
const STRAY: f64 = 4.0;
/// and by this share of that slope.
const STRAY_SHARE: f64 = 0.5;

/// A function of a cell, and of barycentric coordinates in it.
pub(crate) type Function<'a> = &'a dyn Fn(usize, [f64; 3]) -> f64;

/// Pʰη, the L² projection on to a space. It is exact for an η of this degree, or of the space's.
pub(crate) fn project(
    space: &Space<Scalar>,
    degree: usize,
    function: Function<'_>,
) -> Result<Array1<f64>, Error> {
    let own = space.element().degree();
    let nodes = quadrature::of_degree(space.mesh(), own + own.max(degree));
    let basis = Basis::at_nodes(space.clone(), nodes);
    let values = basis.sample(function);
    basis.project(basis.linear(|v, node| values[node] * v.value)).map_err(not_finite)
}

/// The discrete gradient G of the support: on each cell, the field of Vʰ with
///
/// ```text
/// (G, v)ʰ = (∇w0, v) = −(w0, div v) + ∮ w0 v·ν     for all v.
/// ```
///
/// It is ∇w0 where that is linear. Elsewhere, and across a crease above all, it is the slope that
/// the scheme feels, so with k1 = max(k0, |G|) bare ground is exactly at rest.
pub(crate) fn gradient(
    space: &Space<Vector>,
    rule: Rule,
    height: Function<'_>,
) -> Result<Array2<Point>, Error> {
    let (mesh, element, broken) = (&**space.mesh(), space.element(), space.broken());
    let (mut load, degree) = (broken.zeros(), element.degree() + 2);
    let nodes = quadrature::of_degree(mesh, degree);
    for cell in 0..mesh.cell_count() {
        let datum = height(cell, [1.0, 0.0, 0.0]);
        let rise = |at| height(cell, at) - datum;
        if !datum.is_finite() || nodes.iter().any(|n| !rise(n.0).is_finite()) {
            let [x, y] = mesh.centre(cell);
            return Err(Error::Invalid(format!("the support is not finite near ({x}, {y})")));
        }
        for (index, &unknown) in broken.cell_unknowns(cell).iter().enumerate() {
            let v = |at| element.shape(mesh, cell, index, at);
            let inside = nodes.iter().map(|&(at, w)| w * rise(at) * v(at).divergence);
            let weighted = |at| v(at).value.map(|component| rise(at) * component);
            let around = (0..mesh.corners())
                .map(|i| quadrature::outflow_of_degree(mesh, cell, i, degree, weighted));
            load[unknown as usize] = around.sum::<f64>() - mesh.measure(cell) * inside.sum::<f64>();
        }
    }
    if !load.iter().all(|value| value.is_finite()) {
        return Err(Error::Invalid("the support is not finite along an edge of the mesh".into()));
    }
    let basis = Basis::new(broken, rule);
    Ok(basis.interpolate(&basis.project(load).map_err(not_finite)?).map(|field| field.value))
}

/// Whether each cell resolves a support's own shape. Across a jump or a very sharp crease, G swings
/// uphill, which would dam the sand. The interpolant πʰw0 has no such swing.
pub(crate) fn resolved_cells(
    setup: &Setup,
    space: &Space<Vector>,
    rule: Rule,
) -> Result<Vec<bool>, Error> {
    let gradient = gradient(space, rule, &|cell, at| setup.support_at(cell, at))?;
    let is_resolved = |cell: usize| {
        let mean = Location::Vertex.gradient(&setup.mesh, &setup.support, cell, [0.0; 3]);
        let most = (STRAY * setup.repose).max(STRAY_SHARE * norm(mean));
        gradient.row(cell).iter().all(|&own| norm(add_scaled(own, -1.0, mean)) <= most)
    };
    Ok((0..setup.mesh.cell_count()).map(is_resolved).collect())
}

pub(crate) fn not_finite(_: impl std::error::Error) -> Error {
    Error::Broken("the basis functions of its elements are not finite".into())
}
