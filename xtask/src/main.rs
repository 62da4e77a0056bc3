//! The project's chores, run as `cargo xtask COMMAND`.

mod bench;
mod build;
mod dist;
mod new_scheme;
mod study;
mod terrain;
mod workspace;

use std::process::ExitCode;

use workspace::Failure;

/// A chore takes the arguments after its name.
type Chore = fn(&[String]) -> Result<(), Failure>;

/// Each chore's usage, which begins with its name, and what it does.
const CHORES: &[(&str, &str, Chore)] = &[
    (
        "study NAME [FLAGS]",
        "Build, and run experiments/NAME.ron or plugins/NAME/study.ron",
        study::run,
    ),
    (
        "new-scheme NAME [FLAGS]",
        "Write a working scheme in plugins/NAME, or --dir D; --from mixed for scheme B",
        new_scheme::run,
    ),
    ("check-scheme NAME [FLAGS]", "Build, and run the conformance suite", build::check_scheme),
    ("build", "Build sandflux and all of plugins/, which it then finds", build::run),
    ("dist", "Pack sandflux, the plugins and the manual into target/dist", dist::run),
    (
        "pours [FILE…]",
        "Check 1,000 seeded pours, on generated ground and these files",
        terrain::pours,
    ),
    ("bench [NAME…]", "Measure the speed targets, in about twenty minutes", bench::run),
    (
        "snapshots [NAME…]",
        "Record the studies' snapshots that no longer match",
        study::update_snapshots,
    ),
];

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let (name, rest) = arguments.split_first().map_or(("help", &[][..]), |(n, rest)| (n, rest));
    let outcome = match CHORES.iter().find(|(usage, ..)| usage.split(' ').next() == Some(name)) {
        Some((.., chore)) => chore(rest),
        None if matches!(name, "help" | "-h" | "--help") => {
            println!("{}", usage());
            Ok(())
        }
        None => Err(Failure::Usage(format!("there is no command `{name}`\n\n{}", usage()))),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}

fn usage() -> String {
    let lines = CHORES.iter().map(|(usage, purpose, _)| format!("\n  {usage:<27}{purpose}"));
    let profile = "Builds are in release, unless SANDFLUX_PROFILE names another profile.";
    format!("Usage: cargo xtask COMMAND\n{}\n\n{profile}", lines.collect::<String>())
}
