//! Scheme B with an M_ε that has no kinks.

use sandflux_mixed::{Mixed, Pair};
use sandflux_nonlinearity::{Bound, SlopeBound};
use sandflux_spaces::quadrature::{Rule, vertex_rule};
use sandflux_spaces::{Element, P0, Rt0, Scalar, Vector};

sandflux_scheme::export_scheme!(Mixed<Smooth>);

/// M_ε = k1 − (k1 − k0)·(3s² − 2s³), where s is d/ε held between 0 and 1.
pub struct Smoothstep;

impl Bound for Smoothstep {
    fn at(&self, sharp: SlopeBound, thickness: f64, epsilon: f64) -> (f64, f64) {
        let (s, fall) = ((thickness / epsilon).clamp(0.0, 1.0), sharp.steepness());
        (sharp.bare() - fall * s * s * (3.0 - 2.0 * s), -fall * 6.0 * s * (1.0 - s) / epsilon)
    }
}

/// The paper's spaces, with that bound.
pub struct Smooth;

impl Pair for Smooth {
    const NAME: &'static str = "smooth-bound";
    const SUMMARY: &'static str = "scheme B with a slope bound that has no kinks";
    const FLUX: &'static dyn Element<Vector> = &Rt0;
    const SURFACE: &'static dyn Element<Scalar> = &P0;
    const RULE: Rule = vertex_rule;
    const BOUND: &'static dyn Bound = &Smoothstep;
}
