//! Runs and checkpoints that an earlier build stored.

use std::fs;

use crate::common::{Desk, root};

/// A desk with a study of `tests/released` as `s.ron`, and a copy of its store.
fn released(study: &str, results: &str) -> Desk {
    let from = root().join("tests/released");
    let desk = Desk::with("s.ron", &fs::read_to_string(from.join(study)).unwrap());
    if let Ok(terrain) = fs::read_to_string(from.join(study).with_file_name("slope.asc")) {
        desk.write("slope.asc", &terrain);
    }
    let store = desk.path("out/s/sandflux-store");
    fs::create_dir_all(&store).unwrap();
    for file in fs::read_dir(from.join(results).join("sandflux-store")).unwrap().flatten() {
        fs::write(store.join(file.file_name()), fs::read(file.path()).unwrap()).unwrap();
    }
    desk
}

#[track_caller]
fn assert_close(found: &str, expected: &str, share: f64) {
    match (found.parse::<f64>(), expected.parse::<f64>()) {
        (Ok(a), Ok(b)) => assert!((a - b).abs() <= share * b.abs(), "{a}, not {b}"),
        _ => assert_eq!(found, expected),
    }
}

/// Holds every value of a release's table to today's.
#[track_caller]
fn assert_same_table(desk: &Desk, results: &str) {
    let file = root().join("tests/released").join(results).join("results.csv");
    desk.write("old.csv", &fs::read_to_string(file).unwrap());
    let (old, new) = (desk.table("old.csv"), desk.table("out/s/results.csv"));
    assert_eq!(old.len(), new.len());
    for (old, new) in old.iter().zip(&new) {
        old.iter().for_each(|(heading, value)| assert_close(&new[heading], value, 1e-9));
    }
}

#[test]
fn every_released_study_is_collected_and_reused_whole() {
    for (folder, study, runs) in [
        ("5ba0a69", "terrain", 3),
        ("813ef63", "study", 13),
        ("76568e6", "study", 8),
        ("defaults", "study", 2),
    ] {
        let results = format!("{folder}/results");
        let desk = released(&format!("{folder}/{study}.ron"), &results);
        let ending = desk.sandflux("study s.ron --dry-run", 0);
        assert!(ending.stderr.contains(&format!("stored {runs} of these runs")), "{ending:?}");
        assert!(desk.sandflux("study s.ron --dry-run --reuse", 0).stdout.contains(" 0 to compute"));
        for flag in ["--collect", "--reuse"] {
            let log = desk.sandflux(&format!("study s.ron {flag}"), 0).stderr;
            assert!(
                log.contains(&format!("all {runs} run(s) were stored by another build")),
                "{log}"
            );
            assert_same_table(&desk, &results);
        }
    }
}

#[test]
fn a_series_keeps_its_former_scheme_until_it_is_computed_anew() {
    let desk = released("5ba0a69/terrain.ron", "5ba0a69/results");
    let schemes = |flags: &str| -> Vec<String> {
        desk.sandflux(&format!("study s.ron {flags}"), 0);
        desk.table("out/s/results.csv").iter().map(|line| line["scheme"].clone()).collect()
    };
    desk.write("s.ron", &desk.read("s.ron").replace("H([2,", "H([3, 2,"));
    assert_eq!(schemes("--reuse"), ["rt0-upwind"; 4]);
    assert_eq!(schemes(""), ["march"; 4]);
    assert_eq!(schemes("--collect"), ["march"; 4]);
}

#[test]
fn a_sweep_in_r_on_terrain_has_one_scheme_down_to_one() {
    let desk = released("defaults/study.ron", "defaults/results");
    let sweeps = r#"references: {"rigid": (r: 1)}, sweeps: [
        (vary: R([1.1, 1]), set: (h: 4)), (name: "b", set: (h: 3, r: 1.1), against: Reference("rigid"))]"#;
    desk.write("s.ron", &desk.read("s.ron").replace("sweeps: [(vary: H([4, 3]))]", sweeps));
    assert!(desk.sandflux("study s.ron --reuse", 0).stderr.contains("2 computed, 2 reused"));
    assert!(!desk.read("out/s/results.json").contains("march"));
}

#[test]
fn the_case_of_a_released_pour_runs() {
    let desk = released("813ef63/pour.ron", "813ef63/results");
    desk.sandflux("run s.ron --out o", 0);
    let summary: sandflux::Summary = serde_json::from_str(&desk.read("o/summary.json")).unwrap();
    // `rt0` gives this volume at h = 0.3. The release gave 72.6.
    assert!((summary.volume.kept / 58.8 - 1.0).abs() < 0.1, "{summary}");
    assert!(summary.turns_at_height == 2 && summary.pile.unwrap().tonnage.is_some());
}

#[test]
fn a_released_snapshot_is_read_and_fits_the_runs_that_it_was_taken_of() {
    let desk = released("76568e6/study.ron", "76568e6/results");
    desk.sandflux("study s.ron --collect --snapshot s.snap --accept", 0);
    let read = |path| sandflux::study::Snapshot::read(path, &Default::default()).unwrap();
    let (found, recorded) = (desk.path("s.snap"), root().join("tests/released/76568e6/study.snap"));
    assert_eq!(read(&found).differences(&read(&recorded)), [""; 0]);
}

#[test]
fn the_case_of_a_released_design_runs() {
    let desk = released("76568e6/design.ron", "76568e6/results");
    desk.sandflux("run s.ron --out o", 0);
    let summary: sandflux::Summary = serde_json::from_str(&desk.read("o/summary.json")).unwrap();
    // The release gave this volume.
    assert!((summary.volume.kept / 340.33 - 1.0).abs() < 0.005, "{summary}");
}

#[test]
fn a_moving_source_goes_on_in_shorter_steps_from_its_checkpoint() {
    let desk = released("defaults/moving.ron", "defaults/results");
    let log = desk.sandflux("run s.ron --reuse", 0).stderr;
    assert!(log.contains("resuming from a checkpoint"), "{log}");
    let steps = desk.table("out/s/steps.csv");
    assert_close(&steps.last().unwrap()["poured"], "0.05", 1e-9);
    assert!(steps.len() > 30, "{}", steps.len());
}

#[test]
fn collect_opens_the_runs_of_the_release_and_says_whose_they_are() {
    let desk = released("study.ron", "results");
    let log = desk.sandflux("study s.ron --collect", 0).stderr;
    assert!(log.contains("all 4 run(s) were stored by another build, Sandflux 0.1.0"), "{log}");
    assert!(desk.read("out/s/report.html").contains("stored by another build"));
    assert_same_table(&desk, "results");
    desk.sandflux("study s.ron --collect --no-reuse", 1);

    // They may be recorded, but they do not show that this build keeps to a snapshot.
    desk.sandflux("study s.ron --collect --snapshot s.snap --accept", 0);
    assert!(
        desk.sandflux("study s.ron --collect --snapshot s.snap", 1)
            .stderr
            .contains("do not test this one")
    );
    assert!(desk.sandflux("study s.ron --snapshot s.snap", 0).stderr.contains("4 computed"));
}

#[test]
fn a_study_takes_up_those_runs_only_if_asked_and_only_for_the_same_input() {
    let desk = released("study.ron", "results");
    let ending = desk.sandflux("study s.ron --dry-run", 0);
    assert!(
        ending.stdout.contains("4 to compute") && ending.stderr.contains("--reuse"),
        "{ending:?}"
    );
    let text = desk.read("s.ron");
    desk.write("s.ron", &text.replace("Slope(0.4)", "Slope(0.41)"));
    assert!(desk.sandflux("study s.ron --dry-run --reuse", 0).stdout.contains("4 to compute"));

    desk.write("s.ron", &text.replace("0.3, 0.2", "0.4, 0.3, 0.2"));
    let log = desk.sandflux("study s.ron --reuse", 0).stderr;
    assert!(
        log.contains("2 computed, 4 reused") && log.contains("4 of 6 runs were stored by"),
        "{log}"
    );
    let ours = || -> Vec<bool> {
        desk.table("out/s/results.csv").iter().map(|line| !line["build"].is_empty()).collect()
    };
    assert_eq!(ours(), [true, false, false, true, false, false]);
    assert!(desk.sandflux("study s.ron", 0).stderr.contains("4 computed, 2 reused"));
    assert!(!desk.sandflux("study s.ron --collect", 0).stderr.contains("another build"));
    assert_eq!(ours(), [true; 6]);
}

#[test]
fn a_study_goes_on_from_the_checkpoints_of_the_release() {
    let desk = released("interrupted.ron", "interrupted");
    desk.sandflux("study s.ron --out whole", 0);
    let log = desk.sandflux("study s.ron --reuse", 0).stderr;
    assert_eq!(log.matches("resuming from a checkpoint").count(), 2, "{log}");
    assert_eq!(log.matches("step(s) are from another build, Sandflux 0.1.0").count(), 2, "{log}");
    for (whole, resumed) in
        desk.table("whole/results.csv").iter().zip(desk.table("out/s/results.csv"))
    {
        for heading in ["status", "steps", "build", "kept", "peak_thickness"] {
            assert_close(&resumed[heading], &whole[heading], 1e-3);
        }
    }
}
