//! An outcome as plain text, for a terminal.

use std::fmt::{self, Display, Formatter};

use sandflux_case::number::{percent, short};

use crate::{Outcome, Series, SweepResult};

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
        let mut header = vec!["scheme", "h", "tau", "epsilon", "r", "cells"];
        for measure in &self.measures {
            header.extend([measure.name(), "order", "published"]);
        }
        header.extend(["iterations", "retries", "seconds", "status"]);
        let lines: Vec<Vec<String>> = self.series.iter().flat_map(|s| self.lines(s)).collect();
        write_columns(f, &header, &lines)?;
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
    /// A line for each row, and one for the fitted orders.
    fn lines(&self, series: &Series) -> Vec<Vec<String>> {
        let order = |order: Option<&f64>| order.map_or(String::new(), |p| format!("{p:.2}"));
        let error = |error: Option<&f64>| error.map_or(String::new(), |&e| percent(e));
        let mut lines = Vec::new();
        for row in &series.rows {
            let mut line = vec![series.label.clone()];
            line.extend([row.h, row.tau, row.epsilon].map(|v| v.map_or(String::new(), short)));
            let totals = row.summary.as_ref().map(|summary| {
                let retries = Some(summary.retries).filter(|&retries| retries > 0);
                [
                    summary.cells.to_string(),
                    summary.iterations.to_string(),
                    retries.map_or(String::new(), |retries| retries.to_string()),
                    format!("{:.2}", summary.solve_seconds),
                ]
            });
            let [cells, work @ ..] = totals.unwrap_or_default();
            line.extend([row.r.to_string(), cells]);
            for m in &self.measures {
                let (found, published) = (row.errors.get(m), row.published.get(m));
                line.extend([error(found), order(row.orders.get(m)), error(published)]);
            }
            line.extend(work);
            line.push(row.failure.as_ref().map_or(String::new(), |_| row.status().to_uppercase()));
            lines.push(line);
        }
        if !series.fitted.is_empty() {
            let mut line = vec![String::new(); lines[0].len()];
            line[0] = "  fitted".into();
            for (index, measure) in self.measures.iter().enumerate() {
                line[7 + 3 * index] = order(series.fitted.get(measure));
            }
            lines.push(line);
        }
        lines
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
