//! Results as CSV and JSON, at full precision.

use std::collections::BTreeSet;
use std::io::{self, Write};

use sandflux_engine::StepRecord;
use sandflux_report::csv_text;
use sandflux_study::{Measure, Outcome, Row, Series, SweepResult, When};

/// One cell of a table.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Cell {
    /// Words.
    Text(String),
    /// A number, unless there is none.
    Number(Option<f64>),
}

/// The cells of a line, each under its heading.
pub type Line = Vec<(String, Cell)>;

/// A line of `steps.csv`.
pub fn step_line(step: &StepRecord) -> Line {
    let values = [
        ("time", step.time),
        ("tau", step.tau),
        ("iterations", step.iterations as f64),
        ("residual", step.residual),
        ("epsilon", step.epsilon),
        ("poured", step.volume.poured),
        ("kept", step.volume.kept),
        ("spilled", step.volume.spilled),
        ("entered", step.volume.entered),
        ("imbalance", step.volume.imbalance()),
        ("least_thickness", step.least_thickness),
        ("greatest_thickness", step.greatest_thickness),
        ("largest_drop", step.largest_drop),
        ("slope_excess", step.slope_excess),
        ("surface_norm", step.surface_norm),
        ("increments", step.increments),
        ("flux_sum", step.flux_sum),
        ("divergence_sum", step.divergence_sum),
        ("gradient_bound", step.gradient_bound),
    ];
    values.map(|(name, value)| (name.into(), number(Some(value)))).into()
}

/// A line for each run at each time that it has errors for. The last has its norms in time.
pub fn study_lines(outcome: &Outcome) -> Vec<Line> {
    let timed = outcome.sweeps.iter().filter(|sweep| !sweep.over_time.is_empty());
    let measures: BTreeSet<Measure> =
        timed.clone().flat_map(|sweep| sweep.measures.clone()).collect();
    let norms = timed.take(1).flat_map(|sweep| &sweep.over_time).map(|view| view.when);
    let norms: Vec<_> = norms
        .filter_map(|when| if let When::Over(norm) = when { Some(norm) } else { None })
        .collect();
    let mut lines = Vec::new();
    for sweep in &outcome.sweeps {
        let indices = sweep.series.iter().enumerate();
        for (s, r) in indices.flat_map(|(s, series)| (0..series.rows.len()).map(move |r| (s, r))) {
            let mut history = sweep.history(s, r).peekable();
            while let Some((time, series, row)) = history.next() {
                let (mut line, is_last) =
                    (row_line(sweep, series, row, time), history.peek().is_none());
                for (measure, norm) in
                    measures.iter().flat_map(|m| norms.iter().map(move |n| (m, *n)))
                {
                    let view = sweep
                        .over_time
                        .iter()
                        .find(|view| is_last && view.when == When::Over(norm));
                    let found = view.map(|view| &view.series[s]);
                    let maps = found.map(|series| {
                        [&series.rows[r].errors, &series.rows[r].orders, &series.fitted]
                    });
                    for (index, suffix) in ["", "_order", "_fitted_order"].into_iter().enumerate() {
                        let value = maps.and_then(|maps| maps[index].get(measure).copied());
                        line.push((
                            format!("{}_{}{suffix}", measure.name(), norm.name()),
                            number(value),
                        ));
                    }
                }
                lines.push(line);
            }
        }
    }
    lines
}

fn row_line(sweep: &SweepResult, series: &Series, row: &Row, time: f64) -> Line {
    let summary = row.summary.as_ref();
    let words = [
        ("sweep", &*sweep.name),
        ("case", &sweep.case),
        ("series", &series.label),
        ("scheme", &series.scheme),
        ("solver", summary.and_then(|summary| summary.solver.as_deref()).unwrap_or_default()),
        ("options", &row.options),
        ("mesh", row.mesh.as_deref().unwrap_or_default()),
        ("parameter", &sweep.varied),
        ("status", row.status()),
    ];
    let numbers = [
        ("value", row.value),
        ("h", row.h),
        ("tau", row.tau),
        ("r", Some(row.r)),
        ("epsilon", row.epsilon),
        ("repose", Some(row.repose).filter(|slope| slope.is_finite())),
        ("t_end", Some(row.t_end).filter(|time| time.is_finite())),
        ("time", Some(time).filter(|time| time.is_finite())),
        ("cells", summary.map(|summary| summary.cells as f64)),
        ("steps", summary.map(|summary| summary.steps as f64)),
        ("retries", summary.map(|summary| summary.retries as f64)),
        ("iterations", summary.map(|summary| summary.iterations as f64)),
        ("solve_seconds", summary.map(|summary| summary.solve_seconds)),
        ("imbalance", summary.map(|summary| summary.volume.imbalance())),
        ("kept", summary.map(|summary| summary.volume.kept)),
        ("peak_thickness", summary.map(|summary| summary.thickness.max)),
    ];
    let notes = [
        ("against", &*sweep.against),
        ("version", summary.map_or("", |summary| &summary.version)),
        ("build", summary.map_or("", |summary| &summary.build)),
        ("message", row.failure.as_deref().and_then(|f| f.lines().next()).unwrap_or_default()),
    ];
    let cell = |(name, words): (&str, &str)| (name.to_owned(), Cell::Text(words.into()));
    let mut line: Line = words.map(cell).into();
    line.extend(numbers.map(|(name, value)| (name.into(), number(value))));
    for (suffix, values) in [
        ("", &row.errors),
        ("_order", &row.orders),
        ("_fitted_order", &series.fitted),
        ("_published", &row.published),
    ] {
        let cell = |m: &Measure| (format!("{}{suffix}", m.name()), number(values.get(m).copied()));
        line.extend(Measure::ALL.iter().map(cell));
    }
    line.extend(notes.map(cell));
    let cost = summary.and_then(|summary| summary.transport_cost);
    let law = [("diffusion", row.diffusion), ("transport_cost", cost)];
    line.extend(law.map(|(name, value)| (name.into(), number(value))));
    line
}

fn number(value: Option<f64>) -> Cell {
    Cell::Number(value)
}

/// A number has the shortest digits that read back as itself.
fn written(cell: &Cell) -> String {
    match *cell {
        Cell::Text(ref words) => csv_text(words).into_owned(),
        Cell::Number(Some(value)) if value.fract() == 0.0 && value.abs() < 1e15 => {
            (value + 0.0).to_string()
        }
        Cell::Number(Some(value)) => format!("{value:?}"),
        Cell::Number(None) => String::new(),
    }
}

pub fn write_csv(file: &mut dyn Write, lines: impl Iterator<Item = Line>) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(file);
    for (index, line) in lines.enumerate() {
        if index == 0 {
            writer.write_record(line.iter().map(|(heading, _)| csv_text(heading).into_owned()))?;
        }
        writer.write_record(line.iter().map(|(_, cell)| written(cell)))?;
    }
    writer.flush()
}
