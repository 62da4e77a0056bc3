//! Runs the studies in `experiments`, and updates the snapshots of their small versions.

use std::path::Path;

use crate::workspace::{self, Failure};

/// `study NAME [FLAGS]`; the flags go to `sandflux study`.
pub fn run(arguments: &[String]) -> Result<(), Failure> {
    let (name, flags) = arguments.split_first().map_or(("", &[][..]), |(n, rest)| (n, rest));
    let name = name.strip_suffix(".ron").unwrap_or(name);
    let file = Path::new("experiments").join(format!("{name}.ron"));
    if !workspace::root().join(&file).is_file() {
        return Err(Failure::Usage(format!("name a study: {}", names().join(", "))));
    }
    let mut command = workspace::cargo();
    command.args(["run", "--release", "--package", "sandflux-cli", "--", "study"]).arg(file);
    if !flags.iter().any(|flag| flag.split('=').next() == Some("--out")) {
        command.arg("--out").arg(Path::new("target/studies").join(name));
    }
    workspace::run(command.args(flags))
}

/// `snapshots`: those within their tolerance are left as they are.
pub fn update_snapshots(arguments: &[String]) -> Result<(), Failure> {
    if !arguments.is_empty() {
        return Err(Failure::Usage("`snapshots` takes no arguments".into()));
    }
    let mut command = workspace::cargo();
    command.args(["test", "--workspace", "--tests", "snapshot"]).env("INSTA_UPDATE", "always");
    workspace::run(&mut command)
}

fn names() -> Vec<String> {
    let entries = std::fs::read_dir(workspace::root().join("experiments")).into_iter().flatten();
    let files = entries.flatten().filter_map(|entry| entry.file_name().into_string().ok());
    let mut names: Vec<String> =
        files.filter_map(|file| Some(file.strip_suffix(".ron")?.to_owned())).collect();
    names.sort();
    names
}
