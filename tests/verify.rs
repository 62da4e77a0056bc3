//! `--verify`, and the estimate that every run gives, against true errors.

use sandflux::study::{Shard, Study};
use sandflux::{Case, Measure, Sandflux, Store, Summary, Verified};

use crate::common::{CONE, Desk, FLAT, root, runner, solve};

/// Holds the verified errors of each run of a study to 0.5 to 3 times the true ones, where those
/// are over 0.5%. Gives the number that it held.
fn hold(study: &Study, sandflux: &Sandflux, store: &Store) -> usize {
    let (runner, mut ratios) = (sandflux.runner(), Vec::new());
    let plan = study.plan(runner).unwrap();
    plan.execute(store, Shard::WHOLE, &|_| ()).unwrap();
    for (sweep, series, row) in plan.collect(store).rows() {
        let run = row.load().unwrap();
        let case = Case::parse("", &run.summary.input, &root(), runner.limits()).unwrap();
        let Verified { thickness, flux, .. } = runner.verify(&case, &run).unwrap();
        for (measure, found) in [(Measure::ThicknessL1, Some(thickness)), (Measure::FluxL1, flux)] {
            if let Some(truth) = row.errors.get(&measure).filter(|&&truth| truth > 0.005) {
                let ratio = found.unwrap() / truth;
                println!(
                    "{}, {}: {} is {truth:.4}, times {ratio:.2}",
                    sweep.name,
                    series.label,
                    measure.name()
                );
                ratios.push(ratio);
            }
        }
    }
    assert!(ratios.iter().all(|ratio| (0.5..=3.0).contains(ratio)), "{ratios:.2?}");
    ratios.len()
}

fn with_plugins() -> Sandflux {
    let plugins = ["cr", "rt1"].map(|name| std::env::current_exe().unwrap().with_file_name(name));
    Sandflux::with_plugins(&plugins).unwrap()
}

#[test]
#[ignore = "takes a minute"]
fn the_benchmarks_are_verified() {
    let store = Store::new(&std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("benchmarks"));
    let study = Study::read(&root().join("experiments/benchmarks.ron"), runner().limits()).unwrap();
    assert!(hold(&study, &with_plugins(), &store) > 40);
}

const TABLE: &str = r#"domain: Polygon(outline: [(0, 0), (0.5, 0), (1, 0), (1, 1), (0, 1)]),
    boundary: {"side 1": Open, "*": Wall}, sources: [Formula("1")], repose: Slope(0.4), t_end: 1"#;

#[test]
fn smooth_singular_and_adapted_runs_are_verified_whatever_their_scheme() {
    let text = format!(
        r#"(cases: {{"cone": ({FLAT}, {CONE}, h: 0.09), "table": ({TABLE}, h: 0.07, tau: 0.25)}},
        schemes: ["rt0", "cr"], sweeps: [
            (case: "cone"), (case: "table", against: Exact),
            (name: "adapted", case: "table", against: Exact, set: (h: 0.15, cells: 600))])"#
    );
    let (study, folder) = (
        Study::parse("", &text, &root(), runner().limits()).unwrap(),
        tempfile::tempdir().unwrap(),
    );
    assert_eq!(hold(&study, &with_plugins(), &Store::new(folder.path())), 12);
}

fn verified(desk: &Desk) -> Verified {
    assert!(desk.sandflux("run c.ron --verify --brief", 0).stdout.contains("verified   thickness"));
    serde_json::from_str::<Summary>(&desk.read("out/c/summary.json")).unwrap().verified.unwrap()
}

/// The mesh of an L is read from a file, so it can only be refined.
#[test]
fn a_mesh_from_a_file_is_verified_on_a_finer_one() {
    let mesh = root().join("tests/reference/l-shape-rt0.msh");
    let case = format!(
        r#"domain: Mesh({mesh:?}), sources: [Formula("1")], repose: Slope(0.4), tau: 1, t_end: 2"#
    );
    let outcome = crate::common::study(&format!("case: ({case}), sweeps: [(against: Exact)]"));
    let truth = &outcome.sweeps[0].series[0].rows[0].errors;
    let desk = Desk::with("c.ron", &format!("({case})"));
    let Verified { thickness, flux, .. } = verified(&desk);
    let ratios =
        [thickness / truth[&Measure::ThicknessL1], flux.unwrap() / truth[&Measure::FluxL1]];
    assert!(ratios.iter().all(|ratio| (0.5..=3.0).contains(ratio)), "{ratios:?}");
    let refusal = desk.sandflux("run c.ron --verify --max-cells 2000", 2).stderr;
    assert!(refusal.contains("to verify a run on this mesh"), "{refusal}");
}

#[test]
fn elements_on_terrain_are_verified_and_sand_at_rest_has_no_flux_to_verify() {
    let terrain = root().join("tests/released/813ef63/slope.asc");
    let case = |keys: &str| {
        format!(
            r#"(domain: Terrain({terrain:?}), repose: Degrees(34), scheme: "rt0", t_end: 200, {keys}
            sources: [During(until: 100, source: Point(at: (10.2, 9.7), rate: 1))])"#
        )
    };
    let [rest, height] =
        ["", "until_height: 2.5,"].map(|keys| verified(&Desk::with("c.ron", &case(keys))));
    assert!((0.01..0.2).contains(&rest.thickness) && rest.flux.is_none(), "{rest:?}");
    assert!((0.01..0.4).contains(&height.thickness) && height.flux.is_some(), "{height:?}");
}

#[test]
fn the_estimate_is_called_a_lower_bound_only_where_the_flux_is_singular() {
    let l = r#"domain: Polygon(outline: [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]),
        sources: [Formula("1")], repose: Slope(0.4), t_end: 1"#;
    for (case, singular) in
        [(TABLE, true), (l, true), (FLAT, false), (&format!("{FLAT}, {CONE}"), false)]
    {
        let summary = solve(&format!("{case}, h: 0.08")).summary;
        assert_eq!(summary.to_string().contains("only a lower bound"), singular, "{summary}");
    }
}

/// Rain fills a hollow in a hill. The lake is shallow beside the default ε of `rt0`.
#[test]
fn a_pile_that_is_largely_the_film_of_epsilon_draws_a_warning() {
    let outcome = crate::common::study(
        r#"case: (
            domain: Rectangle(min: (0, 0), max: (1, 1)), sources: [Formula("1")], repose: Slope(0.01),
            support: Formula("1.8 * x * (1 - x) * y * (1 - y) - 0.12 * exp(-30 * ((x - 0.45)^2 + (y - 0.55)^2))"),
            h: 0.06, t_end: 0.15),
        schemes: ["rt0", (scheme: "rt0-upwind", epsilon: 0.001), "march"],
        sweeps: [(against: Exact, measures: [thickness_l1])]"#,
    );
    let warnings = outcome.warnings();
    let is_told = |label: &str| {
        warnings.iter().any(|text| text.contains(&format!("{label}: ")) && text.contains("film"))
    };
    let verdicts = outcome.sweeps[0]
        .series
        .iter()
        .map(|series| (is_told(&series.label), series.rows[0].errors[&Measure::ThicknessL1] > 0.1));
    assert_eq!(Vec::from_iter(verdicts), [(true, true), (false, false), (false, false)]);
}
