//! Steps, retries, the account and the diagnostics.

use sandflux_runner::{Error, Run};

use crate::heap::{rain, run};

fn times(run: &Run) -> Vec<f64> {
    run.history.iter().map(|step| step.time).collect()
}

#[test]
fn a_step_that_fails_is_halved_and_its_iterations_count() {
    let run = run(&rain("tau: 0.5, options: (longest: 0.2)")).unwrap();
    // Each of two steps fails whole and in both halves, and is solved in quarters.
    assert_eq!((run.summary.steps, run.summary.retries), (8, 6));
    assert_eq!(run.summary.iterations, 8 + 6 * 7);
    assert_eq!(run.history.iter().map(|step| step.iterations).sum::<u64>(), 8 + 6 * 7);
    assert_eq!(run.frames.iter().map(|frame| frame.time).collect::<Vec<_>>(), [0.0, 0.5, 1.0]);
    assert!((run.summary.volume.kept - 2.0).abs() < 1e-12);
}

#[test]
fn a_step_that_never_converges_says_when_why_and_what_to_change() {
    let Err(Error::Solve(message)) = run(&rain("tau: 0.5, options: (longest: 0)")) else {
        panic!("not a failed solve")
    };
    for part in ["step 1 at t = 0", "too long", "a smaller `tau`"] {
        assert!(message.contains(part), "{message}");
    }
}

#[test]
fn lost_sand_and_panics_are_errors() {
    for (options, cause) in [("leak: 1e-4", "does not balance"), ("panic: true", "as asked")] {
        let error = run(&rain(&format!("tau: 0.5, options: ({options})"))).unwrap_err();
        assert!(matches!(&error, Error::Solve(message) if message.contains(cause)), "{error}");
    }
}

#[test]
fn steps_may_vary_and_are_cut_at_switches_and_kept_times() {
    let keys = "steps: [(until: 0.25, tau: 0.125), (until: 9, tau: 0.5)], keep: [0.375], frames: 1";
    let source = r#"During(until: 0.5, source: Formula("8 * t"))"#;
    let run = run(&rain(keys).replace(r#"Formula("1")"#, source)).unwrap();
    assert_eq!(times(&run), [0.125, 0.25, 0.375, 0.5, 0.75, 1.0]);
    assert_eq!(run.frames.iter().map(|frame| frame.time).collect::<Vec<_>>(), [0.0, 0.375, 1.0]);
    for step in &run.history {
        assert!((step.volume.poured - 8.0 * step.time.min(0.5).powi(2)).abs() < 1e-12);
    }
}

#[test]
fn automatic_steps_grow_within_each_pour_and_skip_a_pause() {
    let sources = "During(until: 128, source: Point(at: 1, rate: 1)), \
                   During(from: 256, source: Point(at: 1, rate: 1))";
    let text = rain("").replace(r#"Formula("1")"#, sources).replace("t_end: 1", "t_end: 512");
    let pour = [1.0, 2.0, 4.0, 8.0, 16.0, 32.0, 48.0, 64.0, 80.0, 96.0, 112.0, 128.0];
    let expected = [&pour[..], &[256.0], &pour.map(|time| 256.0 + 2.0 * time)].concat();
    assert_eq!(times(&run(&text).unwrap()), expected);
}

#[test]
fn pouring_stops_at_a_height_or_says_that_it_did_not() {
    let stopped = run(&rain("tau: 0.25, until_height: 0.6")).unwrap();
    assert!(stopped.summary.reached_height);
    assert!((stopped.summary.time - 0.6).abs() <= 0.6e-3);
    assert_eq!(stopped.last().time, stopped.summary.time);
    assert!((stopped.summary.volume.poured - 2.0 * stopped.summary.time).abs() < 1e-12);
    let short = run(&rain("tau: 0.25, until_height: 5")).unwrap().summary;
    assert!(!short.reached_height && short.warnings[0].contains("t_end"));
}

#[test]
fn the_stability_terms_are_those_worked_by_hand() {
    let last = *run(&rain("tau: 0.25, r: 1.5")).unwrap().history.last().unwrap();
    for (found, expected) in [
        (last.surface_norm, 2.0_f64.sqrt()),
        (last.increments, 4.0 * 2.0 * 0.25 * 0.25),
        (last.flux_sum, 2.0 * 1.375_f64.powf(1.5)),
        (last.divergence_sum, 0.0),
        (last.least_thickness, 1.0),
        (last.largest_drop, 0.0),
    ] {
        assert!((found - expected).abs() < 1e-12, "{found} is not {expected}");
    }
}

#[test]
fn the_recorded_input_repeats_the_run() {
    let first =
        run(&rain("options: ( /* cut */ longest: 0.2, // twice\n), boundary: Open")).unwrap();
    let again = run(&first.summary.input).unwrap();
    assert_eq!((&again.summary.key, &again.frames), (&first.summary.key, &first.frames));
    assert!(first.summary.input.contains("solver: \"direct\""), "{}", first.summary.input);
}

#[test]
fn a_refusal_points_at_the_options_only_if_they_are_its_cause() {
    let line = |keys| run(&rain(keys)).unwrap_err().to_string();
    assert!(line("options: (leak: \"much\")").starts_with("case.ron:3:10:"));
    // This refusal has the word "option" in it, and the options are sound.
    assert!(line("options: (leak: 0), r: 1.9").starts_with("case.ron:1:"));
}
