//! What the checks found.

use std::fmt;

use crate::checks::{Check, FLUX, SURFACE};

/// The outcome of one check on one problem.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// What was checked.
    pub check: &'static str,
    /// On which problem.
    pub problem: String,
    /// A relative measure of the defect, and its limit; `None` if there was no solution.
    pub measured: Option<(f64, f64)>,
    /// What is wrong, if the check failed.
    pub fault: Option<String>,
}

/// The findings on a scheme. It displays as a table, followed by the faults.
#[derive(Debug, Clone, PartialEq)]
pub struct Report {
    scheme: String,
    findings: Vec<Finding>,
    /// The checks to make: each entry is some words that a check and its problem must have
    /// between them. With no entry, all are made.
    only: Vec<String>,
    /// What was left out, and why.
    notes: Vec<String>,
}

impl Report {
    pub(crate) fn new(scheme: &str, only: &[String]) -> Self {
        Self { scheme: scheme.into(), findings: Vec::new(), only: only.into(), notes: Vec::new() }
    }

    /// Whether a check on a problem is among those to make.
    pub(crate) fn wants(&self, check: Check, problem: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|words| selects(words, check, problem))
    }

    pub(crate) fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    /// Records a measure, if it is wanted. NaN fails.
    pub(crate) fn measure(&mut self, check: Check, problem: &str, value: f64) {
        if !self.wants(check, problem) {
            return;
        }
        self.findings.push(Finding {
            check: check.name,
            problem: problem.into(),
            measured: Some((value, check.limit)),
            fault: (value.is_nan() || value > check.limit).then(|| check.fault.into()),
        });
    }

    /// Passes on a solution, or records why there is none.
    pub(crate) fn solved<T>(&mut self, problem: &str, result: Result<T, String>) -> Option<T> {
        let failure = |fault| Finding {
            check: "solving",
            problem: problem.into(),
            measured: None,
            fault: Some(fault),
        };
        result.map_err(|fault| self.findings.push(failure(fault))).ok()
    }

    /// Every finding, in the order of the checks.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Whether no check failed.
    pub fn passed(&self) -> bool {
        self.findings.iter().all(|finding| finding.fault.is_none())
    }

    /// The L¹ errors against exact solutions, one to a line, as text for a snapshot. Those
    /// that are small enough to move with a solver's tolerance have no figure.
    pub fn errors(&self) -> String {
        let line = |Finding { check, problem, measured, fault }: &Finding| {
            let outcome = match *measured {
                None => fault.clone()?,
                Some(_) if ![SURFACE.name, FLUX.name].contains(check) => return None,
                Some((error, _)) if error < 0.002 => "small".into(),
                Some((error, _)) => format!("{error:.3e}"),
            };
            Some(format!("{problem}, {check}: {outcome}\n"))
        };
        self.findings.iter().filter_map(line).collect()
    }
}

/// Whether each of some words is in the name of the check or of its problem, in either case.
pub(crate) fn selects(words: &str, check: Check, problem: &str) -> bool {
    fn split(text: &str) -> impl Iterator<Item = &str> {
        text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty())
    }
    let known =
        |word| split(check.name).chain(split(problem)).any(|w| w.eq_ignore_ascii_case(word));
    split(words).next().is_some() && split(words).all(known)
}

impl fmt::Display for Report {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "      {:<32}{:<24}{:>9}{:>8}", "problem", "check", "measured", "limit")?;
        for Finding { check, problem, measured, fault } in &self.findings {
            let verdict = if fault.is_some() { "FAIL" } else { "ok" };
            match measured {
                Some((value, limit)) => {
                    writeln!(
                        out,
                        "{verdict:<6}{problem:<32}{check:<24}{value:>9.1e}{limit:>8.0e}"
                    )?;
                }
                None => writeln!(out, "{verdict:<6}{problem:<32}{check}")?,
            }
        }
        self.notes.iter().try_for_each(|note| writeln!(out, "\n{note}"))?;
        let failed: Vec<_> = self.findings.iter().filter(|found| found.fault.is_some()).collect();
        let (scheme, total) = (&self.scheme, self.findings.len());
        if failed.is_empty() {
            return match self.only.is_empty() {
                true => write!(out, "\n\"{scheme}\" passes all {total} checks."),
                false => write!(out, "\n\"{scheme}\" passes the {total} chosen check(s)."),
            };
        }
        write!(out, "\n\"{scheme}\" fails {} of {total} checks:", failed.len())?;
        for (index, Finding { check, fault, .. }) in failed.iter().enumerate() {
            if failed[..index].iter().all(|earlier| earlier.fault != *fault) {
                let alike = failed.iter().filter(|other| other.fault == *fault);
                let problems: Vec<&str> = alike.map(|found| found.problem.as_str()).collect();
                let fault = fault.as_deref().unwrap_or_default();
                write!(out, "\n  {check}: {fault}\n    on {}", problems.join("; "))?;
            }
        }
        Ok(())
    }
}
