//! A study of one's own, through the program: formulas, times, the repose and a Gmsh file.

use sandflux_runner::Measure;

use crate::common::{CONE, Desk, FLAT, study};

/// Rain on a square table, whose surface is min(t, k0 · distance to the edge).
const RAIN: &str = r#"(
    case: (
        domain: Rectangle(min: (-1, -1), max: (1, 1)), sources: [Formula("1")],
        repose: Slope(0.5), scheme: "rt0", options: (tolerance: 1e-6), tau: 0.05, t_end: 0.3,
    ),
    sweeps: [(
        vary: H([0.4, 0.1]), times: [0.1, 0.3],
        against: Formula(surface: "min(t, 0.5 * (1 - max(abs(x), abs(y))))"),
        expect: [Order(measure: surface_l1, norm: L2, min: 1.2), Error(measure: surface_l1, time: 0.1, at: 0.1, max: 0.02)],
    )],
    figures: [(name: "cut", panels: [(view: Section, field: Surface)])],
)"#;

#[test]
fn errors_at_several_times_are_rows_of_the_results_and_a_plot() {
    let desk = Desk::with("s.ron", RAIN);
    assert!(desk.sandflux("study s.ron", 0).stderr.contains("2 computed"));
    let table = desk.table("out/s/results.csv");
    let column = |heading: &str| table.iter().map(|line| &*line[heading]).collect::<Vec<_>>();
    assert_eq!(column("time"), ["0.1", "0.3", "0.1", "0.3"]);
    assert_eq!(
        (column("t_end"), column("options")),
        (vec!["0.3"; 4], vec!["(tolerance: 1e-6)"; 4])
    );
    assert_eq!(column("flux_l1"), [""; 4]);
    assert_eq!(
        column("surface_l1_time_l2").iter().map(|cell| cell.is_empty()).collect::<Vec<_>>(),
        [true, false, true, false]
    );
    assert!(desk.read("out/s/figures/h-errors-in-time.svg").contains("rt0, h = 0.1"));
    assert!(desk.read("out/s/figures/cut.svg").contains(">exact<"));
    assert_eq!(desk.table("out/s/tables/h-in-time.csv").len(), 2 * (2 + 3));

    // A run that ends at the earlier time has the same errors.
    desk.write(
        "s.ron",
        &RAIN
            .replace("t_end: 0.3", "t_end: 0.1")
            .replace("0.1, 0.3", "0.1")
            .replace("min: 1.2", "min: 0"),
    );
    desk.sandflux("study s.ron", 0);
    let [early, alone] = [&table[2], &desk.table("out/s/results.csv")[1]]
        .map(|line| line["surface_l1"].parse::<f64>().unwrap());
    assert!((early - alone).abs() < 1e-9 * alone, "{early} and {alone}");
}

#[test]
fn each_repose_has_its_own_exact_cone() {
    let outcome = study(&format!(
        "case: ({FLAT}, h: 0.1, tau: 0.05), sweeps: [(
            vary: Repose([Slope(0.4), Degrees(35)]), expect: [Error(measure: surface_l1, max: 0.03)],
        )]"
    ));
    let series = &outcome.sweeps[0].series[0];
    let [gentle, steep] = [0, 1].map(|k| series.rows[k].summary.as_ref().unwrap().thickness.max);
    // The height of a cone of one volume goes with its slope to the power 2/3.
    let expected = (35_f64.to_radians().tan() / 0.4).powf(2.0 / 3.0);
    assert!((steep / gentle / expected - 1.0).abs() < 0.05, "{gentle} and {steep}");
    assert!(series.fitted.is_empty());
}

#[test]
fn exact_at_epsilon_says_which_slope_bound_it_assumes() {
    let outcome = study(&format!(
        "case: ({FLAT}, {CONE}, h: 0.3, tau: 0.1, epsilon: 0.1), sweeps: [(against: ExactAtEpsilon)]"
    ));
    assert!(outcome.to_string().contains("for the built-in M_ε"));
}

#[test]
fn a_mesh_that_lost_its_boundary_names_to_save_all_is_refused_only_if_they_are_used() {
    let desk = Desk::with(
        "yard.msh",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 5 \"back\"\n$EndPhysicalNames\n\
         $Nodes\n3\n1 0 0 0\n2 1 0 0\n3 0 1 0\n$EndNodes\n\
         $Elements\n2\n1 1 2 0 1 1 2\n2 2 2 0 1 1 2 3\n$EndElements\n",
    );
    let case =
        r#"(domain: Mesh("yard.msh"), sources: [Formula("1")], repose: Slope(1), t_end: 0.1)"#;
    desk.write("case.ron", case);
    desk.sandflux("run case.ron", 0);
    desk.write("case.ron", &case.replace("t_end", r#"boundary: {"back": Wall}, t_end"#));
    assert!(desk.sandflux("run case.ron", 2).stderr.contains("`Mesh.SaveAll`"));
    desk.write("yard.msh", &desk.read("yard.msh").replace("1 1 2 0 1", "1 1 2 5 1"));
    desk.sandflux("run case.ron", 0);
}

#[test]
fn a_sweep_over_cells_takes_its_orders_in_the_cells_that_its_runs_end_with() {
    let outcome = study(&format!(
        r#"case: ({FLAT}, h: 0.3, tau: 0.1), references: {{"uniform": (h: 0.07)}},
        sweeps: [(vary: Cells([700, 250]), against: Reference("uniform"))]"#
    ));
    let rows = &outcome.sweeps[0].series[0].rows;
    let [few, many] = [0, 1].map(|k| rows[k].summary.as_ref().unwrap().cells as f64);
    assert!(150.0 < few && few <= 250.0 && 400.0 < many && many <= 700.0, "{few} and {many}");
    let measure = Measure::SurfaceL1;
    let expected = 2.0 * (rows[0].errors[&measure] / rows[1].errors[&measure]).log(many / few);
    assert!((rows[1].orders[&measure] / expected - 1.0).abs() < 0.02);
    assert!(!rows[0].reference_summary.as_ref().unwrap().input.contains("adapt"));
}

/// In one step from bare ground, the mean flux through a circle is what fell inside it, less the
/// share s²·(3 − 2s) that stays there, where s is its share of the cone's radius.
#[test]
fn the_mean_flux_of_a_step_is_that_which_builds_the_cone() {
    let size = "(min(25 * (x^2 + y^2), 1) - S^2 * (3 - 2 * S)) / (2 * pi * max(x^2 + y^2, 1e-30))"
        .replace('S', "min(hypot(x, y) / 0.6203504909, 1)");
    let outcome = study(&format!(
        r#"case: ({FLAT}, h: 0.08, tau: 0.1), sweeps: [
            (name: "built in", exact_flux: StepMean),
            (name: "by hand", against: Formula(surface: "0", flux: ("x * {size}", "y * {size}"))),
            (name: "at the end"),
            (name: "scaled", exact_flux: StepMean,
                against: Formula(surface: "0", flux: ("300 * t^2 * x * {size}", "300 * t^2 * y * {size}"))),
        ]"#
    ));
    let errors = [0, 1, 2, 3].map(|k| &outcome.sweeps[k].series[0].rows[0].errors);
    let [mean, by_hand, at_end, scaled] = errors.map(|errors| errors[&Measure::FluxL1]);
    assert!((mean - by_hand).abs() < 2e-4 && (scaled - by_hand).abs() < 1e-6, "{outcome}");
    assert!(at_end > 3.0 * mean, "{outcome}");
    assert_eq!(errors[0][&Measure::FluxRecoveredL1], errors[2][&Measure::FluxRecoveredL1]);
}

#[test]
fn a_flux_that_a_sweep_cannot_have_is_refused() {
    let moving = "domain: Disk(radius: 1), repose: Slope(0.4), t_end: 1, h: 0.3,
        sources: [Moving(path: [(0, (0, 0)), (1, (0.4, 0))], rate: 0.01)]";
    for (sweep, words) in [
        ("exact_flux: StepMean", "errors are against nothing"),
        ("against: Exact, measures: [flux_l1]", "needs the exact `flux`"),
    ] {
        let desk = Desk::with("s.ron", &format!("(case: ({moving}), sweeps: [({sweep})])"));
        assert!(desk.sandflux("study s.ron", 2).stderr.contains(words));
    }
}
