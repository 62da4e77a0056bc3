//! Holds results against what a study expects, and against what others have published.

use sandflux_case::Error;
use sandflux_case::input::{Pointer, outline};
use sandflux_case::number::{percent, short};
use sandflux_engine::Summary;

use crate::spec::{Expectation, KnownTotal, Raw, Sweep, Total};
use crate::{Check, Measure, Parameter, Row, Series, SweepResult, When};

/// Refuses an expectation that could never be tested, and enters the published values.
pub(crate) fn prepare(
    sweep: &Sweep,
    place: &Pointer,
    result: &mut SweepResult,
) -> Result<(), Error> {
    for (index, expectation) in sweep.expect.iter().enumerate() {
        let place = place.at("expect").at(index);
        let (measure, [min, max], selection) = parts(expectation);
        let ordered = min.unwrap_or(f64::MIN) <= max.unwrap_or(f64::MAX);
        if min.or(max).is_none() || !ordered || !min.iter().chain(&max).all(|v| v.is_finite()) {
            return Err(place.error("give a finite `min`, a finite `max`, or both in order"));
        }
        let is_order = matches!(expectation, Expectation::Order { .. });
        let values = result.series.iter().flat_map(|series| &series.rows).map(|row| row.value);
        let numeric = result.parameter != Some(Parameter::Repose) && values.flatten().count() > 0;
        if is_order && result.parameter.is_some() && !numeric {
            return Err(place.error(format!("there are no orders in `{}`", result.varied)));
        }
        check_time(expectation, &sweep.times, &place)?;
        let needed = if is_order { 2 } else { 1 };
        selection.check(result, needed, &place)?;
        show(result, measure);
    }
    for (index, total) in sweep.totals.iter().enumerate() {
        let place = place.at("totals").at(index);
        place.at("is").require("is", total.is, total.is.is_normal(), "finite, and not zero")?;
        place.at("within").positive("within", total.within)?;
        Selection::of_total(total).check(result, 1, &place)?;
    }
    for (index, published) in sweep.published.iter().enumerate() {
        let place = place.at("published").at(index);
        place.at("value").positive("value", published.value)?;
        if published.at.is_none() && result.parameter.is_some() {
            return Err(place.error("say which run this belongs to with `at`"));
        }
        let selection = Selection::of_errors(published.scheme.as_deref(), published.at.as_ref());
        selection.check(result, 1, &place)?;
        for series in result.series.iter_mut().filter(|series| selection.has_series(series)) {
            for row in series.rows.iter_mut().filter(|row| selection.has_row(row)) {
                row.published.insert(published.measure, published.value);
            }
        }
        show(result, published.measure);
    }
    Ok(())
}

/// The verdicts on a sweep's expectations. A missing value misses them.
pub(crate) fn judge(sweep: &Sweep, result: &SweepResult) -> Vec<Check> {
    let mut checks = Vec::new();
    for expectation in &sweep.expect {
        let (measure, bounds, selection) = parts(expectation);
        let (name, when) = (measure.name(), when(expectation));
        let result = result.over_time.iter().find(|view| view.when == when).unwrap_or(result);
        for series in result.series.iter().filter(|series| selection.has_series(series)) {
            let label = series.label.clone() + &when.suffix();
            if matches!(expectation, Expectation::Order { .. }) {
                let complete = series.rows.iter().all(|row| row.failure.is_none());
                let order = series.fitted.get(&measure).filter(|_| complete);
                let subject = format!("the order of {name} for {label}");
                checks.push(verdict(&subject, order, bounds, |order| format!("{order:.2}")));
                continue;
            }
            for row in series.rows.iter().filter(|row| selection.has_row(row)) {
                let subject = format!("{name} for {label}{}", where_it_is(result, row));
                checks.push(verdict(&subject, row.errors.get(&measure), bounds, percent));
            }
        }
    }
    checks.extend(sweep.totals.iter().flat_map(|total| judge_total(total, result)));
    checks
}

fn judge_total(total: &KnownTotal, result: &SweepResult) -> Vec<Check> {
    let (name, read): (_, fn(&Summary) -> Option<f64>) = match total.of {
        Total::Kept => ("kept", |summary| Some(summary.volume.kept)),
        Total::TransportCost => ("transport_cost", |summary| summary.transport_cost),
    };
    let (selection, mut checks) = (Selection::of_total(total), Vec::new());
    for series in result.series.iter().filter(|series| selection.has_series(series)) {
        for row in series.rows.iter().filter(|row| selection.has_row(row)) {
            let error = row.summary.as_ref().and_then(read).map(|own| (own / total.is - 1.0).abs());
            let (truth, at) = (short(total.is), where_it_is(result, row));
            let subject = format!("the error of {name} from {truth} for {}{at}", series.label);
            checks.push(verdict(&subject, error.as_ref(), [None, Some(total.within)], percent));
        }
    }
    checks
}

/// The words for a row's value of the varied parameter, if there is one.
fn where_it_is(result: &SweepResult, row: &Row) -> String {
    row.setting.as_ref().map_or(String::new(), |at| format!(" at {} = {at}", result.symbol()))
}

fn verdict(
    subject: &str,
    found: Option<&f64>,
    [min, max]: [Option<f64>; 2],
    show: impl Fn(f64) -> String,
) -> Check {
    let expected = match (min.map(&show), max.map(&show)) {
        (Some(min), Some(max)) => format!("{min} to {max}"),
        (Some(min), None) => format!("at least {min}"),
        (None, max) => format!("at most {}", max.unwrap_or_default()),
    };
    let range = min.unwrap_or(f64::MIN)..=max.unwrap_or(f64::MAX);
    let shown = found.map_or("not available".into(), |&found| show(found));
    Check {
        description: format!("{subject} is {shown}; expected {expected}"),
        passed: found.is_some_and(|found| range.contains(found)),
    }
}

fn show(result: &mut SweepResult, measure: Measure) {
    if !result.measures.contains(&measure) {
        result.measures.push(measure);
    }
}

fn parts(expectation: &Expectation) -> (Measure, [Option<f64>; 2], Selection<'_>) {
    let (Expectation::Order { measure, min, max, scheme, .. }
    | Expectation::Error { measure, min, max, scheme, .. }) = expectation;
    let at = if let Expectation::Error { at, .. } = expectation { at.as_ref() } else { None };
    (*measure, [*min, *max], Selection::of_errors(scheme.as_deref(), at))
}

fn text(at: &Raw) -> String {
    outline::compact(at.get_ron()).trim_matches('"').into()
}

fn when(expectation: &Expectation) -> When {
    let (Expectation::Order { time, norm, .. } | Expectation::Error { time, norm, .. }) =
        expectation;
    time.map(When::At).or(norm.map(When::Over)).unwrap_or(When::End)
}

fn check_time(expectation: &Expectation, times: &[f64], place: &Pointer) -> Result<(), Error> {
    let (Expectation::Order { time, norm, .. } | Expectation::Error { time, norm, .. }) =
        expectation;
    match (time, norm) {
        (Some(_), Some(_)) => Err(place.at("norm").error("give `time` or `norm`, not both")),
        (Some(time), _) if !times.contains(time) => {
            Err(place.at("time").error("this is not one of the sweep's `times`"))
        }
        (_, Some(_)) if times.is_empty() => {
            Err(place.at("norm").error("a norm in time needs the sweep's `times`"))
        }
        _ => Ok(()),
    }
}

/// The rows that a statement is about: those of one scheme or label, at one value.
struct Selection<'a> {
    scheme: Option<&'a str>,
    /// A number, or a value in words such as the name of a mesh.
    at: Option<String>,
    /// Whether only rows with errors count.
    needs_truth: bool,
}

impl<'a> Selection<'a> {
    fn of_errors(scheme: Option<&'a str>, at: Option<&Raw>) -> Self {
        Self { scheme, at: at.map(text), needs_truth: true }
    }

    fn of_total(total: &'a KnownTotal) -> Self {
        Self { needs_truth: false, ..Self::of_errors(total.scheme.as_deref(), total.at.as_ref()) }
    }

    fn has_series(&self, series: &Series) -> bool {
        self.scheme.is_none_or(|name| {
            let rest = series.label.strip_prefix(name);
            series.scheme == name || rest.is_some_and(|r| r.is_empty() || r.starts_with(", "))
        })
    }

    fn has_row(&self, row: &Row) -> bool {
        let is_at = |at: &String| {
            row.setting.as_ref() == Some(at)
                || at.parse().is_ok_and(|at: f64| row.value == Some(at))
        };
        (row.truth.is_some() || !self.needs_truth) && self.at.as_ref().is_none_or(is_at)
    }

    /// Each chosen series must have `needed` rows.
    fn check(&self, result: &SweepResult, needed: usize, place: &Pointer) -> Result<(), Error> {
        let mut chosen = result.series.iter().filter(|series| self.has_series(series)).peekable();
        if let (None, Some(name)) = (chosen.peek(), self.scheme) {
            let error = place.at("scheme").error(format!("this sweep has no series \"{name}\""));
            return Err(error.with_choices(name, result.series.iter().map(|s| &s.label)));
        }
        if chosen.all(|s| s.rows.iter().filter(|row| self.has_row(row)).count() >= needed) {
            return Ok(());
        }
        let cause = match &self.at {
            Some(at) if !self.needs_truth => format!("this sweep has no run at {at}"),
            Some(at) => format!("no run of this sweep has an error at {at}"),
            None if needed > 1 => "an order needs two runs with errors".into(),
            None => "no run of this sweep has an error".into(),
        };
        Err(place.at("at").error(cause).with_help(format!("errors are against {}", result.against)))
    }
}
