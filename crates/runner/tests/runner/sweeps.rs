//! Sweeps over meshes, options and the repose; exact solutions of one's own; errors over time.

use std::fmt::Write;
use std::path::Path;

use sandflux_runner::study::{Outcome, Shard, TimeNorm, When};
use sandflux_runner::{Error, Measure};

use crate::heap::{study, study_in, sweeps};

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() <= 1e-9 * expected.abs(), "{found}, not {expected}");
}

/// Writes `NAME.msh`: a square of this side, in 2n² right triangles.
fn write_square(folder: &Path, name: &str, side: f64, n: usize) {
    let mut text = format!("$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{}\n", (n + 1).pow(2));
    for k in 0..(n + 1).pow(2) {
        let [x, y] = [k % (n + 1), k / (n + 1)].map(|index| side * index as f64 / n as f64);
        writeln!(text, "{} {x} {y} 0", k + 1).unwrap();
    }
    writeln!(text, "$EndNodes\n$Elements\n{}", 2 * n * n).unwrap();
    for k in 0..n * n {
        let (low, high) = (k + k / n + 1, k + k / n + n + 2);
        writeln!(text, "{} 2 0 {low} {} {high}", 2 * k + 1, low + 1).unwrap();
        writeln!(text, "{} 2 0 {} {} {high}", 2 * k + 2, low + 1, high + 1).unwrap();
    }
    std::fs::write(folder.join(format!("{name}.msh")), text + "$EndElements\n").unwrap();
}

/// A study of rain of depth 1 + x, with three meshes of the unit square and one of a larger one.
fn on_squares(keys: &str) -> Result<Outcome, Error> {
    let folder = tempfile::tempdir().unwrap();
    for (name, side, n) in [("a", 1.0, 2), ("b", 1.0, 3), ("c", 1.0, 12), ("wide", 2.0, 12)] {
        write_square(folder.path(), name, side, n);
    }
    // The case lies in another folder, and the meshes are found from the study's.
    std::fs::create_dir(folder.path().join("cases")).unwrap();
    let case = r#"(domain: Rectangle(min: (0, 0), max: (1, 1)), h: 0.5, scheme: "heap",
        sources: [Formula("1 + x")], repose: Slope(1), tau: 1, t_end: 1)"#;
    std::fs::write(folder.path().join("cases/rain.ron"), case).unwrap();
    let text = format!(r#"(case: "cases/rain.ron", {keys})"#);
    study_in(folder.path(), &text, Shard::WHOLE).map(|(_, outcome)| outcome)
}

#[test]
fn a_family_of_meshes_has_its_orders_in_the_mean_cell_size() {
    let outcome = on_squares(
        r#"sweeps: [(
            vary: Mesh(["b.msh", "c.msh", "a.msh"]), tie: (epsilon: Times(0.5)),
            against: Formula(surface: "t * (1 + x)"), measures: [surface_l2_integrated],
            expect: [Error(measure: surface_l2_integrated, at: "c.msh", max: 0.02)],
        )]"#,
    )
    .unwrap();
    let series = &outcome.sweeps[0].series[0];
    for (row, (name, n)) in
        series.rows.iter().zip([("a.msh", 2.0), ("b.msh", 3.0), ("c.msh", 12.0)])
    {
        assert_eq!(row.mesh.as_deref(), Some(name));
        assert_close(row.h.unwrap(), 1.7_f64.sqrt() / n);
        assert_close(row.epsilon.unwrap(), row.h.unwrap() / 2.0);
        // On each triangle x has the variance 1/(18 n²), and ‖1 + x‖² is 7/3.
        assert_close(row.errors[&Measure::SurfaceL2Integrated], (3.0_f64 / 126.0).sqrt() / n);
    }
    assert_close(series.fitted[&Measure::SurfaceL2Integrated], 1.0);
    assert!(matches!(&outcome.sweeps[0].checks[..], [check] if check.passed));
    assert!(!series.rows[0].errors.contains_key(&Measure::FluxL1));
}

#[test]
fn a_reference_may_be_on_another_mesh_file_of_the_same_domain() {
    let against = |file: &str| {
        on_squares(&format!(
            r#"references: {{"fine": (mesh: "{file}")}},
            sweeps: [(vary: Mesh(["a.msh", "b.msh"]), against: Reference("fine"))]"#
        ))
    };
    let outcome = against("c.msh").unwrap();
    assert_eq!(outcome.sweeps[0].against, "the same run with mesh = c.msh");
    let row = &outcome.sweeps[0].series[0].rows[0];
    assert_eq!(row.reference_summary.as_ref().unwrap().cells, 288);
    let error = row.errors[&Measure::SurfaceL2Integrated];
    assert!((error / ((3.0_f64 / 126.0).sqrt() / 2.0) - 1.0).abs() < 0.01, "{error}");
    assert!(against("wide.msh").unwrap_err().to_string().contains("wide.msh spans"));
    assert!(against("none.msh").unwrap_err().to_string().starts_with("study.ron:1:"));
    let mixed = on_squares(r#"sweeps: [(vary: Mesh(["a.msh", "wide.msh"]))]"#);
    assert!(mixed.unwrap_err().to_string().contains("wide.msh spans"));
}

#[test]
fn options_are_merged_wherever_a_study_changes_them() {
    let text = sweeps(
        r#"references: {"short": (options: (longest: 0.2))},
        sweeps: [(
            set: (options: (leak: 0)), vary: Option("longest", [0.3, 0.6]),
            against: Reference("short"),
        ), (
            name: "crossed", cross: (options: {"leak": [0, 1e-9]}),
        )]"#,
    );
    let (_, outcome) =
        study(&text.replace("tau: 0.5", "tau: 0.5, options: (panic: false, leak: 0.5)")).unwrap();
    let options: Vec<&str> = outcome.rows().map(|(.., row)| &*row.options).collect();
    let expected = ["0, longest: 0.3", "0, longest: 0.6", "0", "1e-9"];
    assert_eq!(options, expected.map(|rest| format!("(panic: false, leak: {rest})")));
    let sweep = &outcome.sweeps[0];
    assert_eq!((&*sweep.name, &*sweep.against), ("longest", "the same run with longest = 0.2"));
    // The steps are halved to 0.25 and not at all, against 0.125; the flux is 1 + τ.
    for (row, tau) in sweep.series[0].rows.iter().zip([0.25, 0.5]) {
        assert_close(row.errors[&Measure::FluxL1], (tau - 0.125) / 1.125);
        let reference = row.reference_summary.as_ref().unwrap();
        assert!(reference.input.contains("(panic: false, leak: 0, longest: 0.2)"));
    }
    let warnings = outcome.warnings();
    assert!(
        warnings[0].starts_with("sweep \"longest\", heap, longest = 0.3: 2 step(s)"),
        "{warnings:?}"
    );
    assert!(
        warnings[1].starts_with("reference of sweep \"longest\", heap, longest = 0.3: 6 step(s)")
    );
    assert_eq!(warnings.len(), 2);
}

#[test]
fn an_option_need_not_be_a_number_and_the_repose_has_no_orders() {
    let (_, outcome) = study(&sweeps(
        r#"sweeps: [
            (vary: Option("panic", [true, false]), against: Nothing),
            (vary: Repose([Slope(0.5), Degrees(45)])),
        ]"#,
    ))
    .unwrap();
    let rows: Vec<_> = outcome.rows().map(|(.., row)| row).collect();
    let found: Vec<_> =
        rows.iter().map(|row| (row.setting.as_deref().unwrap(), row.status())).collect();
    assert_eq!(found, [("true", "failed"), ("false", "ok"), ("0.5", "ok"), ("45°", "ok")]);
    assert_close(rows[3].repose, 1.0);
    assert!(rows[2].summary.as_ref().unwrap().input.contains("Slope(0.5)"));
    assert_eq!(outcome.sweeps[1].against, "nothing");
}

#[test]
fn errors_are_taken_at_each_time_and_in_norms_in_time() {
    let (tally, outcome) = study(&sweeps(
        r#"sweeps: [(
            vary: Tau([0.25, 0.125]), times: [0.25, 0.5],
            against: Formula(surface: "2 * t^2", flux: ("1", "0")),
            expect: [
                Order(measure: flux_l1, norm: L2, min: 0.99, max: 1.01),
                Error(measure: surface_l1, time: 0.5, max: 1e-9),
                Error(measure: surface_l1, time: 0.25, at: 0.25, max: 0.9),
            ],
        )]"#,
    ))
    .unwrap();
    let sweep = &outcome.sweeps[0];
    let passed: Vec<bool> = sweep.checks.iter().map(|check| check.passed).collect();
    assert_eq!((tally.computed, passed), (2, vec![true, true, true, false]));
    // The surface is t. At 0.25, 0.5 and 1 it is off by 1/8, 0 and 1 from 1/8, 1/2 and 2.
    let history: Vec<_> =
        sweep.history(0, 1).map(|(t, _, row)| (t, row.errors[&Measure::SurfaceL1])).collect();
    assert_eq!(history.iter().map(|entry| entry.0).collect::<Vec<_>>(), [0.25, 0.5, 1.0]);
    assert_close(history[0].1, 1.0);
    assert_close(history[2].1, 0.5);
    let squares = (1.0_f64 / 256.0 + 0.5) / (1.0 / 256.0 + 1.0 / 16.0 + 2.0);
    for (norm, expected) in
        [(TimeNorm::L1, 17.0 / 37.0), (TimeNorm::L2, squares.sqrt()), (TimeNorm::Linf, 0.5)]
    {
        let view = sweep.over_time.iter().find(|view| view.when == When::Over(norm)).unwrap();
        assert_close(view.series[0].rows[1].errors[&Measure::SurfaceL1], expected);
    }
}

#[test]
fn a_reference_is_compared_at_the_same_time_even_between_two_steps() {
    let (_, outcome) = study(&sweeps(
        r#"references: {"short": (tau: 0.1)},
        sweeps: [(times: [0.3, 1], against: Reference("short"))]"#,
    ))
    .unwrap();
    // The flux is 1 + τ, and the first step is cut to 0.3.
    let history: Vec<_> = outcome.sweeps[0].history(0, 0).collect();
    assert_eq!(history.len(), 2);
    for ((_, _, row), tau) in history.into_iter().zip([0.3, 0.5]) {
        assert_close(row.errors[&Measure::FluxL1], (tau - 0.1) / 1.1);
        assert!(row.errors[&Measure::SurfaceL1] < 1e-12);
    }
}

#[test]
fn a_formula_that_is_not_finite_between_the_centres_fails_its_run() {
    let (_, outcome) =
        study(&sweeps(r#"sweeps: [(against: Formula(surface: "sqrt(x - 0.1)"))]"#)).unwrap();
    assert!(
        matches!(&outcome.faults()[..], [fault] if fault.contains("is NaN at (0.0")),
        "{outcome}"
    );
}
