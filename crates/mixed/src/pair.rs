//! The choices that make a mixed scheme.

use sandflux_nonlinearity::{Bound, Ramp};
use sandflux_spaces::quadrature::{Rule, vertex_rule};
use sandflux_spaces::{Element, P0, Rt0, Scalar, Vector};

/// The spaces of a mixed scheme, with its rule and its slope bound.
pub trait Pair: 'static {
    /// The name that a case gives as `scheme`.
    const NAME: &'static str;
    /// One line on the discretization.
    const SUMMARY: &'static str;
    /// The element of Vʰ, of degree two at most. Its unknowns on a facet must weigh functions
    /// whose flux out of the facet's first cell is nowhere negative, as `Outflow` bounds them.
    const FLUX: &'static dyn Element<Vector>;
    /// The element of Sʰ = div Vʰ: `P0` or `DiscontinuousP1`.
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
