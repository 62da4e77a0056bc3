//! `sandflux run`: one simulation, and its files.

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use rayon::prelude::*;
use sandflux_formats::Batch;
use sandflux_formats::vtu::{self, Array};
use sandflux_runner::{Case, Error, Run};
use sandflux_scheme::{Location, Mesh, Point, Solution};
use sandflux_terrain::Terrain;

use crate::session::Session;
use crate::{output, rasters, report, results};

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
    execute(session, &case, case.terrain(&session.limits)?.as_ref(), &out).map(drop)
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
    }
    let run = solve(session, case, out)?;
    let report = write_series(out, &run, || report::of_run(&run))?;
    results::write_run(out, &run)?;
    terrain.map_or(Ok(()), |terrain| rasters::write(out, terrain, &run))?;
    report::save(out, report)?;
    session.store(out).forget(&run);
    output::print(format_args!("{}Results are in {}\n", run.summary, out.display()))?;
    Ok(run)
}

/// Solves a case, with a progress bar and with checkpoints in `out`. These stay until
/// the store is told to forget the run.
fn solve(session: &Session, case: &Case, out: &Path) -> Result<Run, Error> {
    let runner = session.runner(&case.plugins())?;
    let show = |done, steps| session.progress.show("steps", done, steps);
    let run = runner.resume(case, &session.store(out), &show);
    session.progress.clear();
    run.inspect(|run| run.summary.warnings.iter().for_each(|warning| tracing::warn!("{warning}")))
}

/// Writes the frames, the last as `final.vtu`, and does another job while they reach the disk.
fn write_series<T>(out: &Path, run: &Run, meanwhile: impl FnOnce() -> T) -> Result<T, Error> {
    let name = |index: usize| match run.frames.len() - index {
        1 => "final.vtu".to_owned(),
        _ => frame_name(index),
    };
    let series: Vec<(f64, String)> =
        run.frames.iter().enumerate().map(|(index, frame)| (frame.time, name(index))).collect();
    let earlier = std::fs::read_to_string(out.join("series.pvd")).unwrap_or_default();
    let made = Batch::run(|batch| {
        run.frames.par_iter().zip(&series).try_for_each(|(frame, (_, name))| {
            batch.write(&out.join(name), |file| write_fields(file, &run.mesh, &frame.solution))
        })?;
        batch.write(&out.join("series.pvd"), |file| vtu::write_series(file, &series))?;
        Ok(meanwhile())
    })?;
    // ParaView would take the last frames of a longer series for part of this one.
    let mut outdated =
        (run.frames.len() - 1..).map(frame_name).take_while(|name| earlier.contains(name));
    outdated.try_for_each(|name| output::remove(&out.join(name)))?;
    Ok(made)
}

fn frame_name(index: usize) -> String {
    format!("series/frame-{index:04}.vtu")
}

/// VTK has no data on facets, so such a field is given by its mean on each cell.
fn write_fields(file: &mut dyn Write, mesh: &Mesh, solution: &Solution) -> io::Result<()> {
    let Solution { location, support, thickness, fields, .. } = solution;
    let (cells, surface) = (0..mesh.cell_count(), solution.surface());
    let own = [("surface", &surface), ("support", support), ("thickness", thickness)];
    let own = own.map(|(name, values)| (name, *location, values));
    let extra = fields.iter().map(|field| (&*field.name, field.location, &field.values));
    let mut scalars: Vec<(&str, Location, Cow<'_, [f64]>)> = Vec::new();
    for (name, location, values) in own.into_iter().chain(extra) {
        let values = match location {
            Location::Cell | Location::Vertex => Cow::Borrowed(&values[..]),
            _ => cells.clone().map(|cell| location.mean(mesh, values, cell)).collect(),
        };
        scalars.push((name, location, values));
    }
    let flux: Vec<Point> = cells.map(|cell| solution.centre_flux(mesh, cell)).collect();
    let arrays = scalars.iter().map(|(name, location, values)| match location {
        Location::Vertex => Array::Point(name, values),
        _ => Array::Cell(name, values),
    });
    let arrays: Vec<Array<'_>> = arrays.chain([Array::CellVectors("flux", &flux)]).collect();
    vtu::write(file, mesh, &arrays)
}
