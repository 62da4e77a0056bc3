//! `study --snapshot`: holds a study to its recorded numbers, or records them.

use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::study::{Outcome, Snapshot, Study};
use sandflux::{Error, Limits};

use crate::output;

#[derive(Args)]
#[group(id = "regression")]
pub struct Arguments {
    /// Compare the errors with this snapshot, and exit with 1 if it differs or is absent
    #[arg(long = "snapshot", value_name = "FILE", conflicts_with_all = ["shard", "dry_run"])]
    pub file: Option<PathBuf>,
    /// Record the snapshot, unless it already matches
    #[arg(long, requires = "file")]
    pub accept: bool,
}

/// A snapshot's file, as it was before anything was solved.
pub struct Regression<'a> {
    file: &'a Path,
    recorded: Option<Snapshot>,
    accept: bool,
}

impl<'a> Regression<'a> {
    /// Reads the snapshot, if one is asked for. A file that is none is refused, so that a slip
    /// of the hand overwrites nothing; only a damaged `.snap` may be recorded over.
    pub fn open(arguments: &'a Arguments, limits: &Limits) -> Result<Option<Self>, Error> {
        let Some(file) = arguments.file.as_deref() else { return Ok(None) };
        let replaceable = file.is_file() && file.extension().is_some_and(|e| e == "snap");
        let recorded = match file.exists().then(|| Snapshot::read(file, limits)).transpose() {
            Err(_) if replaceable && arguments.accept => None,
            Err(error) if replaceable => return Err(error.with_help("--accept records it anew")),
            other => other?,
        };
        Ok(Some(Self { file, recorded, accept: arguments.accept }))
    }

    /// Compares or records, and gives the faults. `reuse` says that the user asked for the runs
    /// of other builds, which otherwise would let this one pass untested.
    pub fn judge(
        self,
        study: &Study,
        outcome: &Outcome,
        reuse: bool,
    ) -> Result<Vec<String>, Error> {
        let (found, file) = (Snapshot::of(study, outcome), self.file.display());
        let differences = self.recorded.as_ref().map(|recorded| found.differences(recorded));
        if !self.accept && !reuse && !outcome.other_builds().is_empty() {
            let advice = "compute the runs again, or add --reuse";
            return Ok(vec![format!(
                "runs of another build do not test this one against {file}; {advice}"
            )]);
        }
        if self.accept && outcome.rows().any(|(.., row)| row.failure.is_some()) {
            return Ok(vec![format!("{file} is not recorded, since some runs have no result")]);
        }
        match differences {
            Some(none) if none.is_empty() => {
                output::print(format_args!("The snapshot {file} matches\n"))?
            }
            _ if self.accept => {
                differences.iter().flatten().for_each(output::note);
                output::write(self.file, found.to_string())?;
                output::print(format_args!("Recorded the snapshot {file}\n"))?;
            }
            Some(mut faults) => {
                let count = faults.len();
                faults.push(format!(
                    "{count} difference(s) from {file}; if you meant them, add --accept"
                ));
                return Ok(faults);
            }
            None => {
                return Ok(vec![format!("there is no snapshot {file}; record it with --accept")]);
            }
        }
        Ok(Vec::new())
    }
}
