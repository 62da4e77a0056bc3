//! `sandflux run`: one simulation, and its files.

use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::{Case, Error, Folder, Notice, Reading, Sandflux, Simulation, Wording};

use crate::session::Session;
use crate::{output, wording};

const EXAMPLES: &str = "\
Examples:
  sandflux run case.ron                   write to out/case
  sandflux run case.ron --out results -v  write to results, with a log

If it is interrupted, the same command goes on from the last checkpoint.";

/// Run one simulation
///
/// Writes summary.json, steps.csv, final.vtu, series.pvd and report.html, and on terrain rasters
/// of the thickness and the surface.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The case, a RON file
    case: PathBuf,
    /// The folder to write to [default: out/CASE]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    results: ResultFlags,
}

/// What a run or a pour is to find and to write.
#[derive(Args)]
pub struct ResultFlags {
    /// Solve again with coarser cells and steps, and estimate the errors from the difference
    #[arg(long)]
    verify: bool,
    /// Write no VTU files
    #[arg(long)]
    brief: bool,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let case = Case::read(&arguments.case, &session.limits)?;
    let out = output::folder(arguments.out.as_deref(), &arguments.case)?;
    // While the terrain is held, the case does not read it again.
    let terrain = case.terrain(&session.limits)?;
    let reading = terrain.as_ref().map(|terrain| terrain.dem().reading());
    let files = Vec::from_iter(case.domain_files().into_iter().map(|(_, path)| path));
    let wording = wording::common();
    let told = reading.map(|reading| tell(&files, reading, &wording));
    let folder = arguments.results.folder(session, &out);
    folder.check_case(&case, &session.limits)?;
    let library = arguments.results.library(session, &case.plugins(), &out)?;
    let simulation = library.with_wording(wording).run(&case);
    session.progress.clear();
    let simulation = simulation?;
    reading.iter().for_each(|reading| retell(reading, &simulation));
    publish(&simulation, &told.unwrap_or_default(), &folder)
}

/// Says what was read from some files, and what is doubtful in them. Gives those warnings.
pub fn tell(files: &[PathBuf], reading: &Reading, wording: &Wording) -> Vec<String> {
    let shown = sandflux::worded_reading(reading, wording);
    let names = Vec::from_iter(files.iter().map(|file| file.display().to_string()));
    output::note(format_args!("Read {}\n{}", names.join(", "), shown.to_string().trim_end()));
    warn(&shown.warnings, &[]);
    shown.warnings
}

/// Shows the warnings that have not yet been `told`.
pub fn warn(warnings: &[String], told: &[String]) {
    let untold = warnings.iter().filter(|warning| !told.contains(warning));
    untold.for_each(|warning| tracing::warn!("{warning}"));
}

/// Says which cells a pile has, unless they are those that were `read`.
pub fn retell(read: &Reading, simulation: &Simulation) {
    let used = simulation.summary().terrain.iter().filter(|used| used.cell != read.cell);
    for (label, fact) in used.flat_map(Reading::facts) {
        match label {
            "cells" => output::note(format_args!("Gridded for the pile\n  {label:<10} {fact}")),
            "extent" => output::note(format_args!("  {label:<10} {fact}")),
            _ => {}
        }
    }
}

/// Writes a simulation's files, and prints its summary and the warnings not yet `told`.
pub fn publish(simulation: &Simulation, told: &[String], folder: &Folder) -> Result<(), Error> {
    let summary = simulation.summary();
    warn(&summary.warnings, told);
    warn(&Notice::messages(&folder.save(simulation)?), &[]);
    output::print(format_args!("{summary}Results are in {}\n", folder.path().display()))
}

impl ResultFlags {
    /// The library, with checkpoints in `out`.
    pub fn library(
        &self,
        session: &Session,
        plugins: &[PathBuf],
        out: &Path,
    ) -> Result<Sandflux, Error> {
        Ok(session.library(plugins)?.with_store(session.store(out)).with_verification(self.verify))
    }

    pub fn folder(&self, session: &Session, out: &Path) -> Folder {
        session.folder(out, self.brief)
    }
}
