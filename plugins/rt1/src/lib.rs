//! The paper's scheme B to second order: the flux in RT1, and a discontinuous linear surface.
//!
//! Its rule has degree three. The lumping rule of degree two is a little cheaper, but on the flat
//! case it lowers the order of the flux from 1.8 to 1.65.

use sandflux_mixed::{Mixed, Pair};
use sandflux_spaces::quadrature::{Rule, cubic_rule};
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
    const RULE: Rule = cubic_rule;
    /// This flux would follow the facets of an interpolated support.
    const CURVED_SUPPORT: bool = true;
}
