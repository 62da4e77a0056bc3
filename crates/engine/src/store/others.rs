//! Finds the runs that other builds have stored.
//!
//! A key is a digest of a run's input and of the build, so another build files the same input
//! under another key. Every record holds its input, by which it can be found all the same.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use sandflux_case::{Case, Limits};
use serde::Deserialize;

use crate::{Record, Summary};

/// A run of this build, and the files that other builds have for its input.
#[derive(Debug)]
pub(super) struct Namesakes {
    own: Summary,
    /// Their keys and extensions, newest first.
    pub files: Vec<(String, String)>,
}

/// The namesakes in a folder, by the key of the run that is wanted.
pub(super) fn find(folder: &Path, wanted: &[&Summary]) -> BTreeMap<String, Namesakes> {
    let own: BTreeSet<&str> = wanted.iter().map(|summary| &*summary.key).collect();
    let by_input: BTreeMap<_, _> =
        wanted.iter().map(|&s| ((s.input.clone(), s.files.clone()), s)).collect();
    let mut entries: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().collect();
    entries.sort_by_cached_key(|entry| {
        (entry.metadata().and_then(|file| file.modified()).ok(), entry.file_name())
    });
    let mut found = BTreeMap::new();
    for entry in entries.iter().rev() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if let Some((key, extension @ ("result" | "checkpoint"))) = name.split_once('.')
            && !own.contains(key)
            && let Some(stored) = summary_in(&entry.path())
            && let Some(&own) = by_input.get(&(respelled(stored.input), stored.files))
        {
            let empty = || Namesakes { own: own.clone(), files: Vec::new() };
            found
                .entry(own.key.clone())
                .or_insert_with(empty)
                .files
                .push((key.into(), extension.into()));
        }
    }
    found
}

/// The summary in a record's first block. The rest, and the checksum, are read only if it is used.
fn summary_in(path: &Path) -> Option<Summary> {
    #[derive(Deserialize)]
    struct Header {
        summary: Summary,
    }
    let (mut file, mut length, mut block) =
        (BufReader::new(File::open(path).ok()?), [0; 8], Vec::new());
    file.skip_until(b'\n').and_then(|_| file.read_exact(&mut length)).ok()?;
    file.take(u64::from_le_bytes(length)).read_to_end(&mut block).ok()?;
    serde_json::from_slice(&block).ok().map(|Header { summary }| summary)
}

/// A case as this build writes it, which need not be as another did.
fn respelled(input: String) -> String {
    let case = Case::parse("", &input, Path::new(""), &Limits::default());
    case.and_then(|case| case.to_ron()).unwrap_or(input)
}

impl Namesakes {
    /// Makes another build's checkpoint this build's, with a warning that stays in the run.
    pub fn adopt(&self, mut checkpoint: Record) -> Record {
        let summary = &mut checkpoint.run.summary;
        let warning = format!(
            "its first {} step(s) are from another build, {}",
            summary.steps,
            summary.maker()
        );
        summary.warnings.push(warning);
        let Summary { key, version, build, input, .. } = self.own.clone();
        (summary.key, summary.version, summary.build, summary.input) = (key, version, build, input);
        checkpoint
    }
}

impl Summary {
    /// The version and the build that made the run, in words.
    #[doc(hidden)]
    pub fn maker(&self) -> String {
        let build = if self.build.is_empty() { "not recorded" } else { &self.build };
        format!("Sandflux {} (build {build})", self.version)
    }
}
