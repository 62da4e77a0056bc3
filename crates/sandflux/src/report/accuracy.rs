//! The part of a run's report that says how far its flux can be trusted.

use sandflux_engine::{Frame, Round, Run, Summary};
use sandflux_report::{Report, State, rounded};

/// A frame as the pictures read it.
pub(super) fn state<'a>(run: &'a Run, frame: &'a Frame) -> State<'a> {
    let state = State::new(&run.mesh, &frame.solution, frame.time);
    frame.recovered.as_ref().map_or(state, |it| state.with_recovered(&it.flux, &it.error))
}

/// Adds the estimate of the error, with pictures of the last frame in which sand moves.
pub(super) fn add(report: &mut Report, run: &Run) {
    let estimate = |frame: &Frame| frame.recovered.as_ref()?.relative_error(&run.mesh);
    let moving = |frame| Some((frame, estimate(frame)?));
    let (frame, estimate) = run.frames.iter().rev().find_map(moving).unzip();
    let frame = frame.unwrap_or_else(|| run.last());
    let when = match run.summary.steady {
        true => "the steady state".into(),
        false => format!("t = {}", rounded(frame.time, 6)),
    };
    report.paragraph(&match estimate {
        Some(estimate) if run.summary.flux_error_is_lower_bound => format!(
            "At {when} the scheme's flux is {} in error by estimate, in L¹. That is only a lower \
             bound: the flux is singular, and the estimate misses what that does downstream.",
            percent(estimate)
        ),
        Some(estimate) => format!(
            "At {when} the scheme's flux is about {} in error, in L¹. This is an estimate, from \
             the recovered flux, and not a bound: it misses an error that is smooth, such as that \
             of ε, or of a stream that takes a wrong course.",
            percent(estimate)
        ),
        None => "No sand moves in any frame, so there is no error of the flux to estimate.".into(),
    });
    add_verified(report, &run.summary);
    if !run.summary.rounds.is_empty() {
        let describe = |round: &Round| match round.flux_error_estimate {
            Some(estimate) => format!("{} cells ({})", round.cells, percent(estimate)),
            None => format!("{} cells", round.cells),
        };
        let rounds: Vec<String> = run.summary.rounds.iter().map(describe).collect();
        report.paragraph(&format!("The mesh was adapted, from {}.", rounds.join(" to ")));
    }
    let caption = format!("The recovered flux and the estimate at {when}, and the mesh.");
    report.figure("accuracy", &caption, state(run, frame).accuracy(run.summary.pile.is_some()));
}

/// Adds what a second run has shown, if there was one.
pub(super) fn add_verified(report: &mut Report, summary: &Summary) {
    if let Some(verified) = summary.verified {
        let flux = verified.flux.map(|flux| format!(", and the flux {}", percent(flux)));
        report.paragraph(&format!(
            "By a second run at another resolution, the final thickness is about {} in error{}.",
            percent(verified.thickness),
            flux.unwrap_or_default()
        ));
    }
}

fn percent(share: f64) -> String {
    format!("{}%", rounded(100.0 * share, 2))
}
