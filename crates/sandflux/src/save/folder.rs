//! Keeps one job's results in an output folder, by removing what is left of the job before.
//!
//! Each job lists its files in `.sandflux-files`, with their sizes and times. The next removes
//! those that it does not write again, unless they have changed since or are its own input.
//! The files of a report are listed in its page instead, and `write_report` removes them.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

use sandflux_case::Error;

use super::file::{remove_file, write_file};

const LIST: &str = ".sandflux-files";
const HEADING: &str = "sandflux files, format 1\n";

/// The results of a study, the first written first.
pub const OF_STUDY: [&str; 2] = ["results.csv", "results.json"];
/// The tables of every run, likewise.
pub const OF_RUN: [&str; 2] = ["steps.csv", "summary.json"];

/// The results that were in a folder before this job wrote any.
pub struct Earlier<'a> {
    out: &'a Path,
    /// The name of each within the folder, and its stamp.
    files: Vec<(PathBuf, String)>,
}

impl<'a> Earlier<'a> {
    pub fn survey(out: &'a Path) -> Self {
        let list = fs::read_to_string(out.join(LIST)).unwrap_or_default();
        let files = match list.strip_prefix(HEADING) {
            Some(lines) => {
                let entries = lines.lines().filter_map(|line| line.split_once(' '));
                entries.map(|(stamp, name)| (name.into(), stamp.into())).collect()
            }
            None => unlisted(out)
                .into_iter()
                .filter_map(|name| Some((name.clone(), stamp(&out.join(name))?)))
                .collect(),
        };
        Self { out, files }
    }

    /// Removes those that are neither `written` by this job nor its `inputs`, and lists the
    /// written ones for the next. An input keeps its namesakes, such as a raster's `.prj`.
    pub fn replace(self, written: &[PathBuf], inputs: &[PathBuf]) -> Result<(), Error> {
        let stem = |path: &Path| Some(path.canonicalize().ok()?.with_extension(""));
        let inputs: Vec<PathBuf> = inputs.iter().filter_map(|input| stem(input)).collect();
        for (name, recorded) in &self.files {
            let path = self.out.join(name);
            let inside = name.components().all(|part| matches!(part, Component::Normal(_)));
            let unchanged = || stamp(&path).as_ref() == Some(recorded);
            let is_input = || stem(&path).is_some_and(|stem| inputs.contains(&stem));
            if inside && !written.contains(&path) && unchanged() && !is_input() {
                remove_file(&path)?;
            }
        }
        let line = |path: &PathBuf| {
            Some(format!("{} {}\n", stamp(path)?, path.strip_prefix(self.out).ok()?.display()))
        };
        write_file(
            &self.out.join(LIST),
            HEADING.to_owned() + &String::from_iter(written.iter().filter_map(line)),
        )
    }
}

/// The size of a file and the time of its last change, in one word.
fn stamp(path: &Path) -> Option<String> {
    let file = fs::symlink_metadata(path).ok().filter(fs::Metadata::is_file)?;
    Some(format!(
        "{}@{}",
        file.len(),
        file.modified().ok()?.duration_since(UNIX_EPOCH).ok()?.as_nanos()
    ))
}

/// The results of a version that kept no list. It wrote a job's first table, then its other
/// tables and its rasters, and then its page, so those are the files that date from between.
fn unlisted(out: &Path) -> Vec<PathBuf> {
    let time =
        |name: &str| -> Option<SystemTime> { fs::metadata(out.join(name)).ok()?.modified().ok() };
    let is_ours = |name: &str| {
        let json =
            fs::read(out.join(name)).ok().and_then(|bytes| serde_json::from_slice(&bytes).ok());
        json.is_some_and(|json: serde_json::Value| json["format"] == 1 && json["input"].is_string())
    };
    let rasters = ["thickness", "surface"]
        .map(|stem| ["asc", "prj", "tif"].map(|kind| format!("{stem}.{kind}")));
    let of_run = OF_RUN.iter().copied().chain(rasters.as_flattened().iter().map(String::as_str));
    let jobs = [OF_STUDY.to_vec(), of_run.collect()].into_iter().filter(|names| is_ours(names[1]));
    let written = jobs.flat_map(|names| {
        let span = time(names[0]).zip(time("report.html"));
        let within = move |name: &&str| {
            span.zip(time(name)).is_some_and(|((first, last), time)| (first..=last).contains(&time))
        };
        names.into_iter().filter(within).map(PathBuf::from)
    });
    written.collect()
}
