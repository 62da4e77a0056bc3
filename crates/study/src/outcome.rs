//! What a study found.

use std::collections::{BTreeMap, BTreeSet};

use sandflux_engine::{Notice, Summary};

use crate::{Extrapolation, Measure, Parameter, Row, When};

/// The results of a study.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// Its title, or the name of its file.
    pub title: String,
    /// Its text.
    pub input: String,
    /// Where its published values come from.
    pub published_in: Option<String>,
    /// Its sweeps.
    pub sweeps: Vec<SweepResult>,
}

impl Outcome {
    /// Every row, with its sweep and its series.
    pub fn rows(&self) -> impl Iterator<Item = (&SweepResult, &Series, &Row)> {
        let series = self.sweeps.iter().flat_map(|w| w.series.iter().map(move |s| (w, s)));
        series.flat_map(|(sweep, series)| series.rows.iter().map(move |row| (sweep, series, row)))
    }

    /// A message for each row without a result, and for each expectation missed.
    pub fn faults(&self) -> Vec<String> {
        let failed = self.rows().filter_map(|(sweep, series, row)| {
            Some(format!("{}: {}", sweep.label(series, row), row.failure.as_ref()?))
        });
        let missed = self.sweeps.iter().flat_map(|sweep| {
            let missed = sweep.checks.iter().filter(|check| !check.passed);
            missed.map(|check| format!("sweep \"{}\": {}", sweep.name, check.description))
        });
        failed.chain(missed).collect()
    }

    /// The warnings of its runs and of their references, each after the name of its run. A sweep
    /// does not warn of the error that it measures.
    pub fn warnings(&self) -> Vec<String> {
        Notice::messages(&self.notices())
    }

    /// Those warnings, with their codes.
    pub fn notices(&self) -> Vec<Notice> {
        let (mut seen, mut notices) = (BTreeSet::new(), Vec::new());
        for (sweep, series, row) in self.rows() {
            for (words, key, summary) in row.runs() {
                let name = words.to_owned() + &sweep.label(series, row);
                for Notice { code, message, .. } in summary.coded() {
                    let is_measured = *key == row.key && sweep.measures_error(row, &code);
                    if !is_measured && seen.insert((key, message.clone())) {
                        notices.push(Notice::new(&code, format!("{name}: {message}")));
                    }
                }
            }
        }
        notices
    }

    /// A message for each other build of the program, or of a plugin, whose runs it holds.
    pub fn other_builds(&self) -> Vec<String> {
        let mut names: BTreeMap<String, Vec<String>> = BTreeMap::new();
        for (name, _, summary) in self.runs().filter(|(_, key, summary)| **key != summary.key) {
            names.entry(summary.maker()).or_default().push(name);
        }
        let all = self.runs().count();
        let message = |(maker, names): (String, Vec<String>)| match names.len() {
            count if count == all => {
                format!("all {count} run(s) were stored by another build, {maker}")
            }
            count => format!(
                "{count} of {all} runs were stored by another build, {maker}: {}",
                names.join("; ")
            ),
        };
        names.into_iter().map(message).collect()
    }

    /// The name, key and summary of each distinct run that has a result.
    fn runs(&self) -> impl Iterator<Item = (String, &String, &Summary)> {
        let mut seen = BTreeSet::new();
        let runs = self.rows().flat_map(|(sweep, series, row)| {
            row.runs().map(move |(words, key, summary)| {
                (words.to_owned() + &sweep.label(series, row), key, summary)
            })
        });
        runs.filter(move |(_, key, _)| seen.insert(*key))
    }
}

/// The results of one sweep.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SweepResult {
    /// Its name, unique in the study.
    pub name: String,
    /// Its title.
    pub title: String,
    /// The name of its case.
    pub case: String,
    /// What varies along each series; `None` if each has one run.
    pub parameter: Option<Parameter>,
    /// Its name, which for an option is the option's own; empty if nothing varies.
    pub varied: String,
    /// What the errors are taken against, in words.
    pub against: String,
    /// The measures that its tables and plots show.
    pub measures: Vec<Measure>,
    /// One series for each scheme and each combination of crossed values.
    pub series: Vec<Series>,
    /// Its expectations.
    pub checks: Vec<Check>,
    /// When its errors are taken: at the end, unless it is one of another's `over_time`.
    pub when: When,
    /// The same series and rows, with their errors and orders at each of the sweep's `times`
    /// and then in each norm in time. Empty if it has no `times`.
    pub over_time: Vec<SweepResult>,
}

impl SweepResult {
    /// The symbol of what varies.
    pub fn symbol(&self) -> &str {
        match self.parameter {
            None | Some(Parameter::Option) => &self.varied,
            Some(parameter) => parameter.symbol(),
        }
    }

    /// The row with these indices at each time that it has errors for, the end last.
    pub fn history(&self, series: usize, row: usize) -> impl Iterator<Item = (f64, &Series, &Row)> {
        let last = &self.series[series].rows[row];
        let earlier = self.over_time.iter().filter_map(|view| match view.when {
            When::At(time) if time < last.t_end => Some((time, view)),
            _ => None,
        });
        let end = last.summary.as_ref().map_or(last.t_end, |summary| summary.time.min(last.t_end));
        let views = earlier.chain([(end, self)]);
        views.map(move |(time, view)| (time, &view.series[series], &view.series[series].rows[row]))
    }

    /// Whether a row's errors measure what a warning with this code is about: the error of the very
    /// parameter that varies.
    fn measures_error(&self, row: &Row, code: &str) -> bool {
        let Some(parameter) = self.parameter.filter(|_| !row.errors.is_empty()) else {
            return false;
        };
        let is_mesh = matches!(parameter, Parameter::H | Parameter::Mesh | Parameter::Cells);
        match code {
            "film" => parameter == Parameter::Epsilon || (is_mesh && row.epsilon.is_none()),
            "dug-into-support" if row.r > 1.0 + 1e-6 => parameter == Parameter::R,
            "dug-into-support" | "step-in-support" => is_mesh,
            "steps-too-long" | "overpoured" => parameter == Parameter::Tau,
            _ => false,
        }
    }

    /// Names a row in a message.
    pub(crate) fn label(&self, series: &Series, row: &Row) -> String {
        let value = row.setting.as_ref().map(|value| format!(", {} = {value}", self.varied));
        format!(
            "sweep \"{}\", {}{}{}",
            self.name,
            series.label,
            value.unwrap_or_default(),
            self.when.suffix()
        )
    }
}

/// Runs that differ only in the varied parameter, and in those tied to it.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Series {
    /// Its name, unique in the sweep.
    pub label: String,
    /// Its scheme.
    pub scheme: String,
    /// Its runs, coarsest first; for an option or the repose, as they are listed.
    pub rows: Vec<Row>,
    /// The least-squares order of each measure.
    pub fitted: BTreeMap<Measure, f64>,
    /// Where there is no exact solution, the limits of the totals that converge monotonically.
    pub extrapolations: Vec<Extrapolation>,
}

/// An expectation, held against one series.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Check {
    /// What was found, and what was expected.
    pub description: String,
    /// Whether the two agree.
    pub passed: bool,
}
