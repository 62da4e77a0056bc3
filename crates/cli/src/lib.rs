//! The `sandflux` program, as a function: its own executable and the Python package both call it.

mod check;
mod init;
mod measure;
mod number;
mod outlines;
mod output;
mod pour;
mod progress;
mod reclaim;
mod run;
mod schedule;
mod schemes;
mod second;
mod session;
mod slurm;
mod snapshot;
mod stock;
mod study;
mod wording;

use clap::{Parser, Subcommand};
use sandflux::Error;

pub use session::Invocation;
use session::{Flags, Session};

const EXAMPLES: &str = "\
Examples:
  sandflux init                        a commented case and study to start from
  sandflux study convergence           the shipped study of orders in h, r, τ and ε
  sandflux run case.ron --out results  one simulation
  sandflux pour site.tif --at 250,400 --volume 5000 --angle 34
                                       a stockpile on terrain
  sandflux measure yard.tif --toe piles.geojson
                                       the volume of each pile on a survey
  sandflux reclaim yard.tif --ground 100 --gate 250,400 --angle 45
                                       live and dead capacity
  sandflux schedule pad.tif week.csv --angle 37
                                       tonnes and grades through pours and draws
  sandflux schemes                     the schemes, with their solvers and options

Exit status: 0 for success, 1 when a solve or a write fails or an expectation is missed,
2 for bad input.";

/// Simulates growing sandpiles: where poured material lies, and how it gets there.
#[derive(Parser)]
#[command(name = "sandflux", version, after_help = EXAMPLES)]
struct Arguments {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    flags: Flags,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Arguments),
    Study(study::Arguments),
    Pour(pour::Arguments),
    Measure(measure::Arguments),
    Reclaim(reclaim::Arguments),
    Schedule(schedule::Arguments),
    /// List the schemes, with their solvers and options
    Schemes,
    CheckScheme(check::Arguments),
    Init(init::Arguments),
}

/// Carries out a command, and gives its exit status. It sets up the process's logs and threads, so
/// it is called once.
pub fn main(invocation: Invocation) -> u8 {
    let words = ["sandflux".into()].into_iter().chain(invocation.arguments.clone());
    let Arguments { command, flags } = Arguments::parse_from(words);
    let outcome = Session::start(invocation, flags).and_then(|session| match command {
        Command::Run(arguments) => run::main(&session, &arguments),
        Command::Study(arguments) => study::main(&session, &arguments),
        Command::Pour(arguments) => pour::main(&session, &arguments),
        Command::Measure(arguments) => measure::main(&session, &arguments),
        Command::Reclaim(arguments) => reclaim::main(&session, &arguments),
        Command::Schedule(arguments) => schedule::main(&session, &arguments),
        Command::Schemes => schemes::main(session.library(&[])?.runner()),
        Command::CheckScheme(arguments) => check::main(&session, &arguments),
        Command::Init(arguments) => init::main(&arguments),
    });
    let Err(error) = outcome else { return 0 };
    output::note(format_args!("error: {}", wording::common().apply(&error.to_string())));
    if matches!(error, Error::Input(_)) { 2 } else { 1 }
}
