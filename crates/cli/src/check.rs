//! `sandflux check-scheme`: the conformance suite.

use std::io::{self, IsTerminal, Write};

use clap::Args;
use sandflux::Error;
use sandflux_conformance::Suite;

use crate::output;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  sandflux check-scheme rt0
  sandflux check-scheme mine --plugin target/release/libmine.so
  sandflux check-scheme rt0 --only rotation --only '2D steep cone'
  sandflux check-scheme p1 --options '(tolerance: 1e-8)'";

/// Check that a scheme keeps its volume, rests, is invariant and meets the exact solutions
///
/// Exits with 1 if a check fails, and names the fault and the problem.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The scheme's name
    scheme: String,
    /// One of its solvers [default: its first]
    #[arg(long, value_name = "NAME")]
    solver: Option<String>,
    /// Its options, as in a case
    #[arg(long, value_name = "RON")]
    options: Option<String>,
    /// Make only the checks with these words in their line of the table; may be repeated
    #[arg(long, visible_alias = "check", value_name = "WORDS")]
    only: Vec<String>,
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let Arguments { scheme, solver, options, only } = arguments;
    let library = session.library(&[])?;
    let runner = library.runner();
    let factory = runner.registry().get(scheme).ok_or_else(|| {
        let names = runner.registry().iter().map(|factory| &factory.info().name);
        Error::Input(format!("there is no scheme `{scheme}`")).with_choices(scheme, names)
    })?;
    let suite = Suite::new(factory).with_options(options.as_deref().unwrap_or_default());
    let suite = solver.as_deref().into_iter().fold(suite, Suite::with_solver);
    let suite = only.iter().map(String::as_str).fold(suite, Suite::only);
    let report =
        suite.run_with_progress(&|done, total, problem| show(session, done, total, problem));
    session.progress.clear();
    let report = report.map_err(|refusal| Error::Input(refusal.to_string()))?;
    output::print(format_args!("{report}\n"))?;
    match report.passed() {
        true => Ok(()),
        false => Err(Error::Solve(format!("the scheme `{scheme}` does not conform"))),
    }
}

/// A bar on a terminal. Elsewhere a line, so that a log names a problem that hangs or crashes.
fn show(session: &Session, done: usize, total: usize, problem: &str) {
    if io::stderr().is_terminal() {
        session.progress.show("checks", done, total);
        session.progress.update("checks", |bar| bar.set_message(problem.to_owned()));
    } else {
        // Progress that cannot be shown is no reason to stop.
        let _ = writeln!(io::stderr(), "[{}/{total}] {problem}", done + 1);
    }
}
