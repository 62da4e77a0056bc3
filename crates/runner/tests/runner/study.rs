//! Sweeps, references, orders and expectations.

use sandflux_runner::Measure;
use sandflux_runner::study::Row;

use crate::heap::{study, sweeps};

#[test]
fn orders_against_a_named_reference_are_the_schemes_own() {
    let (tally, outcome) = study(&sweeps(
        r#"references: {"r": (r: 1), "ε": (epsilon: 0)},
        sweeps: [
            (vary: R([1.1, 1.4, 1.2]), against: Reference("r")),
            (vary: Epsilon([0.4, 0.1]), against: Reference("ε")),
        ]"#,
    ))
    .unwrap();
    assert_eq!(tally.computed, 3 + 1 + 2 + 1);
    for (sweep, order) in outcome.sweeps.iter().zip([3.0, 2.0]) {
        let series = &sweep.series[0];
        assert!((series.fitted[&Measure::FluxL1] - order).abs() < 1e-9);
        assert!((series.rows[1].orders[&Measure::FluxLinf] - order).abs() < 1e-9);
    }
    let coarsest = &outcome.sweeps[0].series[0].rows[0];
    assert_eq!(coarsest.value, Some(1.4));
    assert!((coarsest.errors[&Measure::FluxL1] - 0.064 / 1.5).abs() < 1e-12);
}

#[test]
fn parameters_are_tied_and_crossed() {
    let (_, outcome) = study(&sweeps(
        "sweeps: [(
            vary: H([0.1, 0.2]),
            tie: (epsilon: Times(0.07), tau: Values([0.25, 0.5])),
            cross: (r: [1, 1.5]),
        ), (
            vary: Tau([0.5]),
            tie: (r: Power(factor: 2, exponent: 3)),
        )]",
    ))
    .unwrap();
    let numbers = |row: &Row| [row.h, row.epsilon, row.tau, Some(row.r)].map(|v| v.unwrap_or(0.0));
    let found: Vec<_> = outcome.rows().map(|(_, s, row)| (&*s.label, numbers(row))).collect();
    let expected = [
        ("heap, r = 1", [0.2, 0.014, 0.5, 1.0]),
        ("heap, r = 1", [0.1, 0.007, 0.25, 1.0]),
        ("heap, r = 1.5", [0.2, 0.014, 0.5, 1.5]),
        ("heap, r = 1.5", [0.1, 0.007, 0.25, 1.5]),
        ("heap", [0.25, 0.0, 0.5, 1.25]),
    ];
    assert_eq!(found, expected);
}

#[test]
fn without_an_exact_solution_the_finest_run_serves_and_the_limit_is_extrapolated() {
    let (_, outcome) = study(&sweeps("sweeps: [(vary: Tau([0.5, 0.25, 0.1]))]")).unwrap();
    let series = &outcome.sweeps[0].series[0];
    assert!((series.rows[0].errors[&Measure::FluxL1] - 0.4 / 1.1).abs() < 1e-12);
    assert!(series.rows[2].errors.is_empty());
    // The transport is 2·(1 + τ).
    let [transport] = &series.extrapolations[..] else { panic!("{:?}", series.extrapolations) };
    assert!((transport.limit - 2.0).abs() < 1e-9 && (transport.order - 1.0).abs() < 1e-9);
    assert!((transport.gci - 1.25 * 0.2 / 2.2).abs() < 1e-9);
}

#[test]
fn a_reference_may_lie_on_another_mesh() {
    let text =
        sweeps("sweeps: [(vary: H([1, 0.001]))]").replace("Formula(\"1\")", "Formula(\"x\")");
    let (_, outcome) = study(&text).unwrap();
    // The means ½ and 3/2 against the line x on (0, 2): ‖·‖² is 1/6 against 8/3.
    let error = outcome.sweeps[0].series[0].rows[0].errors[&Measure::SurfaceL2Integrated];
    assert!((error - 0.25).abs() < 1e-3, "{error}");
}

#[test]
fn the_steps_of_a_reference_on_another_mesh_are_not_taken_for_error() {
    for domain in ["Interval(min: 0, max: 2)", "Disk(radius: 1)"] {
        let text = sweeps("sweeps: [(vary: H([0.4, 0.15]))]")
            .replace("Formula(\"1\")", "Formula(\"4 + x - 2 * y\")")
            .replace("Interval(min: 0, max: 2)", domain);
        // The heap is the source itself, which is linear, and so exact at the centres.
        let error = study(&text).unwrap().1.sweeps[0].series[0].rows[0].errors[&Measure::SurfaceL1];
        assert!(error < 1e-6, "{domain}: {error}");
    }
}

#[test]
fn expectations_are_met_or_missed_and_published_values_stand_beside_ours() {
    let (_, outcome) = study(&sweeps(
        r#"references: {"limit": (epsilon: 0)},
        sweeps: [(
            vary: Epsilon([0.3, 0.15]),
            against: Reference("limit"),
            expect: [
                Order(measure: flux_l1, min: 1.9, max: 2.1),
                Order(measure: flux_l1, min: 2.1),
                Error(measure: flux_l1, max: 0.02, at: 0.15),
                Error(measure: flux_l1, max: 0.02),
            ],
            published: [(measure: flux_l2, value: 0.07, at: 0.3)],
        )]"#,
    ))
    .unwrap();
    let passed: Vec<bool> = outcome.sweeps[0].checks.iter().map(|check| check.passed).collect();
    assert_eq!(passed, [true, false, true, false, true]);
    assert!(outcome.faults()[1].contains("is 6.00%; expected at most 2.00%"));
    assert!(outcome.to_string().contains("7.00%"));
}

#[test]
fn runs_that_fail_do_not_lose_the_others() {
    let (tally, outcome) = study(&sweeps(
        r#"schemes: [
            (label: "panics", options: (panic: true)),
            (label: "stalls", options: (longest: 0.005)),
            "heap",
        ],
        sweeps: [(vary: Tau([0.5, 0.25, 0.125]), expect: [Order(measure: flux_l1, min: 0)])]"#,
    ))
    .unwrap();
    assert_eq!((tally.computed, tally.failed.len()), (5, 4));
    let solved: Vec<bool> = outcome.rows().map(|(.., row)| row.summary.is_some()).collect();
    assert_eq!(solved, [false, false, false, false, true, true, true, true, true]);
    let passed: Vec<bool> = outcome.sweeps[0].checks.iter().map(|check| check.passed).collect();
    assert_eq!(passed, [false, false, true]);
}
