//! A small version of each sweep of the convergence study, held to its recorded errors.
//!
//! `cargo xtask snapshots` rewrites those that no longer match.

use insta::Snapshot;
use sandflux_runner::Measure;
use sandflux_snapshot::settings;

use crate::common::{CONE, FLAT, SCHEMES, study};

/// The flux of `p1` is not unique, so only its weak error is recorded.
fn check(name: &str, case: &str, sweep: &str) {
    let outcome = study(&format!(
        r#"case: ({FLAT}, {case}), schemes: {SCHEMES:?}, sweeps: [({sweep})],
        references: {{"r": (r: 1), "tau": (tau: 0.00625)}}"#
    ));
    let mut text = String::new();
    for (_, series, row) in outcome.rows() {
        let flux = if series.scheme == "p1" { Measure::FluxWeak } else { Measure::FluxL1 };
        text += &format!("{:<10} {name}={:<5}", series.label, row.value.unwrap());
        for measure in [Measure::SurfaceL1, Measure::SurfaceL1Integrated, flux] {
            text += &format!("  {} {:.3e}", measure.name(), row.errors[&measure]);
        }
        text.push('\n');
    }
    settings().bind(|| insta::assert_snapshot!(name, text));
}

#[test]
fn in_h() {
    check("h", "tau: 0.02", "vary: H([0.2, 0.1]), against: Exact");
}

#[test]
fn in_r() {
    check("r", "h: 0.125, tau: 0.025", r#"vary: R([1.2, 1.1]), against: Reference("r")"#);
}

#[test]
fn in_tau() {
    check("tau", "h: 0.125", r#"vary: Tau([0.1, 0.05]), against: Reference("tau")"#);
}

#[test]
fn in_epsilon() {
    let case = format!("{CONE}, h: 0.1, tau: 0.025");
    check("epsilon", &case, "vary: Epsilon([0.1, 0.05]), against: Exact");
}

#[test]
fn a_change_of_five_per_cent_in_any_one_error_fails_the_comparison() {
    let text = include_str!("snapshots/h.snap");
    let folder = tempfile::tempdir().unwrap();
    let load = |text: &str| {
        std::fs::write(folder.path().join("h.snap"), text).unwrap();
        Snapshot::from_file(&folder.path().join("h.snap")).unwrap()
    };
    let recorded = load(text);
    let errors: Vec<&str> = text.split_whitespace().filter(|w| w.parse::<f64>().is_ok()).collect();
    assert!(errors.len() >= 18);
    for error in errors {
        for (factor, matches) in [(1.05, false), (0.95, false), (1.001, true)] {
            let changed = (error.parse::<f64>().unwrap() * factor).to_string();
            let changed = load(&text.replacen(error, &changed, 1));
            assert_eq!(
                settings().comparator().matches(&recorded, &changed),
                matches,
                "{error} × {factor}"
            );
        }
    }
    assert!(!settings().comparator().matches(&recorded, &load(&text.replace("rt0", "p1"))));
}
