//! What the checks found.

use std::fmt;

use crate::accuracy::{FLUX, SURFACE};

/// One thing that is checked.
#[derive(Clone, Copy)]
pub(crate) struct Check {
    pub name: &'static str,
    /// The most that its measure may be.
    pub limit: f64,
    /// What it means if the measure is more.
    pub fault: &'static str,
}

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
}

impl Report {
    pub(crate) fn new(scheme: &str) -> Self {
        Self { scheme: scheme.into(), findings: Vec::new() }
    }

    /// Records a measure. NaN fails.
    pub(crate) fn measure(&mut self, check: Check, problem: &str, value: f64) {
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
        let failed: Vec<_> = self.findings.iter().filter(|found| found.fault.is_some()).collect();
        let (scheme, total) = (&self.scheme, self.findings.len());
        if failed.is_empty() {
            return write!(out, "\n\"{scheme}\" passes all {total} checks.");
        }
        write!(out, "\n\"{scheme}\" fails {} of {total} checks:", failed.len())?;
        for (index, Finding { check, fault, .. }) in failed.iter().enumerate() {
            if failed[..index].iter().all(|earlier| earlier.fault != *fault) {
                write!(out, "\n  {check}: {}", fault.as_deref().unwrap_or_default())?;
            }
        }
        Ok(())
    }
}
