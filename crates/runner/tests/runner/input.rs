//! Bad cases and studies: each is refused at its spot, and none panics.

#[path = "../../../engine/src/fuzz.rs"]
mod fuzz;

use std::path::Path;

use sandflux_runner::study::{Snapshot, Study};
use sandflux_runner::{Case, Error, Limits};

use crate::heap::{rain, run, runner, study, sweeps};

/// Checks that the message marks `spot` in the line that it shows, and has the `words`.
#[track_caller]
fn assert_blames<T>(result: Result<T, Error>, spot: &str, words: &str) {
    let message = match result {
        Err(Error::Input(message)) => message,
        Err(other) => panic!("{spot}: not refused as input: {other}"),
        Ok(_) => panic!("{spot}: accepted"),
    };
    let lines: Vec<&str> = message.lines().collect();
    let marked = lines[1].chars().zip(lines[2].chars()).filter(|&(_, mark)| mark == '^');
    assert_eq!(marked.map(|(c, _)| c).collect::<String>(), spot, "{message}");
    assert!(message.contains(words), "{message}");
}

#[test]
fn mistakes_in_added_keys_are_shown_at_their_spot() {
    for (keys, spot, words) in [
        ("title: \"é\", epsilno: 1", "epsilno", "case.ron:3:13: unknown key"),
        ("eps: 1", "eps", "did you mean `epsilon`"),
        ("tau: -1", "-1", "above zero"),
        ("tau: NaN", "NaN", "finite"),
        ("tau: 1e-14", "1e-14", "`max_steps`"),
        ("r: 2", "2", "below 2"),
        ("epsilon: inf", "inf", "zero or more"),
        ("h: 1", "h", "twice"),
        ("solver: \"drect\"", "\"drect\"", "did you mean `direct`"),
        ("options: (laek: 1)", "1", "did you mean `leak`"),
        ("options: (leak: \"a\")", "(leak: \"a\")", "options"),
        ("options: 3", "3", "(key: value"),
        ("boundary: Wal", "Wal", "did you mean `Wall`"),
        ("boundary: {\"lft\": Open}", "Open", "did you mean `left`"),
        ("boundary: {\"left\": Open, \"left\": Wall}", "\"left\"", "twice"),
        ("boundary: Wall", "\"heap\"", "Wall"),
        ("support: Formula(\"1 + hypto(x, y)\")", "hypto", "hypot"),
        ("support: Formula(\"3 * x\")", "Formula(\"3 * x\")", "Outflow or Wall"),
        ("initial: Formula(\"x - 1\")", "Formula(\"x - 1\")", "negative at (0, 0)"),
        ("smooth_support: true", "true", "epsilon"),
        ("keep: [0.5, 2]", "2", "from 0 to `t_end`"),
        ("steps: [(until: 0.5, tau: 0.1)]", "[(until: 0.5, tau: 0.1)]", "before `t_end`"),
        ("format: 2, novelty: 1", "2", "newer version"),
    ] {
        assert_blames(run(&rain(keys)), spot, words);
    }
    assert_blames(run(&rain(&format!("options: {}", "[".repeat(9999)))), "[", "`max_nesting`");
}

#[test]
fn mistakes_in_the_usual_keys_are_shown_at_their_spot() {
    for (old, new, spot, words) in [
        ("\"heap\"", "\"heep\"", "\"heep\"", "did you mean `heap`"),
        ("Interval", "Intervall", "Intervall", "did you mean `Interval`"),
        ("max: 2", "max: -2", "Interval(min: 0, max: -2)", "case.ron:1:10"),
        ("h: 0.25", "h: 1e-9", "1e-9", "`max_cells`"),
        ("h: 0.25,", "h: 0.25", "0.25", "a comma after this"),
        ("Slope(1)", "1", "1", "`Slope(0.4)`"),
        ("max: 2", "max: inf", "Interval(min: 0, max: inf)", "out of range"),
        ("h: 0.25,", "", "Interval(min: 0, max: 2)", "needs `h`"),
        ("Slope(1)", "Degrees(90)", "Degrees(90)", "between 0 and 90"),
        ("\"1\"", "\"x - 1\"", "Formula(\"x - 1\")", "negative"),
    ] {
        assert_blames(run(&rain("").replace(old, new)), spot, words);
    }
}

#[test]
fn mistakes_in_a_study_are_shown_where_the_study_makes_them() {
    for (sweep, spot, words) in [
        ("vary: H([0.5, -1])", "-1", "`h` must be"),
        ("vary: H([0.5, 1e-9])", "1e-9", "`max_cells`"),
        ("vary: R([1.5, 1.5])", "1.5", "twice"),
        ("vary: H([0.5]), set: (h: 1)", "1", "`vary` too"),
        ("vary: H([0.5]), tie: (r: Times(4))", "Times(4)", "below 2"),
        ("vary: H([0.5]), tie: (r: Values([]))", "Values([])", "0 values"),
        ("schemes: [\"haep\"]", "\"haep\"", "did you mean `heap`"),
        ("schemes: [(slover: \"a\")]", "slover", "did you mean `solver`"),
        ("schemes: [\"heap\", \"heap\"]", "[\"heap\", \"heap\"]", "two series"),
        ("schemes: [(options: (leak: true))]", "(leak: true)", "options"),
        ("set: (scheme: \"heap\")", "(scheme: \"heap\")", "`schemes`"),
        ("case: \"flat\"", "\"flat\"", "one of the study's cases"),
        ("against: Exact", "Exact", "no exact solution"),
        ("against: Reference(\"a\")", "Reference(\"a\")", "has no \"a\""),
        ("measures: [surface_L1]", "surface_L1", "did you mean `surface_l1`"),
        ("vary: H([1, 0.5]), expect: [Order(measure: flux_l1, min: 1)]", "Order", "two runs"),
        ("vary: H([1, 0.5]), expect: [Error(measure: flux_l1, max: 1, at: 2)]", "2", "no run"),
        ("vary: Mesh([\"none.msh\"])", "\"none.msh\"", "cannot read"),
        ("vary: Mesh([\"a.msh\"]), set: (h: 1)", "1", "cannot go with the `mesh`"),
        ("vary: Option(\"laek\", [0, 1])", "0", "did you mean `leak`"),
        ("vary: Option(\"leak\", [0]), set: (options: (leak: 1))", "1", "`vary` too"),
        ("vary: Option(\"panic\", [false]), tie: (h: Times(1))", "Times(1)", "no number"),
        ("vary: Repose([Degrees(95)])", "Degrees(95)", "between 0 and 90"),
        ("vary: Repose([Slope(1), Slope(2)]), against: Finest", "Finest", "another problem"),
        (
            "against: Formula(surface: \"t\"), measures: [flux_l2]",
            "Formula(surface: \"t\")",
            "needs the exact `flux`",
        ),
        ("against: Formula(surface: \"ln(-t)\")", "Formula(surface: \"ln(-t)\")", "is NaN at"),
        ("against: Formula(surface: \"t\", flux: (\"1\", \"2 * z\"))", "z", "in the formula"),
        ("against: Formula(surface: \"t\", flx: (\"1\", \"0\"))", "flx", "did you mean `flux`"),
        ("times: [0.5]", "[0.5]", "nothing to take errors against"),
        ("vary: H([1, 0.5]), times: [0.5, 0.25]", "0.25", "later than"),
        ("vary: H([1, 0.5]), times: [2]", "2", "`t_end`"),
        (
            "vary: H([1, 0.5]), expect: [Error(measure: flux_l1, max: 1, time: 0.7)]",
            "0.7",
            "`times`",
        ),
        ("expect: [Error(measure: flux_l1)]", "Error(measure: flux_l1)", "`max`"),
    ] {
        assert_blames(study(&sweeps(&format!("sweeps: [({sweep})]"))), spot, words);
    }
    let list: Vec<f64> = (1..=30).map(f64::from).collect();
    let many = format!("sweeps:\n[(cross: (\nh: {list:?}, tau: {list:?}, epsilon: {list:?}))]");
    assert_blames(study(&sweeps(&many)), "[(cross: (", "27000 runs");
}

#[test]
fn files_from_windows_read_the_same_and_large_ones_are_refused() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("é.ron"), rain("title: \"Côte\", // note\n"));
    let windows = format!("\u{feff}{}", text.replace('\n', "\r\n"));
    let wide = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [windows.into_bytes(), wide] {
        std::fs::write(&path, bytes).unwrap();
        let read = runner().run(&Case::read(&path, &Limits::default()).unwrap()).unwrap();
        assert_eq!(read.summary.key, run(&text).unwrap().summary.key);
    }
    let mut limits = Limits::default();
    limits.ron_bytes = 10;
    assert!(Case::read(&path, &limits).unwrap_err().to_string().contains("`max_ron_bytes`"));
}

#[test]
fn damaged_cases_and_studies_never_panic() {
    let case = rain(
        r#"options: (longest: 0.3), boundary: {"left": Open}, keep: [0.5], until_height: 0.9,
        support: Formula("0.1 * x"), initial: Formula("0.2"), smooth_support: true, epsilon: 0.1,
        steps: [(until: 0.5, tau: 0.25), (until: 1, tau: 0.5)], frames: 2, r: 1.0"#,
    );
    let automatic = rain("until_height: 2").replace(
        "Formula(\"1\")",
        "During(from: 0.25, until: 0.5, source: Disk(centre: 1, radius: 0.5, rate: 1))",
    );
    let study = sweeps(
        r#"references: {"a": (tau: 0.1)}, schemes: ["heap", (label: "b", r: 1.5)], sweeps: [(
        vary: H([0.5, 0.25]), tie: (epsilon: Power(factor: 1, exponent: 2)), keep: [0.5],
        cross: (tau: [0.5, 0.2], options: {"leak": [0]}), against: Reference("a"), times: [0.25, 1],
        expect: [Order(measure: flux_l1, min: 1)], published: [(measure: flux_l1, value: 1, at: 0.5)])]"#,
    );
    let mut limits = Limits::default();
    (limits.data.cells, limits.steps, limits.runs) = (200, 200, 50);
    let (runner, mut mutator) = (runner().with_limits(limits), fuzz::Mutator::new(2));
    let mut damage =
        |text: &str| String::from_utf8_lossy(&mutator.mutate(text.as_bytes())).into_owned();
    let mut accepted = [0; 2];
    for round in fuzz::rounds(1500) {
        let text = damage([&case, &automatic][round % 2]);
        let read = Case::parse("case.ron", &text, Path::new(""), &limits);
        accepted[0] += usize::from(read.and_then(|case| runner.run(&case)).is_ok());
        let read = Study::parse("study.ron", &damage(&study), Path::new(""), &limits);
        accepted[1] += usize::from(read.is_ok_and(|study| study.plan(&runner).is_ok()));
    }
    assert!(accepted.iter().all(|&count| count > 10), "too few got past the parser: {accepted:?}");
}

#[test]
fn damaged_snapshots_never_panic() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) =
        (folder.path().join("s.snap"), include_bytes!("../../../../tests/snapshots/h.snap"));
    let read = |bytes: &[u8]| {
        std::fs::write(&path, bytes).unwrap();
        Snapshot::read(&path, &Limits::default())
    };
    let (sound, mut mutator) = (read(text).unwrap(), fuzz::Mutator::new(3));
    let damaged = fuzz::rounds(300).filter_map(|_| read(&mutator.mutate(text)).ok());
    assert!(damaged.filter(|damaged| !sound.differences(damaged).is_empty()).count() > 10);
    let newer = String::from_utf8_lossy(text).replace("format 1", "format 2");
    assert_blames(read(newer.as_bytes()), "2", "reads format 1");
}
