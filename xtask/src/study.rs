//! Runs the studies in `experiments`, and updates the snapshots of their small versions.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::build;
use crate::workspace::{self, Failure};

/// `study NAME [FLAGS]`; the flags go to `sandflux study`.
pub fn run(arguments: &[String]) -> Result<(), Failure> {
    let (name, flags) = arguments.split_first().map_or(("", &[][..]), |(n, rest)| (n, rest));
    let name = name.strip_suffix(".ron").unwrap_or(name);
    let studies = studies();
    let Some(file) = studies.get(name) else {
        let names: Vec<&str> = studies.keys().map(String::as_str).collect();
        return Err(Failure::Usage(format!("name a study: {}", names.join(", "))));
    };
    let mut command = build::all()?.sandflux();
    command.arg("study").arg(file);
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

/// The file of each study, from the top of the checkout: those in `experiments`, and each
/// plugin's own.
fn studies() -> BTreeMap<String, PathBuf> {
    let names_in = |folder: &str| {
        let entries = std::fs::read_dir(workspace::root().join(folder)).into_iter().flatten();
        entries.flatten().filter_map(|entry| entry.file_name().into_string().ok())
    };
    let own = names_in("plugins").map(|name| (format!("plugins/{name}/study.ron"), name));
    let shipped = names_in("experiments").filter_map(|file| {
        Some((format!("experiments/{file}"), file.strip_suffix(".ron")?.into()))
    });
    let found = own.chain(shipped).filter(|(file, _)| workspace::root().join(file).is_file());
    found.map(|(file, name)| (name, file.into())).collect()
}
