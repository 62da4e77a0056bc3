//! `sandflux run`: one simulation, and its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use sandflux_export::{design, frames, rasters};
use sandflux_runner::{Case, Error, Run};
use sandflux_terrain::Terrain;

use crate::session::Session;
use crate::{folder, output, report, results};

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
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let case = Case::read(&arguments.case, &session.limits)?;
    let out = output::folder(arguments.out.as_deref(), &arguments.case)?;
    execute(session, &case, read_terrain(session, &case)?.as_deref(), &out).map(drop)
}

/// Reads a case's terrain, if it has one, and says what was read and what is doubtful in it.
pub fn read_terrain(session: &Session, case: &Case) -> Result<Option<Arc<Terrain>>, Error> {
    let terrain = case.terrain(&session.limits)?;
    if let Some((terrain, file)) = terrain.as_ref().zip(case.domain_file()) {
        let reading = terrain.dem().reading();
        output::note(format_args!("Read {}\n{}", file.display(), reading.to_string().trim_end()));
        reading.warnings.iter().for_each(|warning| tracing::warn!("{warning}"));
    }
    Ok(terrain)
}

/// Solves a case, writes all its files, and prints its summary. `terrain` is the case's own.
pub fn execute(
    session: &Session,
    case: &Case,
    terrain: Option<&Terrain>,
    out: &Path,
) -> Result<Run, Error> {
    if let Some((terrain, file)) = terrain.zip(case.domain_file()) {
        rasters::check(out, terrain, &file)?;
        design::check(out, case, &file)?;
    }
    let run = solve(session, case, out)?;
    let told = terrain.map_or(&[][..], |terrain| &terrain.dem().reading().warnings);
    let untold = run.summary.warnings.iter().filter(|warning| !told.contains(warning));
    untold.for_each(|warning| tracing::warn!("{warning}"));
    let earlier = folder::Earlier::survey(out);
    let around = report::Surroundings { sources: &case.sources, terrain };
    let report = frames::write(out, &run, || report::of_run(&run, around))?;
    results::write_run(out, &run)?;
    terrain.map_or(Ok(()), |terrain| rasters::write(out, terrain, &run))?;
    terrain.map_or(Ok(()), |terrain| design::write(out, case, terrain, &run))?;
    report::save(out, report)?;
    let files = [files(out, &run, terrain), design::files(out, case)].concat();
    earlier.replace(&files, &Vec::from_iter(case.domain_file()))?;
    session.store(out).forget(&run);
    output::print(format_args!("{}Results are in {}\n", run.summary, out.display()))?;
    Ok(run)
}

/// The files of a run, but for those of its report.
fn files(out: &Path, run: &Run, terrain: Option<&Terrain>) -> Vec<PathBuf> {
    let frames = (0..run.frames.len() - 1).map(|index| out.join(frames::frame_name(index)));
    let rasters = terrain.map(|terrain| rasters::files(out, terrain));
    let own = folder::OF_RUN.map(|name| out.join(name));
    own.into_iter().chain(frames).chain(rasters.into_iter().flatten()).collect()
}

/// Solves a case, with a progress bar and with checkpoints in `out`. These stay until
/// the store is told to forget the run.
fn solve(session: &Session, case: &Case, out: &Path) -> Result<Run, Error> {
    let runner = session.runner(&case.plugins())?;
    let show = |done, steps| session.progress.show("steps", done, steps);
    let run = runner.resume(case, &session.store(out), &show);
    session.progress.clear();
    run
}
