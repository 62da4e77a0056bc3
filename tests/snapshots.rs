//! `study --snapshot`, and the small studies in `snapshots` that it holds to their errors.
//!
//! `cargo xtask snapshots` records those that no longer match.

use insta::Snapshot;

use crate::common::{Desk, FLAT};

macro_rules! held {
    ($($test:ident $name:literal,)*) => {$(
        #[test]
        fn $test() {
            let desk = Desk::with("s.ron", include_str!(concat!("snapshots/", $name, ".ron")));
            desk.write("s.snap", include_str!(concat!("snapshots/", $name, ".snap")));
            desk.sandflux("study s.ron --snapshot s.snap", 0);
        }
    )*};
}

held! { in_h "h", in_r "r", in_tau "tau", in_epsilon "epsilon", }

const COMPARE: &str = "study s.ron --snapshot s.snap";
const ACCEPT: &str = "study s.ron --snapshot s.snap --accept";

/// The finer run has no errors, since it is the reference.
fn small(keys: &str) -> String {
    let sweep = "vary: H([0.4, 0.3]), against: Finest, times: [0.05]";
    format!("(case: ({FLAT}, tau: 0.05), sweeps: [({sweep})], {keys})")
}

#[test]
fn a_changed_solver_is_shown_by_run_and_measure_with_both_values() {
    let desk = Desk::with("s.ron", &small(""));
    assert!(desk.sandflux(COMPARE, 1).stderr.contains("record it with --accept"));
    assert!(!desk.path("s.snap").exists());
    desk.sandflux(ACCEPT, 0);
    let recorded = desk.read("s.snap");
    let body = Snapshot::from_file(&desk.path("s.snap")).unwrap().as_text().unwrap().to_string();
    assert!(
        body.starts_with("sweep \"h\", rt0, h = 0.4:  surface_l1 ") && body.lines().count() == 3,
        "{body}"
    );

    desk.write("s.ron", &small("").replace("tau: 0.05", "tau: 0.05, r: 1.05"));
    let log = desk.sandflux(COMPARE, 1).stderr;
    assert_eq!(desk.read("s.snap"), recorded);
    desk.sandflux(ACCEPT, 0);
    let peak = |text: &str| text.split("peak_thickness ").nth(1).unwrap()[..8].to_owned();
    let (old, new) = (peak(&recorded), peak(&desk.read("s.snap")));
    assert!(
        log.contains(&format!("sweep \"h\", rt0, h = 0.3: peak_thickness was {old}, and is {new}")),
        "{log}"
    );
}

#[test]
fn any_one_value_may_move_by_the_tolerance_and_no_further() {
    use sandflux_runner::study::{Shard, Snapshot, Study};

    let (desk, runner) = (Desk::with("empty", ""), crate::common::runner());
    let store = sandflux_runner::Store::new(&desk.path("out"));
    for (keys, tolerance) in [("", 0.01), ("snapshot: (tolerance: 1e-7)", 1e-7)] {
        let study = Study::parse("s", &small(keys), &desk.path(""), runner.limits()).unwrap();
        let plan = study.plan(&runner).unwrap();
        plan.execute(&store, Shard::WHOLE, &|_| ()).unwrap();
        let found = Snapshot::of(&study, &plan.collect(&store));
        let differences = |text: &str| {
            desk.write("s.snap", text);
            found.differences(&Snapshot::read(&desk.path("s.snap"), runner.limits()).unwrap())
        };
        let text = found.to_string();
        let values: Vec<&str> = text
            .split_whitespace()
            .filter(|w| w.contains('e') && w.parse::<f64>().is_ok())
            .collect();
        assert_eq!(values.len(), 7, "{text}");
        for (value, moved) in
            values.iter().flat_map(|v| [-1.2, -0.8, 0.8, 1.2_f64].map(|moved| (v, moved)))
        {
            let changed = value.parse::<f64>().unwrap() * (1.0 + moved * tolerance);
            let count = differences(&text.replacen(value, &changed.to_string(), 1)).len();
            assert_eq!(count, usize::from(moved.abs() > 1.0), "{value}, moved by {moved}");
        }
        assert_eq!(differences(&format!("\u{feff}{}", text.replace('\n', "\r\n"))), [""; 0]);
        assert_eq!(differences(&text.replacen("flux_l1", "flux_l2", 1)).len(), 2);
        assert_eq!(differences(&text.replacen("rt0", "p1", 1)).len(), 2);
    }
}

#[test]
fn neither_a_failed_run_nor_a_slip_of_the_hand_is_recorded() {
    let desk = Desk::with("s.ron", &small(""));
    assert!(
        desk.sandflux("study s.ron --snapshot s.ron --accept", 2)
            .stderr
            .contains("not the snapshot")
    );
    assert_eq!(desk.read("s.ron"), small(""));
    let damaged = include_str!("snapshots/h.snap").replace("7.185e-2", "7,185e-2");
    desk.write("s.snap", &damaged);
    assert!(desk.sandflux(COMPARE, 2).stderr.contains("s.snap:4:"));
    desk.write("s.ron", &small("").replace("tau: 0.05", "tau: 0.05, options: (max_iterations: 1)"));
    assert!(desk.sandflux(ACCEPT, 1).stderr.contains("is not recorded"));
    assert_eq!(desk.read("s.snap"), damaged);
}
