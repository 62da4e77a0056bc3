//! `sandflux run`: one simulation, and its files.

use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::{Case, Error, Output, Reading, Sandflux, Simulation};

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
    let told = reading.map(|reading| tell(&files, reading, str::to_owned));
    Output::check(&out, &case, &session.limits)?;
    let simulation = arguments.results.library(session, &case.plugins(), &out)?.run(&case);
    session.progress.clear();
    let mut simulation = simulation?;
    reading.iter().for_each(|reading| retell(reading, &mut simulation));
    arguments.results.publish(&simulation, &told.unwrap_or_default(), &out)
}

/// Says what was read from some files, and what is doubtful in them. Gives those warnings, as `worded`.
pub fn tell(files: &[PathBuf], reading: &Reading, worded: fn(&str) -> String) -> Vec<String> {
    let mut shown = reading.clone();
    wording::of_reading(&mut shown);
    let names = Vec::from_iter(files.iter().map(|file| file.display().to_string()));
    output::note(format_args!("Read {}\n{}", names.join(", "), shown.to_string().trim_end()));
    let warnings = reading.warnings.iter().map(|warning| worded(warning));
    warnings.inspect(|warning| tracing::warn!("{warning}")).collect()
}

/// Words a simulation's reading as [`tell`] did, and says which cells the pile has, unless they are
/// those that were `read`.
pub fn retell(read: &Reading, simulation: &mut Simulation) {
    simulation.summary_mut().terrain.iter_mut().for_each(wording::of_reading);
    let used = simulation.summary().terrain.iter().filter(|used| used.cell != read.cell);
    for (label, fact) in used.flat_map(Reading::facts) {
        match label {
            "cells" => output::note(format_args!("Gridded for the pile\n  {label:<10} {fact}")),
            "extent" => output::note(format_args!("  {label:<10} {fact}")),
            _ => {}
        }
    }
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

    /// Writes a simulation's files, and prints its summary and the warnings not yet `told`.
    pub fn publish(
        &self,
        simulation: &Simulation,
        told: &[String],
        out: &Path,
    ) -> Result<(), Error> {
        let untold = simulation.summary().warnings.iter().filter(|warning| !told.contains(warning));
        untold.for_each(|warning| tracing::warn!("{warning}"));
        let added = simulation.save(out, if self.brief { Output::Brief } else { Output::Full })?;
        added.iter().for_each(|warning| tracing::warn!("{warning}"));
        output::print(format_args!("{}Results are in {}\n", simulation.summary(), out.display()))
    }
}
