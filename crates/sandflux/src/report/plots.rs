//! The log-log plots of a sweep, one for each of its measures.

use std::collections::BTreeMap;

use sandflux_report::{Chart, Curve, Figure, Style, rounded};
use sandflux_scheme::Point;
use sandflux_study::Measure;
use sandflux_study::{Parameter, Row, Series, SweepResult};

const ERROR: &str = "relative error (%)";

/// Errors against the varied parameter, with published ones and reference slopes.
pub(super) fn convergence(sweep: &SweepResult) -> Option<Figure> {
    let parameter = sweep.parameter?;
    let label = match parameter {
        Parameter::R => "r − 1",
        Parameter::Mesh | Parameter::Cells => "mean cell size h",
        Parameter::Repose => "slope of repose",
        _ => sweep.symbol(),
    };
    let size = |row: &Row| row.size;
    panels(sweep, 1, size, |measure| {
        let sizes = sweep.series.iter().flat_map(|series| &series.rows).filter_map(size);
        // A size that is worked out has too many digits to mark an axis.
        let ticks = sizes.filter(|size| rounded(*size, 6) == rounded(*size, 9));
        let mut chart = curves(sweep, measure, label, size).ticks(ticks.collect());
        let mut shown = Vec::new();
        for (family, series) in sweep.series.iter().enumerate() {
            let published = points(series, measure, size, |row| &row.published);
            if published.iter().any(placed) && !shown.contains(&published) {
                let label = format!("{}, published", series.label);
                chart = chart
                    .curve(Curve::new(&label, Style::Hollow, published.clone()).family(family));
                shown.push(published);
            }
        }
        let orders = sweep.series.iter().filter_map(|series| series.fitted.get(&measure));
        let nearest = |&order: &f64| if order < 0.7 { 0.5 } else { order.round() };
        let mut slopes: Vec<f64> = orders.filter(|&&order| order > 0.3).map(nearest).collect();
        slopes.sort_by(f64::total_cmp);
        slopes
            .first()
            .into_iter()
            .chain(slopes.last())
            .fold(chart, |chart, &slope| chart.slope(slope))
    })
}

/// Errors against the seconds spent solving.
pub(super) fn cost(sweep: &SweepResult) -> Option<Figure> {
    let seconds = |row: &Row| Some(row.summary.as_ref()?.solve_seconds);
    panels(sweep, 2, seconds, |measure| curves(sweep, measure, "seconds solving", seconds))
}

/// The errors of each run against time, if the sweep has `times`.
pub(super) fn over_time(sweep: &SweepResult) -> Option<Figure> {
    sweep.over_time.first()?;
    panels(
        sweep,
        1,
        |row| Some(row.t_end),
        |measure| {
            let mut chart = Chart::new(measure.label(), "time t", ERROR).log_log();
            for (s, series) in sweep.series.iter().enumerate() {
                for (r, row) in series.rows.iter().enumerate() {
                    let point = |(time, _, row): (f64, _, &Row)| {
                        Some([time, 100.0 * row.errors.get(&measure)?])
                    };
                    let points: Vec<Point> = sweep.history(s, r).filter_map(point).collect();
                    let setting =
                        row.setting.as_ref().map(|value| format!(", {} = {value}", sweep.symbol()));
                    let label = series.label.clone() + &setting.unwrap_or_default();
                    if points.iter().any(placed) {
                        let times = points.iter().map(|point| point[0]).collect();
                        chart = chart.ticks(times).curve(Curve::new(&label, Style::Marked, points));
                    }
                }
            }
            chart
        },
    )
}

/// The charts of the measures that have at least this many points.
fn panels(
    sweep: &SweepResult,
    least: usize,
    x: impl Fn(&Row) -> Option<f64> + Copy,
    chart: impl Fn(Measure) -> Chart,
) -> Option<Figure> {
    let filled = |&measure: &Measure| {
        let all =
            sweep.series.iter().flat_map(|series| points(series, measure, x, |row| &row.errors));
        all.filter(placed).count() >= least
    };
    let measures = sweep.measures.iter().copied().filter(filled);
    let figures: Vec<Figure> = measures.map(|measure| chart(measure).figure()).collect();
    let columns = if figures.len() == 4 { 2 } else { 3 };
    (!figures.is_empty()).then(|| Figure::grid(figures, columns))
}

fn curves(
    sweep: &SweepResult,
    measure: Measure,
    label: &str,
    x: impl Fn(&Row) -> Option<f64> + Copy,
) -> Chart {
    let curve = |series: &Series| {
        Curve::new(&series.label, Style::Marked, points(series, measure, x, |row| &row.errors))
    };
    let chart = Chart::new(measure.label(), label, ERROR).log_log();
    sweep.series.iter().map(curve).fold(chart, Chart::curve)
}

/// A series' errors in per cent. A run without one is a gap in the line.
fn points(
    series: &Series,
    measure: Measure,
    x: impl Fn(&Row) -> Option<f64>,
    errors: fn(&Row) -> &BTreeMap<Measure, f64>,
) -> Vec<Point> {
    let point = |row| Some([x(row)?, 100.0 * errors(row).get(&measure)?]);
    series.rows.iter().map(|row| point(row).unwrap_or_default()).collect()
}

/// Whether a point has a place on logarithmic axes.
fn placed(point: &Point) -> bool {
    point[0] > 0.0 && point[1] > 0.0
}
