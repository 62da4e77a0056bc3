//! The inequalities and derivatives that the schemes rely on.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use sandflux_nonlinearity::vector::{add_scaled, dot, norm, project_onto_ball, scale};
use sandflux_nonlinearity::{PowerLaw, SlopeBound};

fn vector() -> impl Strategy<Value = [f64; 2]> {
    [-3.0..3.0, -3.0..3.0]
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn m_epsilon_is_bounded_monotone_and_lipschitz(
        k0 in 0.05..2.0f64, slope in 0.0..5.0f64, epsilon in 1e-4..0.5f64,
        a in -1.0..2.0f64, b in -1.0..2.0f64,
    ) {
        let bound = SlopeBound::new(k0, slope);
        let (thin, thick) = (a.min(b) * epsilon, a.max(b) * epsilon);
        let (high, low) = (bound.regularized(thin, epsilon), bound.regularized(thick, epsilon));
        prop_assert!(k0 <= low && low <= high && high <= k0.max(slope));
        prop_assert!(high - low <= (k0.max(slope) - k0) * (thick - thin) / epsilon + 1e-14);
        prop_assert!(bound.sharp(thin) <= high);
        prop_assert_eq!(bound.regularized(0.0, epsilon), k0.max(slope));
        prop_assert_eq!(bound.regularized(epsilon, epsilon), k0);
        prop_assert_eq!(bound.regularized(thin, 0.0), bound.sharp(thin));
    }

    #[test]
    fn the_derivative_of_m_epsilon_is_from_the_sands_side(
        slope in 0.0..5.0f64, epsilon in 1e-3..0.5f64, sixteenths in -16..32,
    ) {
        let bound = SlopeBound::new(0.4, slope);
        let (d, step) = (f64::from(sixteenths) / 16.0 * epsilon, epsilon / 64.0);
        let quotient = (bound.regularized(d + step, epsilon) - bound.regularized(d, epsilon)) / step;
        prop_assert!((quotient - bound.derivative(d, epsilon)).abs() < 1e-8);
    }

    #[test]
    fn the_gradient_supports_the_convex_potential(r in 1.0..2.0f64, a in vector(), b in vector()) {
        let law = PowerLaw::new(r);
        let rise = dot(law.gradient(a), add_scaled(a, -1.0, b));
        prop_assert!(rise >= law.potential(a) - law.potential(b) - 1e-12);
    }

    #[test]
    fn the_gain_is_a_power(digits in 0.0..12.0f64, size in 1e-9..1e3f64) {
        let r = 1.0 + 0.9 * 10f64.powf(-digits);
        prop_assert!((PowerLaw::new(r).gain(size) / size.powf(r - 1.0) - 1.0).abs() < 1e-14);
    }

    #[test]
    fn the_tangent_is_the_derivative_where_z_equals_u(
        r in 1.0..2.0f64, q in vector(), dq in vector(), mu in 0.1..1.0f64,
    ) {
        let at = |t: f64| PowerLaw::new(r).smoothed(add_scaled(q, t, dq), mu);
        let law = |t: f64| scale(at(t).gain(), at(t).direction());
        let quotient = scale(0.5e6, add_scaled(law(1e-6), -1.0, law(-1e-6)));
        let tangent = at(0.0).tangent(at(0.0).direction(), dq);
        prop_assert!(norm(add_scaled(quotient, -1.0, tangent)) < 1e-6);
    }

    #[test]
    fn a_projection_is_the_nearest_point(a in vector(), b in vector(), radius in 0.1..3.0f64) {
        let (nearest, other) = (project_onto_ball(a, radius), project_onto_ball(b, radius));
        prop_assert!(norm(nearest) <= radius * (1.0 + 1e-15));
        prop_assert!(dot(add_scaled(a, -1.0, nearest), add_scaled(other, -1.0, nearest)) <= 1e-14);
    }
}
