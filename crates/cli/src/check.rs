//! `sandflux check-scheme`: the conformance suite.

use clap::Args;
use sandflux_conformance::Suite;
use sandflux_runner::Error;

use crate::output;
use crate::session::Session;

const EXAMPLES: &str = "\
Examples:
  sandflux check-scheme rt0
  sandflux check-scheme mine --plugin target/release/libmine.so
  sandflux check-scheme p1 --options '(tolerance: 1e-8)'";

/// Check that a scheme keeps its volume, rests, is invariant and meets the exact solutions
///
/// Exits with 1 if a check fails, and names the fault.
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
}

pub fn main(session: &Session, arguments: &Arguments) -> Result<(), Error> {
    let Arguments { scheme, solver, options } = arguments;
    let runner = session.runner(&[])?;
    let factory = runner.registry().get(scheme).ok_or_else(|| {
        let names = runner.registry().iter().map(|factory| &factory.info().name);
        Error::Input(format!("there is no scheme `{scheme}`")).with_choices(scheme, names)
    })?;
    let suite = Suite::new(factory).with_options(options.as_deref().unwrap_or_default());
    let suite = solver.as_deref().into_iter().fold(suite, Suite::with_solver);
    let report = suite.run().map_err(|refusal| Error::Input(refusal.to_string()))?;
    output::print(format_args!("{report}\n"))?;
    match report.passed() {
        true => Ok(()),
        false => Err(Error::Solve(format!("the scheme `{scheme}` does not conform"))),
    }
}
