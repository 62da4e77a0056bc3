//! The tables of a study.

use std::collections::BTreeSet;

use sandflux_engine::Summary;
use sandflux_report::{Cell, Table, rounded};
use sandflux_study::{Extrapolation, Measure};
use sandflux_study::{Outcome, Parameter, Row, Series, SweepResult};

/// The symbol of a parameter, and its value in a run.
type Setting = (&'static str, fn(&Row) -> Option<f64>);

const SETTINGS: [Setting; 5] = [
    ("h", |row| row.h),
    ("τ", |row| row.tau),
    ("ε", |row| row.epsilon),
    ("r", |row| Some(row.r)),
    ("ν", |row| row.diffusion),
];

/// A line for each run of a sweep, and one for each series' fitted orders. The settings that
/// all runs share stand in the caption.
pub(super) fn runs(sweep: &SweepResult) -> Table {
    let mut lines: Vec<(&Series, Option<&Row>)> = Vec::new();
    for series in &sweep.series {
        lines.extend(series.rows.iter().map(|row| (series, Some(row))));
        if !series.fitted.is_empty() && series.rows.len() > 2 {
            lines.push((series, None));
        }
    }
    let of_rows = |cell: &dyn Fn(&Row) -> Option<Cell>| -> Vec<Cell> {
        lines.iter().map(|line| line.1.and_then(cell).unwrap_or(Cell::Empty)).collect()
    };
    let of_summaries =
        |cell: fn(&Summary) -> Option<Cell>| of_rows(&|row| cell(row.summary.as_ref()?));

    let rows: Vec<&Row> = lines.iter().filter_map(|line| line.1).collect();
    let shared = |(_, value): &Setting| rows.iter().all(|row| value(row) == value(rows[0]));
    let (shared, varied): (Vec<Setting>, Vec<Setting>) = SETTINGS.into_iter().partition(shared);
    let stated = |(symbol, value): Setting| {
        Some(format!("{symbol} = {}", rounded(value(rows.first()?)?, 12)))
    };
    let stated: Vec<String> = shared.into_iter().filter_map(stated).collect();

    let mut table = Table::new(&caption(sweep, &stated));
    let label = |&(series, row): &(&Series, Option<&Row>)| {
        Cell::Text(format!("{}{}", series.label, if row.is_some() { "" } else { " (fitted)" }))
    };
    table.column("scheme", lines.iter().map(label));
    if matches!(sweep.parameter, Some(Parameter::Mesh | Parameter::Option | Parameter::Repose)) {
        table.column(sweep.symbol(), of_rows(&|row| setting(sweep, row)));
    }
    // The sizes of a family of meshes are measured, and so are the values tied to them.
    let measured = |value| Cell::Significant(value, 3);
    let number = if sweep.parameter == Some(Parameter::Mesh) { measured } else { Cell::Given };
    for (symbol, value) in varied {
        table.column(symbol, of_rows(&|row| value(row).map(number)));
    }
    table.column("cells", of_summaries(|summary| Some(Cell::Given(summary.cells as f64))));
    for measure in &sweep.measures {
        let name = measure.label();
        table.column(&format!("{name} (%)"), of_rows(&|row| error(row, *measure)));
        let order = |&(series, row): &(&Series, Option<&Row>)| {
            let orders = row.map_or(&series.fitted, |row| &row.orders);
            orders.get(measure).map_or(Cell::Empty, |&order| Cell::Decimals(order, 2))
        };
        table.detail("order", lines.iter().map(order));
        table.detail("published (%)", of_rows(&|row| published_error(row, *measure)));
    }
    if sweep.measures.is_empty() {
        table.column(
            "peak thickness",
            of_summaries(|s| Some(Cell::Significant(s.thickness.max, 4))),
        );
        table.column("volume kept", of_summaries(|s| Some(Cell::Significant(s.volume.kept, 4))));
    }
    table
        .column("iterations", of_summaries(|summary| Some(Cell::Given(summary.iterations as f64))));
    let retries =
        |summary: &Summary| (summary.retries > 0).then_some(Cell::Given(summary.retries as f64));
    table.column("steps retried", of_summaries(retries));
    table.column("seconds", of_summaries(|summary| Some(Cell::Decimals(summary.solve_seconds, 2))));
    table.column("status", of_rows(&status));
    table
}

/// The caption of a sweep's table, with the settings that all its runs share.
fn caption(sweep: &SweepResult, shared: &[String]) -> String {
    let mut sentences = vec![title(sweep)];
    if !sweep.measures.is_empty() {
        sentences.push(format!("Relative errors against {}", sweep.against));
    }
    match shared {
        [] => {}
        [only] => sentences.push(format!("Every run has {only}")),
        [most @ .., last] => {
            sentences.push(format!("Every run has {} and {last}", most.join(", ")))
        }
    }
    if sweep.series.iter().any(|series| !series.fitted.is_empty() && series.rows.len() > 2) {
        sentences.push("Orders are between successive runs, or fitted by least squares".into());
    }
    sentences.join(". ") + "."
}

/// A sweep's title, to which a caption adds the full stop. A bare name would not make a sentence.
fn title(sweep: &SweepResult) -> String {
    if sweep.title == sweep.name {
        format!("The sweep {}", sweep.name)
    } else {
        sweep.title.trim_end_matches('.').into()
    }
}

/// A line for each run at each of the sweep's `times`, and in each norm in time.
pub(super) fn over_time(sweep: &SweepResult) -> Table {
    let series = sweep.over_time.iter().flat_map(|view| view.series.iter().map(move |s| (view, s)));
    let lines =
        series.flat_map(|(view, series)| series.rows.iter().map(move |row| (view, series, row)));
    let lines: Vec<_> = lines.filter(|(.., row)| !row.errors.is_empty()).collect();
    let of_rows = |cell: &dyn Fn(&Row) -> Option<Cell>| -> Vec<Cell> {
        lines.iter().map(|line| cell(line.2).unwrap_or(Cell::Empty)).collect()
    };
    let caption =
        format!("{}. Relative errors over time, against {}.", title(sweep), sweep.against);
    let mut table = Table::new(&caption);
    table.column("when", lines.iter().map(|line| Cell::Text(line.0.when.to_string())));
    table.column("scheme", lines.iter().map(|line| Cell::Text(line.1.label.clone())));
    table.column(sweep.symbol(), of_rows(&|row| setting(sweep, row)));
    for measure in &sweep.measures {
        table.column(&format!("{} (%)", measure.label()), of_rows(&|row| error(row, *measure)));
        table.detail("order", of_rows(&|row| Some(Cell::Decimals(*row.orders.get(measure)?, 2))));
    }
    table
}

/// Richardson's limits of a sweep's totals.
pub(super) fn extrapolations(sweep: &SweepResult) -> Table {
    let all = sweep
        .series
        .iter()
        .flat_map(|series| series.extrapolations.iter().map(move |e| (series, e)));
    let mut table = Table::new(&format!(
        "{}. Richardson's extrapolation from the three finest runs. The grid convergence \
         index (GCI) is an error bar on the finest value.",
        title(sweep)
    ));
    table.column("scheme", all.clone().map(|(series, _)| Cell::Text(series.label.clone())));
    let mut column = |heading, cell: fn(&Extrapolation) -> Cell| {
        table.column(heading, all.clone().map(|(_, found)| cell(found)));
    };
    column("quantity", |found| Cell::Text(found.quantity.clone()));
    column("finest", |found| Cell::Significant(found.finest, 6));
    column("extrapolated", |found| Cell::Significant(found.limit, 6));
    column("order", |found| Cell::Decimals(found.order, 2));
    column("GCI (%)", |found| Cell::Significant(100.0 * found.gci, 2));
    table
}

/// Every run that has a published error, with ours beside it.
pub(super) fn published(outcome: &Outcome) -> Table {
    let lines: Vec<_> = outcome.rows().filter(|(.., row)| !row.published.is_empty()).collect();
    let of_rows = |cell: &dyn Fn(&Row) -> Option<Cell>| -> Vec<Cell> {
        lines.iter().map(|line| cell(line.2).unwrap_or(Cell::Empty)).collect()
    };
    let source = outcome.published_in.as_ref().map(|source| format!(" in {source}"));
    let caption =
        format!("Relative errors: computed here, and as published{}.", source.unwrap_or_default());
    let mut table = Table::new(&caption);
    table.column("case", lines.iter().map(|line| Cell::Text(line.0.case.clone())));
    table.column("scheme", lines.iter().map(|line| Cell::Text(line.1.label.clone())));
    for (symbol, value) in &SETTINGS[..3] {
        table.column(symbol, of_rows(&|row| value(row).map(Cell::Given)));
    }
    let measures: BTreeSet<Measure> =
        lines.iter().flat_map(|line| line.2.published.keys().copied()).collect();
    for measure in measures {
        table.column(&format!("{} (%)", measure.label()), of_rows(&|row| error(row, measure)));
        table.detail("published (%)", of_rows(&|row| published_error(row, measure)));
    }
    table.column("status", of_rows(&status));
    table
}

/// The value of what varies: a number if the study wrote no more than that.
fn setting(sweep: &SweepResult, row: &Row) -> Option<Cell> {
    let text = row.setting.as_ref()?;
    let number = text.parse().ok().filter(|_| sweep.parameter != Some(Parameter::Mesh));
    Some(number.map_or_else(|| Cell::Text(text.clone()), Cell::Given))
}

fn error(row: &Row, measure: Measure) -> Option<Cell> {
    Some(Cell::Significant(100.0 * row.errors.get(&measure)?, 3))
}

fn published_error(row: &Row, measure: Measure) -> Option<Cell> {
    Some(Cell::Given(100.0 * row.published.get(&measure)?))
}

fn status(row: &Row) -> Option<Cell> {
    row.failure.as_ref().map(|_| Cell::Alert(row.status().into()))
}
