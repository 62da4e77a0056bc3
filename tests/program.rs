//! The program's commands, files and exit statuses.

use crate::common::{Desk, FLAT};

fn small_case(keys: &str) -> String {
    format!("({FLAT}, h: 0.2, tau: 0.05, {keys})")
}

pub fn small_study(keys: &str) -> String {
    let sweep = format!("vary: H([0.25, 0.125]), {keys}");
    format!(r#"(case: {}, schemes: ["p1", "rt0"], sweeps: [({sweep})])"#, small_case(""))
}

#[test]
fn a_run_writes_its_files_and_touches_no_others() {
    let desk = Desk::with("pile.ron", &small_case(r#"scheme: "p1""#));
    desk.write("out/pile/notes.txt", "mine");
    let ending = desk.sandflux("run pile.ron", 0);
    assert!(ending.stdout.contains("0.1 poured") && ending.stderr.is_empty(), "{ending:?}");
    let summary: serde_json::Value =
        serde_json::from_str(&desk.read("out/pile/summary.json")).unwrap();
    assert_eq!((&summary["format"], &summary["steps"]), (&1.into(), &2.into()));
    assert_eq!(summary["version"], env!("CARGO_PKG_VERSION"));
    assert!((summary["volume"]["kept"].as_f64().unwrap() - 0.1).abs() < 1e-10);
    assert_eq!(desk.table("out/pile/steps.csv")[1]["time"], "0.1");
    let fields = desk.read("out/pile/final.vtu");
    for name in ["surface", "support", "thickness", "flux", "lambda"] {
        assert!(fields.contains(&format!("Name=\"{name}\"")), "{name}");
    }
    assert_eq!(desk.read("out/pile/series.pvd").matches(".vtu").count(), 3);
    assert!(desk.path("out/pile/report.html").is_file());
    assert_eq!(desk.read("out/pile/notes.txt"), "mine");
    assert!(!desk.path("out/pile/sandflux-store").exists());
    assert!(desk.sandflux("run pile.ron -vv --threads 1", 0).stderr.contains("time=0.05"));
}

#[test]
fn bad_input_exits_with_two_and_a_failed_solve_with_one_and_neither_harms_earlier_output() {
    let desk = Desk::with("pile.ron", &small_case(""));
    desk.sandflux("run pile.ron --out results", 0);
    let summary = desk.read("results/summary.json");
    for (keys, flags, status, words) in [
        (r#"scheme: "rto""#, "", 2, "did you mean `rt0`"),
        ("", "--max-steps 1", 2, "--max-steps"),
        ("", "--max-cells 10", 2, "--max-cells"),
        ("", "--threads 0", 2, "--threads"),
        ("options: (max_iterations: 1)", "", 1, "did not solve step 1"),
    ] {
        desk.write("pile.ron", &small_case(keys));
        let ending = desk.sandflux(&format!("run pile.ron --out results {flags}"), status);
        assert!(ending.stderr.contains(words) && ending.stdout.is_empty(), "{ending:?}");
        assert_eq!(desk.read("results/summary.json"), summary);
    }
    assert!(desk.sandflux("run absent.ron", 2).stderr.contains("absent.ron"));
    assert!(desk.sandflux("run pile.ron --out pile.ron", 2).stderr.contains("not a folder"));
}

#[test]
fn a_study_writes_its_tables_and_a_missed_expectation_exits_with_one() {
    let desk = Desk::with("s.ron", &small_study("expect: [Order(measure: surface_l1, min: 1)]"));
    assert!(desk.sandflux("study s.ron", 0).stderr.contains("4 computed, 0 reused"));
    let table = desk.table("out/s/results.csv");
    let error = |row: usize| table[row]["surface_l1"].parse::<f64>().unwrap();
    let order: f64 = table[3]["surface_l1_order"].parse().unwrap();
    assert!((order - (error(2) / error(3)).log2()).abs() < 1e-12);
    assert!(desk.path("out/s/report.html").is_file());
    assert!(desk.read("out/s/results.json").contains("h: 0.125"));

    desk.write("s.ron", &small_study("expect: [Order(measure: surface_l1, min: 5)]"));
    let ending = desk.sandflux("study s.ron", 1);
    assert!(ending.stdout.contains("MISSED") && ending.stderr.contains("0 computed, 4 reused"));
    assert_eq!(desk.table("out/s/results.csv"), table);
}

#[test]
fn shipped_studies_work_by_name_anywhere() {
    let desk = Desk::with("convergence/notes.txt", "");
    assert!(desk.sandflux("study convergence --dry-run", 0).stdout.contains("to compute"));
    assert!(desk.sandflux("study convergance", 2).stderr.contains("did you mean `convergence`"));
}

#[test]
fn schemes_lists_solvers_and_options_and_help_has_examples() {
    let desk = Desk::with("empty", "");
    let listing = desk.sandflux("schemes", 0).stdout;
    for word in ["p1:", "rt0:", "rt0-upwind:", "alg2", "picard", "rho"] {
        assert!(listing.contains(word), "{word}");
    }
    for command in ["", "run", "study"] {
        assert!(desk.sandflux(&format!("{command} --help"), 0).stdout.contains("Examples:"));
    }
}

#[cfg(unix)]
#[test]
fn absurd_sizes_are_refused_under_a_cap_on_memory() {
    let desk = Desk::with(
        "huge.msh",
        "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n1000000000000\n1 0 0 0\n",
    );
    let on_mesh = r#"domain: Mesh("huge.msh"), repose: Slope(0.4), t_end: 1"#;
    for (keys, flag) in [
        (format!("{FLAT}, h: 1e-7, tau: 0.05"), "--max-cells"),
        (format!("{FLAT}, h: 0.2, tau: 1e-14"), "--max-steps"),
        (on_mesh.into(), "--max-cells"),
    ] {
        desk.write("case.ron", &format!("({keys})"));
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            r#"ulimit -v 4194304; exec "$0" run case.ron --threads 2"#,
            env!("CARGO_BIN_EXE_sandflux"),
        ]);
        let ending =
            crate::common::Ending::from(shell.current_dir(desk.path("")).output().unwrap());
        assert!(ending.status == Some(2) && ending.stderr.contains(flag), "{ending:?}");
    }
}

#[test]
fn digging_deep_draws_a_warning_that_upwind_does_not() {
    let ridge = r#"domain: Disk(radius: 1), support: Formula("max(1 - 2 * hypot(x, y), 0)"), repose: Slope(0.4),
        sources: [Point(at: (0.1, 0), rate: 0.1)], h: 0.2, tau: 0.05, t_end: 0.1"#;
    for (scheme, warns) in [(r#""rt0", epsilon: 0.05"#, true), (r#""rt0-upwind""#, false)] {
        let summary = crate::common::solve(&format!("{ridge}, scheme: {scheme}")).summary;
        assert_eq!(
            summary.warnings.iter().any(|warning| warning.contains("dug")),
            warns,
            "{summary}"
        );
    }
}

#[test]
fn a_terrains_projection_file_is_part_of_the_runs_key() {
    let grid = format!(
        "ncols 9\nnrows 9\nxllcorner 5000\nyllcorner 5000\ncellsize 1\n{}",
        "7 ".repeat(81)
    );
    let desk = Desk::with("site.asc", &grid);
    let keys = ["Meter\",1.0", "Foot_US\",0.3048006096012192"].map(|unit| {
        desk.write("site.prj", &format!("PROJCS[\"site\",UNIT[\"{unit}]]"));
        desk.sandflux("pour site.asc --at 5004,5004 --volume 5 --angle 30", 0);
        serde_json::from_str::<serde_json::Value>(&desk.read("out/site/summary.json")).unwrap()
                ["key"]
                .clone()
    });
    assert_ne!(keys[0], keys[1]);
}

#[test]
fn the_limit_on_cells_holds_for_an_outline_finer_than_h() {
    let corners: Vec<_> =
        (0..500).map(|k| (f64::from(k) * std::f64::consts::TAU / 500.0).sin_cos()).collect();
    let case = small_case("").replace("Disk(radius: 1)", &format!("Polygon(outline: {corners:?})"));
    let ending = Desk::with("case.ron", &case).sandflux("run case.ron --max-cells 400", 2);
    assert!(ending.stderr.contains("--max-cells"), "{}", ending.stderr);
}

#[test]
fn a_shorter_series_leaves_no_frames_of_the_last() {
    let desk = Desk::with("pile.ron", &small_case("").replace("tau: 0.05", "tau: 0.02"));
    desk.sandflux("run pile.ron", 0);
    desk.write("out/pile/series/frame-0005.vtu", "mine");
    desk.write("pile.ron", &small_case(""));
    desk.sandflux("run pile.ron", 0);
    let exists = |index| desk.path(&format!("out/pile/series/frame-000{index}.vtu")).exists();
    assert_eq!([0, 1, 2, 3, 4, 5].map(exists), [true, true, false, false, false, true]);
}
