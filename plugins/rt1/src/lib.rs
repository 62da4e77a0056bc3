//! The paper's scheme B to second order: the flux in RT1, and a discontinuous linear surface.
//!
//! The rule has as many values on a cell as the flux has unknowns there, so the slope is bounded
//! neither too often nor too seldom, and it is exact for quadratics, which keeps the order.

use sandflux_mixed::{Mixed, Pair};
use sandflux_spaces::quadrature::{Rule, vertex_and_centre_rule};
use sandflux_spaces::{DiscontinuousP1, Element, Scalar, Vector};

/// The scheme `rt1`.
pub type Rt1 = Mixed<SecondOrder>;

sandflux_scheme::export_scheme!(Rt1);

/// RT1 and its divergences.
pub struct SecondOrder;

impl Pair for SecondOrder {
    const NAME: &'static str = "rt1";
    const SUMMARY: &'static str = "scheme B to second order: linear surface, RT1 flux";
    const FLUX: &'static dyn Element<Vector> = &sandflux_spaces::Rt1;
    const SURFACE: &'static dyn Element<Scalar> = &DiscontinuousP1;
    const RULE: Rule = vertex_and_centre_rule;
    /// This flux would follow the facets of an interpolated support.
    const CURVED_SUPPORT: bool = true;
}
