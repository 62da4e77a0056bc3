//! The numbers of a study as an insta snapshot, and their comparison with a recorded one.

use std::collections::BTreeMap;
use std::fmt::{self, Write};
use std::path::Path;

use sandflux_case::number::percent;
use sandflux_case::{Error, Limits, input};

use crate::spec::Allowance;
use crate::{Outcome, Row, Study, SweepResult, When};

/// The `description` in a snapshot's header, up to the version.
const KIND: &str = "Sandflux study snapshot, format ";
const FORMAT: u32 = 1;
/// The line before and after the header.
const RULE: &str = "---";

/// The values of a run, by name.
type Values = Vec<(String, f64)>;

/// What a study is held to: for each run, the errors that its table shows, or else its totals.
/// It displays as the text of its file.
#[derive(Debug, Clone)]
pub struct Snapshot {
    /// The name of each run, and its values.
    runs: Vec<(String, Values)>,
    allowance: Allowance,
}

impl Snapshot {
    /// The snapshot of a study's outcome. A run that failed is in it, without values.
    pub fn of(study: &Study, outcome: &Outcome) -> Self {
        let views =
            outcome.sweeps.iter().flat_map(|sweep| [sweep].into_iter().chain(&sweep.over_time));
        let mut runs = Vec::new();
        for view in views {
            for series in &view.series {
                let rows = series.rows.iter().filter(|row| match view.when {
                    When::End => true,
                    When::At(time) => row.truth.is_some() && time < row.t_end,
                    When::Over(_) => false,
                });
                let name = |row| view.label(series, row).replace(char::is_control, " ");
                runs.extend(rows.map(|row| (name(row), values(view, row))));
            }
        }
        Self { runs, allowance: study.spec.snapshot }
    }

    /// Reads a snapshot's file.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Error> {
        let text = sandflux_formats::read_text(path, &limits.data)?
            .replace("\r\n", "\n")
            .replace('\r', "\n");
        let document =
            input::Document { name: path.display().to_string(), text, folder: path.into() };
        let fault = |part: &str, message: &str| {
            let start = part.as_ptr().addr() - document.text.as_ptr().addr();
            document.error(start..start + part.len(), message)
        };
        let mut lines = document.text.lines().map(str::trim).filter(|line| !line.is_empty());
        let opened = lines.next() == Some(RULE);
        let header: Vec<&str> = lines.by_ref().take_while(|&line| line != RULE).collect();
        let format = header.iter().find_map(|line| line.split_once(KIND)).filter(|_| opened);
        match format.map(|(_, number)| number.trim_end_matches('"')) {
            None => return Err(fault(&document.text[..0], "this is not the snapshot of a study")),
            Some(number) if number.parse() == Ok(FORMAT) => {}
            Some(number) => {
                return Err(fault(number, &format!("this program reads format {FORMAT}")));
            }
        }
        let mut runs: BTreeMap<&str, Values> = BTreeMap::new();
        for line in lines {
            let (name, rest) = (line.rsplit_once(':')).ok_or_else(|| {
                fault(line, "expected the name of a run, a colon, and its values")
            })?;
            let (mut words, mut values) = (rest.split_whitespace(), Values::new());
            while let Some(measure) = words.next() {
                let word = words.next().unwrap_or(measure);
                let value = word.parse().ok().filter(|value: &f64| value.is_finite());
                values.push((
                    measure.into(),
                    value.ok_or_else(|| fault(word, "expected a measure and then its value"))?,
                ));
            }
            if runs.insert(name, values).is_some() {
                return Err(fault(name, "this run is in the snapshot twice"));
            }
        }
        let runs = runs.into_iter().map(|(name, values)| (name.into(), values)).collect();
        Ok(Self { runs, allowance: Allowance::default() })
    }

    /// A message for each way in which it differs from the `recorded` one, beyond its study's
    /// tolerance. Each names the run and the measure, and gives both values.
    pub fn differences(&self, recorded: &Self) -> Vec<String> {
        let Allowance { tolerance, floor } = self.allowance;
        let [ours, theirs] = [self, recorded].map(|snapshot| {
            snapshot.runs.iter().map(|(run, values)| (run, values)).collect::<BTreeMap<_, _>>()
        });
        let find =
            |values: &Values, name: &String| values.iter().find(|v| v.0 == *name).map(|v| v.1);
        let mut messages = Vec::new();
        for (run, values) in &self.runs {
            let Some(before) = theirs.get(run) else {
                messages.push(format!("{run}: this run is not in the snapshot"));
                continue;
            };
            for (name, old) in *before {
                let change = match find(values, name) {
                    Some(new) if (new - old).abs() <= floor.max(tolerance * old.abs()) => continue,
                    Some(new) if *old == 0.0 => self.show(new),
                    Some(new) => format!(
                        "{} ({}{})",
                        self.show(new),
                        if new > *old { "+" } else { "" },
                        percent((new - old) / old.abs())
                    ),
                    None => "not available".into(),
                };
                messages.push(format!("{run}: {name} was {}, and is {change}", self.show(*old)));
            }
            for (name, new) in values.iter().filter(|(name, _)| find(before, name).is_none()) {
                messages.push(format!(
                    "{run}: {name} is {}, and is not in the snapshot",
                    self.show(*new)
                ));
            }
        }
        let gone = theirs.keys().filter(|run| !ours.contains_key(*run));
        messages.extend(gone.map(|run| format!("{run}: the study no longer has this run")));
        messages
    }

    /// A value with so many digits that its rounding is at most a twentieth of the tolerance.
    fn show(&self, value: f64) -> String {
        let decimals = (1.0 - self.allowance.tolerance.log10()).ceil().clamp(3.0, 16.0) as usize;
        format!("{value:.decimals$e}")
    }
}

fn values(sweep: &SweepResult, row: &Row) -> Values {
    let errors = sweep.measures.iter().filter_map(|m| Some((m.name().into(), *row.errors.get(m)?)));
    let mut values: Values = errors.collect();
    if let Some(summary) = row
        .summary
        .as_ref()
        .filter(|_| values.is_empty() && row.failure.is_none() && sweep.when == When::End)
    {
        let totals = [
            ("peak_thickness", summary.thickness.max),
            ("kept", summary.volume.kept),
            match summary.transport_cost.filter(|_| summary.steady) {
                Some(cost) => ("transport_cost", cost),
                None => ("transport", row.transport),
            },
        ];
        values.extend(totals.map(|(name, value)| (name.into(), value)));
    }
    values
}

impl fmt::Display for Snapshot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{RULE}\ndescription: \"{KIND}{FORMAT}\"\n{RULE}")?;
        for (run, values) in &self.runs {
            write!(f, "{run}:")?;
            values
                .iter()
                .try_for_each(|(name, value)| write!(f, "  {name} {}", self.show(*value)))?;
            f.write_char('\n')?;
        }
        Ok(())
    }
}
