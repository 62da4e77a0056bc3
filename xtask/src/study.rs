//! Runs the studies in `experiments`, and records the snapshots of studies.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::build;
use crate::workspace::{self, Failure};

/// Stands for the snapshots that the tests of plugins keep.
const PLUGINS: &str = "plugins";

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

/// `snapshots [NAME…]`: records those of these studies, or of all. A snapshot lies beside its
/// study, and one that is within its tolerance is left as it is.
pub fn update_snapshots(names: &[String]) -> Result<(), Failure> {
    let mut held = BTreeMap::from([("init".into(), "crates/cli/templates/study.ron".into())]);
    held.extend(studies_in("tests/snapshots").chain(studies_in("experiments")));
    if let Some(name) = names.iter().find(|&name| !held.contains_key(name) && name != PLUGINS) {
        let known: Vec<&str> = held.keys().map(String::as_str).chain([PLUGINS]).collect();
        return Err(Failure::Usage(format!("`{name}` is none of {}", known.join(", "))));
    }
    let built = build::all()?;
    let is_chosen = |name: &str| names.is_empty() || names.iter().any(|given| given == name);
    let chosen = held.iter().filter(|(name, _)| is_chosen(name));
    // One study that fails does not keep the others from being recorded.
    let outcomes = chosen.map(|(name, file): (&String, &PathBuf)| {
        let mut command = built.sandflux();
        command.arg("study").arg(file).arg("--out").arg(Path::new("target/studies").join(name));
        workspace::run(command.arg("--snapshot").arg(file.with_extension("snap")).arg("--accept"))
    });
    let mut outcomes = Vec::from_iter(outcomes);
    if is_chosen(PLUGINS) {
        let mut command = workspace::cargo();
        command.args(["test", "--release", "--workspace", "--tests", "snapshot"]);
        outcomes.push(workspace::run(command.env("INSTA_UPDATE", "always")));
    }
    outcomes.into_iter().collect()
}

/// The file of each study, from the top of the checkout: those in `experiments`, and each
/// plugin's own.
fn studies() -> BTreeMap<String, PathBuf> {
    let own = names_in("plugins")
        .map(|name| (name.clone(), Path::new("plugins").join(name).join("study.ron")));
    let found = own.chain(studies_in("experiments"));
    found.filter(|(_, file)| workspace::root().join(file).is_file()).collect()
}

/// The name and the path of each RON file in a folder.
fn studies_in(folder: &str) -> impl Iterator<Item = (String, PathBuf)> {
    let study =
        move |file: String| Some((file.strip_suffix(".ron")?.into(), Path::new(folder).join(file)));
    names_in(folder).filter_map(study)
}

fn names_in(folder: &str) -> impl Iterator<Item = String> {
    let entries = std::fs::read_dir(workspace::root().join(folder)).into_iter().flatten();
    entries.flatten().filter_map(|entry| entry.file_name().into_string().ok())
}
