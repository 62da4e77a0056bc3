//! `sandflux study`: solves what a study lacks, and writes its tables.

use std::path::PathBuf;

use clap::Args;
use sandflux::study::{Event, Findings, Plan, Shard, Study, Tally, open};
use sandflux::{Error, Folder, Sandflux, Store};

use crate::session::Session;
use crate::snapshot::Regression;
use crate::{output, slurm, snapshot};

const EXAMPLES: &str = "\
Examples:
  sandflux study convergence                    a shipped study, into out/convergence
  sandflux study mine.ron --out results         computes only what is missing or changed
  sandflux study mine.ron --snapshot mine.snap  fails if a number has moved; --accept records
  sandflux study mine.ron --slurm -- --time=90  as a Slurm job array
  sandflux study mine.ron --shard 2/8           one share, for another scheduler; and then
  sandflux study mine.ron --collect             the tables and the report";

/// Sweep a case over h, τ, r, ε, meshes, an option or the repose, and measure errors and orders
///
/// Writes results.csv, results.json, report.html, and tables in Markdown and LaTeX.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// A RON file, or the name of a shipped study
    study: PathBuf,
    /// The folder to write to [default: out/STUDY]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Solve only share I of N, counted from 1, and write no tables
    #[arg(long, value_name = "I/N", group = "mode")]
    shard: Option<Shard>,
    /// Solve nothing; write the tables and the report from the stored runs
    #[arg(long, group = "mode")]
    collect: bool,
    /// With --collect, leave out the runs that other builds stored
    #[arg(long, requires = "collect", conflicts_with = "reuse")]
    no_reuse: bool,
    /// Submit the missing runs as a Slurm job array, and a job that collects them
    #[arg(long, group = "mode")]
    slurm: bool,
    /// Check the study and count its missing runs, but solve and write nothing
    #[arg(long, group = "mode")]
    dry_run: bool,
    #[command(flatten)]
    snapshot: snapshot::Arguments,
    #[command(flatten)]
    jobs: slurm::Arguments,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    if !arguments.jobs.sbatch.is_empty() && !arguments.slurm {
        return Err(Error::Input("what follows `--` is for sbatch, and needs --slurm".into()));
    }
    let study = open(&arguments.study, &session.limits)?;
    // A library that does not load is bad input, but costs only the runs that need it.
    let (library, faults) = session.library_and_faults(&study.plugins(&session.limits)?);
    faults.iter().for_each(|fault| output::note(format_args!("error: {fault}")));
    let outcome = conduct(session, arguments, &study, &library);
    if faults.is_empty() {
        return outcome;
    }
    let others = outcome.err().map(|error| format!("{error}\nerror: ")).unwrap_or_default();
    Err(Error::Input(format!("{others}a plugin did not load; the cause is at the top")))
}

fn conduct(
    session: &Session,
    arguments: &Arguments,
    study: &Study,
    library: &Sandflux,
) -> Result<(), Error> {
    let out = output::folder(arguments.out.as_deref(), &arguments.study)?;
    let plan = Findings::plan(library, study)?;
    let regression = Regression::open(&arguments.snapshot, &session.limits)?;
    let mut store = session.store(&out);
    if arguments.collect {
        store = store.with_other_builds(!arguments.no_reuse);
    } else if let (false, count @ 1..) = (session.flags.reuse, plan.stored_by_other_builds(&store))
    {
        output::note(format!(
            "Another build stored {count} of these runs; --reuse would take them up"
        ));
    }
    if arguments.dry_run {
        let missing = plan.unfinished_shards(&store, plan.runs())?.len();
        return output::print(format_args!("{} runs, {missing} to compute\n", plan.runs()));
    }
    if arguments.slurm {
        if slurm::submit(session, &plan, &out, &arguments.jobs, &arguments.snapshot)? {
            return Ok(());
        }
        output::note("Every run is in the store, so nothing is submitted");
    } else if !arguments.collect {
        let tally = execute(session, &plan, &store, arguments.shard.unwrap_or(Shard::WHOLE))?;
        if arguments.shard.is_some() {
            return verdict(&tally.failed);
        }
    }
    let findings = Findings::collect(study, &plan, &store);
    let outcome = &findings.outcome;
    if arguments.collect && outcome.rows().all(|(.., row)| row.summary.is_none()) {
        // The tables of an earlier study are worth more than empty ones.
        let first = outcome.faults().into_iter().next().unwrap_or_default();
        let message = format!("{} has no finished run of this study: {first}", out.display());
        return Err(Error::Solve(message)
            .with_help("the shards must use the same study and the same --out"));
    }
    publish(&session.folder(&out, false), &findings)?;
    let mut faults = outcome.faults();
    if let Some(regression) = regression {
        faults.extend(regression.judge(study, outcome, session.flags.reuse)?);
    }
    verdict(&faults)
}

/// Prints the outcome, and writes its files.
fn publish(folder: &Folder, findings: &Findings) -> Result<(), Error> {
    let outcome = &findings.outcome;
    let printed = output::print(outcome);
    findings.save_in(folder)?;
    let out = folder.path();
    for warning in outcome.other_builds().into_iter().chain(outcome.warnings()) {
        tracing::warn!("{warning}");
    }
    printed.and_then(|()| output::print(format_args!("\nResults are in {}\n", out.display())))
}

fn execute(
    session: &Session,
    plan: &Plan<'_>,
    store: &Store,
    shard: Shard,
) -> Result<Tally, Error> {
    let progress = &session.progress;
    let tally = plan.execute(store, shard, &|event| match event {
        Event::Queued(runs) => progress.show("runs", 0, runs),
        Event::Stepped(label, done, steps) => progress.show(label, done, steps),
        Event::Finished(label) => {
            tracing::info!("finished {label}");
            progress.remove(label);
            progress.update("runs", |bar| bar.inc(1));
        }
        _ => {}
    });
    progress.clear();
    tally.inspect(|Tally { computed, reused, failed, .. }| {
        output::note(format!(
            "Runs: {computed} computed, {reused} reused, {} failed",
            failed.len()
        ));
    })
}

fn verdict(faults: &[String]) -> Result<(), Error> {
    if faults.is_empty() { Ok(()) } else { Err(Error::Solve(faults.join("\nerror: "))) }
}
