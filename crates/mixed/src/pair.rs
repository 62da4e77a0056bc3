//! The choices that make a mixed scheme.

use ndarray::Array1;
use ndarray_linalg::krylov::{MGS, Orthogonalizer};
use sandflux_nonlinearity::{Bound, Ramp};
use sandflux_scheme::Error;
use sandflux_spaces::quadrature::{Node, Rule, of_degree, vertex_rule};
use sandflux_spaces::{Element, P0, Rt0, Scalar, Shape, Space, Vector};

/// The spaces of a mixed scheme, with its rule and its slope bound.
pub trait Pair: 'static {
    /// The name that a case gives as `scheme`.
    const NAME: &'static str;
    /// One line on the discretization.
    const SUMMARY: &'static str;
    /// The element of Vʰ, of any degree. Its unknowns on a facet must weigh functions
    /// whose flux out of the facet's first cell is nowhere negative, as `Outflow` bounds them.
    const FLUX: &'static dyn Element<Vector>;
    /// The element of Sʰ = div Vʰ: `P0`, or `Discontinuous` of some degree.
    const SURFACE: &'static dyn Element<Scalar>;
    /// The rule (·, ·)ʰ, at whose nodes the slope is bounded. It must be exact for the product of
    /// two functions of Sʰ, and only the zero flux may vanish at all of a cell's nodes.
    const RULE: Rule;
    /// M_ε.
    const BOUND: &'static dyn Bound = &Ramp;
    /// Whether to use the support inside cells, and not the paper's linear interpolant πʰw0.
    const CURVED_SUPPORT: bool = false;
}

/// The paper's own pair: RT0 and P0, with the vertex rule.
#[derive(Debug, Clone, Copy)]
pub struct LowestOrder;

impl Pair for LowestOrder {
    const NAME: &'static str = "mixed-rt0";
    const SUMMARY: &'static str = "the paper's scheme B, written plainly";
    const FLUX: &'static dyn Element<Vector> = &Rt0;
    const SURFACE: &'static dyn Element<Scalar> = &P0;
    const RULE: Rule = vertex_rule;
}

/// Tries a pair on one cell. The equations take W = g − τ·div Q pointwise, so Sʰ must be exactly
/// div Vʰ; and they have one solution only if the rule's nodes determine a flux.
pub(crate) fn check(
    flux: &Space<Vector>,
    surface: &Space<Scalar>,
    rule: Rule,
) -> Result<(), Error> {
    let mesh = &**flux.mesh();
    let degree = flux.element().degree().max(surface.element().degree());
    let (all, own) = (of_degree(mesh, 2 * degree), rule(mesh));
    let divergences = tabulate(flux, all, |v| [v.divergence * mesh.measure(0)]);
    let heights = tabulate(surface, all, |eta| [eta.value]);
    let (needed, size) = (rank(&divergences), surface.cell_size());
    let joint = rank(&[divergences, heights].concat());
    if [needed, joint] != [size; 2] || surface.size() != size * mesh.cell_count() {
        let name = match (0..).find(|k| [k + 1, (k + 1) * (k + 2) / 2][mesh.dim() - 1] >= needed) {
            None | Some(0) => "P0".into(),
            Some(1) => "DiscontinuousP1".into(),
            Some(k) => format!("Discontinuous({k})"),
        };
        return Err(Error::Broken(format!(
            "its surface must be {name}, the divergences of its flux"
        )));
    }
    if rank(&tabulate(flux, own, |v| v.value)) < flux.cell_size() {
        return Err(Error::Broken(format!(
            "a flux can vanish at all {} nodes of its rule; `quadrature::of_degree(mesh, {})` has enough",
            own.len(),
            2 * degree
        )));
    }
    Ok(())
}

/// For each basis function of the first cell, a part of it at each node.
fn tabulate<S: Shape, const N: usize>(
    space: &Space<S>,
    nodes: &[Node],
    part: impl Fn(S) -> [f64; N],
) -> Vec<Array1<f64>> {
    let at = |index, &(at, _): &Node| part(space.element().shape(space.mesh(), 0, index, at));
    (0..space.cell_size())
        .map(|index| nodes.iter().flat_map(|node| at(index, node)).collect())
        .collect()
}

/// The dimension of the span of some vectors, by Gram–Schmidt. Rounding adds none to it.
fn rank(vectors: &[Array1<f64>]) -> usize {
    let largest = vectors.iter().flatten().fold(0.0, |most, x| x.abs().max(most));
    let mut basis = MGS::new(vectors.first().map_or(0, Array1::len), 1e-9 * largest);
    vectors.iter().filter(|&vector| !basis.append(vector.clone()).is_dependent()).count()
}
