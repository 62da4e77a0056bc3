//! An outcome as plain text, for a terminal.

use std::fmt::{self, Display, Formatter};

use sandflux_case::number::{percent, short};
use sandflux_engine::Summary;

use crate::{Outcome, Parameter, Row, Series, SweepResult, When};

/// The cells of a line, each with its heading.
type Line<'a> = Vec<(&'a str, String)>;

impl Display for Outcome {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.title)?;
        self.sweeps.iter().try_for_each(|sweep| write!(f, "\n{sweep}"))?;
        match &self.published_in {
            Some(source) => writeln!(f, "\nPublished values: {source}"),
            None => Ok(()),
        }
    }
}

impl Display for SweepResult {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}", self.title)?;
        if !self.measures.is_empty() {
            writeln!(f, "Relative errors against {}", self.against)?;
        }
        self.write_table(f, std::slice::from_ref(self))?;
        if !self.over_time.is_empty() {
            writeln!(f, "Over time")?;
            self.write_table(f, &self.over_time)?;
        }
        for series in &self.series {
            for found in &series.extrapolations {
                let (limit, finest) = (short(found.limit), short(found.finest));
                writeln!(
                    f,
                    "  {}: {} is {finest} ± {} (GCI) and tends to {limit} at order {:.2}",
                    series.label,
                    found.quantity,
                    percent(found.gci),
                    found.order
                )?;
            }
        }
        self.checks.iter().try_for_each(|check| {
            writeln!(
                f,
                "  {} {}",
                if check.passed { "ok    " } else { "MISSED" },
                check.description
            )
        })
    }
}

impl SweepResult {
    /// One table of this sweep, or of its errors over time.
    fn write_table(&self, f: &mut Formatter<'_>, views: &[Self]) -> fmt::Result {
        let mut lines: Vec<Line<'_>> = Vec::new();
        for view in views {
            for series in &view.series {
                lines.extend(series.rows.iter().map(|row| view.line(series, Some(row))));
                lines.extend((!series.fitted.is_empty()).then(|| view.line(series, None)));
            }
        }
        let header: Vec<&str> = lines.first().into_iter().flatten().map(|cell| cell.0).collect();
        let cells = |line: Line<'_>| line.into_iter().map(|cell| cell.1).collect();
        write_columns(f, &header, &lines.into_iter().map(cells).collect::<Vec<_>>())
    }

    /// The line of a row, or else of the series' fitted orders.
    fn line(&self, series: &Series, row: Option<&Row>) -> Line<'_> {
        let cell = |value: &dyn Fn(&Row) -> Option<String>| row.and_then(value).unwrap_or_default();
        let at_end = self.when == When::End;
        let summary = row.and_then(|row| row.summary.as_ref()).filter(|_| at_end);
        let total = |value: &dyn Fn(&Summary) -> Option<String>| {
            summary.and_then(value).unwrap_or_default()
        };
        let named =
            matches!(self.parameter, Some(Parameter::Mesh | Parameter::Option | Parameter::Repose));
        let mut line = vec![
            ("scheme", row.map_or("  fitted", |_| &series.label).to_owned()),
            ("when", cell(&|_| (!at_end).then(|| self.when.to_string()))),
            (&self.varied, cell(&|row| row.setting.clone().filter(|_| named || !at_end))),
        ];
        if at_end {
            line.extend([
                ("h", cell(&|row| row.h.map(short))),
                ("tau", cell(&|row| row.tau.map(short))),
                ("epsilon", cell(&|row| row.epsilon.map(short))),
                ("diffusion", cell(&|row| row.diffusion.map(short))),
                ("r", cell(&|row| Some(row.r.to_string()))),
                ("cells", total(&|summary| Some(summary.cells.to_string()))),
            ]);
        }
        for m in &self.measures {
            let order = row.map_or(&series.fitted, |row| &row.orders).get(m);
            line.extend([
                (m.name(), cell(&|row| row.errors.get(m).copied().map(percent))),
                ("order", order.map_or(String::new(), |order| format!("{order:.2}"))),
                ("published", cell(&|row| row.published.get(m).copied().map(percent))),
            ]);
        }
        if self.measures.is_empty() {
            line.push(("peak", total(&|summary| Some(short(summary.thickness.max)))));
            line.push(("kept", total(&|summary| Some(short(summary.volume.kept)))));
        }
        line.extend([
            ("iterations", total(&|summary| Some(summary.iterations.to_string()))),
            (
                "retries",
                total(&|summary| (summary.retries > 0).then(|| summary.retries.to_string())),
            ),
            ("seconds", total(&|summary| Some(format!("{:.2}", summary.solve_seconds)))),
            ("status", cell(&|row| row.failure.as_ref().map(|_| row.status().to_uppercase()))),
        ]);
        line
    }
}

/// Aligns the first column to the left and the others to the right. Empty ones are left out.
fn write_columns(f: &mut Formatter<'_>, header: &[&str], lines: &[Vec<String>]) -> fmt::Result {
    let widest = |column: usize| lines.iter().map(|line| line[column].chars().count()).max();
    let widths: Vec<usize> = (0..header.len()).map(|c| widest(c).unwrap_or(0)).collect();
    let titles: Vec<String> = header.iter().map(|&title| title.into()).collect();
    for line in std::iter::once(&titles).chain(lines) {
        let mut text = String::new();
        for (column, cell) in line.iter().enumerate().filter(|&(column, _)| widths[column] > 0) {
            let padding = widths[column].max(header[column].len()) - cell.chars().count();
            let padding = " ".repeat(padding);
            text.extend(if column == 0 { ["  ", cell, &padding] } else { ["  ", &padding, cell] });
        }
        writeln!(f, "{}", text.trim_end())?;
    }
    Ok(())
}
