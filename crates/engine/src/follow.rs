//! Makes the steps follow a source that moves or changes.

use sandflux_case::number::short;
use sandflux_case::{Case, Error, Limits};
use sandflux_model::Change;

use crate::schedule;

/// A given step is clearly too long if it should be cut into more parts than this.
const TOO_LONG: f64 = 10.0;

/// Cuts automatic steps, which end at these times, into parts that follow the sources. Given steps
/// stay as they are, with a warning if they are clearly too long.
pub(crate) fn follow(
    case: &Case,
    ends: Vec<f64>,
    change: &Change,
    limits: &Limits,
) -> Result<(Vec<f64>, Option<String>), Error> {
    let ends = if case.phases().is_empty() { schedule::cut(ends, change.breaks()) } else { ends };
    let spans = || [0.0].iter().chain(&ends).copied().zip(ends.iter().copied());
    if case.phases().is_empty() {
        let count = spans().map(|(start, end)| change.steps(start, end).ceil().max(1.0));
        case.bound_steps(count.sum(), limits)?;
        return Ok((
            spans().flat_map(|(start, end)| change.cuts(start, end).chain([end])).collect(),
            None,
        ));
    }
    case.bound_steps(ends.len() as f64, limits)?;
    let parts = spans().map(|(start, end)| (change.steps(start, end), start, end));
    let worst = parts.max_by(|a, b| a.0.total_cmp(&b.0)).filter(|worst| worst.0 > TOO_LONG);
    let warning = worst.map(|(parts, start, end)| {
        format!(
            "the steps are too long to follow the sources, which move or change within them, so the \
             pile may be far from the true one: from t = {}, steps of about {:.1e} are needed. Without \
             `tau` and `steps`, they are chosen for you",
            short(start),
            (end - start) / parts
        )
    });
    Ok((ends, warning))
}
