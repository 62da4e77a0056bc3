//! Runs and checkpoints that an earlier build stored.

use std::fs;

use crate::common::{Desk, root};

/// A desk with a study of `tests/released` as `s.ron`, and a copy of its store.
fn released(study: &str, results: &str) -> Desk {
    let from = root().join("tests/released");
    let desk = Desk::with("s.ron", &fs::read_to_string(from.join(study)).unwrap());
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

#[test]
fn collect_opens_the_runs_of_the_release_and_says_whose_they_are() {
    let desk = released("study.ron", "results");
    let log = desk.sandflux("study s.ron --collect", 0).stderr;
    assert!(log.contains("all 4 run(s) were stored by another build, Sandflux 0.1.0"), "{log}");
    assert!(desk.read("out/s/report.html").contains("stored by another build"));
    desk.write("old.csv", include_str!("released/results/results.csv"));
    let (old, new) = (desk.table("old.csv"), desk.table("out/s/results.csv"));
    assert_eq!(new.len(), 4);
    for (old, new) in old.iter().zip(&new) {
        old.iter().for_each(|(heading, value)| assert_close(&new[heading], value, 1e-9));
    }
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
