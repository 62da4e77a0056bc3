//! The Jacobian, the support, and what the scheme refuses.

use std::sync::Arc;

use ndarray::Array1;
use sandflux_mesh::Shape;
use sandflux_mixed::{Discretization, Equations, LowestOrder, Mixed, Pair};
use sandflux_scheme::{Factory, LocalRepose, Setup, VaryingRepose};
use sandflux_spaces::quadrature::{Rule, vertex_and_centre_rule};
use sandflux_spaces::{Element, P0, Rt1, Scalar, Vector};

use crate::common::{Curved, plain, run, try_run};

/// The greatest gap between J·dQ and central differences of the residual, over their size.
fn jacobian_error<P: Pair>(shape: &Shape, change_law: fn(&mut Setup)) -> f64 {
    let mut setup = Setup::new(Arc::new(shape.mesh(0.4).unwrap().0), 0.4);
    let height = |[x, y]: [f64; 2]| 0.9 * x + 0.3 * x * x - 0.5 * y;
    setup.support = setup.mesh.points().iter().map(|&point| height(point)).collect();
    setup.set_support_function(height);
    setup.epsilon = Some(0.1);
    change_law(&mut setup);
    let discretization = Discretization::new::<P>(&setup).unwrap();
    let space = discretization.flux.space();
    let noise =
        |size, seed: f64| Array1::from_shape_fn(size, |k| (seed * (k * k + 1) as f64).sin());
    // The thickness falls on all three pieces of M_ε.
    let predicted = noise(discretization.surface.space().size(), 1.0) * 0.08 + 0.05;
    let (flux, change) = (noise(space.size(), 2.0) * 0.1, noise(space.size(), 3.0));
    let (equations, mu, step) = (Equations::new(&discretization, &predicted, 0.01), 0.05, 1e-7);

    let here = equations.at(&flux, mu);
    let mut product = space.zeros();
    for ((cell, i, j), entry) in here.jacobian(&here.directions()).indexed_iter() {
        let unknowns = space.cell_unknowns(cell);
        product[unknowns[i] as usize] += entry * change[unknowns[j] as usize];
    }
    let [ahead, behind] = [step, -step].map(|step| {
        let there = equations.at(&(&change * step + &flux), mu);
        there.residual(&there.directions())
    });
    let largest = |values: &Array1<f64>| values.fold(0.0, |most: f64, x| most.max(x.abs()));
    largest(&((ahead - behind) / (2.0 * step) - &product)) / largest(&product)
}

#[test]
fn the_jacobian_is_the_derivative_of_the_residual() {
    let shapes =
        [Shape::Interval { min: -1.0, max: 3.0 }, Shape::Disk { centre: [0.2; 2], radius: 1.0 }];
    fn vary(setup: &mut Setup) {
        setup.varying_repose = Some(VaryingRepose::new(|place, _, w| {
            LocalRepose::new(
                0.9 + 0.1 * place.point[0] + 0.5 * (3.0 * w).sin(),
                1.5 * (3.0 * w).cos(),
            )
        }));
    }
    let laws: [fn(&mut Setup); 4] = [
        |_| (),
        |setup| setup.r = 1.4,
        vary,
        |setup| {
            vary(setup);
            setup.diffusion = 0.1;
        },
    ];
    for (index, law) in laws.into_iter().enumerate() {
        for shape in &shapes {
            let errors =
                [jacobian_error::<LowestOrder>(shape, law), jacobian_error::<Curved>(shape, law)];
            assert!(errors[0] < 1e-7 && errors[1] < 1e-7, "{errors:?} under law {index}");
        }
    }
}

const DISK: &str = "domain: Disk(radius: 1), h: 0.2, repose: Slope(0.4), tau: 0.1, t_end: 0.1";
const POUR: &str = "sources: [Disk(centre: (0.1, 0), radius: 0.3, rate: 1)]";

fn curved() -> Factory {
    Factory::of::<Mixed<Curved>>()
}

#[test]
fn bare_ground_with_creases_across_its_cells_stays_at_rest() {
    let support = r#"support: Formula("100 + max(0.6 - hypot(x - 0.13, 1.3 * y), 0)")"#;
    let run = run(curved(), &format!("{DISK}, {support}, sources: [Point(at: (0, 0), rate: 0)]"));
    let thickness = run.summary.thickness;
    assert!(thickness.max - thickness.min < 1e-5, "{thickness:?}");
}

/// The support's integral is exact for a quadratic, which its interpolant's is not.
#[test]
fn a_case_gives_its_support_inside_cells() {
    let keys = r#"domain: Rectangle(min: (0, 0), max: (1, 1)), h: 0.4, repose: Slope(0.4), tau: 1,
        t_end: 1, support: Formula("0.1 * x^2"), sources: [Formula("0.01")]"#;
    let [inside, interpolated] = [curved(), plain()].map(|factory| {
        let run = run(factory, keys);
        let solution = &run.last().solution;
        solution.location.integral(&run.mesh, &solution.support) - 0.1 / 3.0
    });
    assert!(inside.abs() < 1e-14 && interpolated > 1e-4, "{inside} and {interpolated}");
}

#[test]
fn units_change_nothing() {
    let [small, large] = [1e-3, 1e3].map(|unit: f64| {
        let keys = format!(
            "domain: Interval(min: 0, max: {unit:?}), h: {:?}, repose: Slope(0.4), tau: {unit:?}, \
             t_end: {:?}, sources: [Point(at: {:?}, rate: {:?})]",
            0.05 * unit,
            2.0 * unit,
            0.31 * unit,
            0.03 * unit
        );
        let summary = run(curved(), &keys).summary;
        (summary.iterations, summary.thickness.max / unit)
    });
    assert!(small.0 == large.0 && (small.1 - large.1).abs() < 1e-10, "{small:?} and {large:?}");
}

struct Mismatched;

impl Pair for Mismatched {
    const NAME: &'static str = "mismatched";
    const SUMMARY: &'static str = "";
    const FLUX: &'static dyn Element<Vector> = &Rt1;
    const SURFACE: &'static dyn Element<Scalar> = &P0;
    const RULE: Rule = vertex_and_centre_rule;
}

#[test]
fn what_it_cannot_solve_is_an_error_that_says_why() {
    let steep = r#"support: Formula("max(0.5 - hypot(x, y), 0)")"#;
    for (factory, keys, words) in [
        (plain(), "options: (last_mu: 0)".into(), "`last_mu` is 0, but must lie between"),
        (plain(), "options: (max_iterations: 2)".into(), "did not converge in 2 iterations"),
        (plain(), format!("{steep}, epsilon: 0"), "needs `epsilon` above 0"),
        (plain(), format!("{steep}, epsilon: 1e-4, options: (max_iterations: 2)"), "Péclet"),
        (Factory::of::<Mixed<Mismatched>>(), String::new(), "must be DiscontinuousP1"),
    ] {
        let error = try_run(factory, &format!("{DISK}, {POUR}, {keys}")).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
    let holed = r#"domain: Interval(min: 0, max: 1), h: 1, repose: Slope(0.4), t_end: 1,
        support: Formula("0.1 * sqrt(abs(x - 0.5) - 0.01)"), sources: [Formula("1")]"#;
    let error = try_run(curved(), holed).unwrap_err().to_string();
    assert!(error.contains("the support is not finite near"), "{error}");
}
