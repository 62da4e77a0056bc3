//! Tells which files of a folder an earlier release wrote. It listed some of them, or none.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use sandflux_report::Report;

use super::files::{CASE, CASE_HEADING, PAGE, SUMMARY, frame_name};
use super::stamp::Stamp;

const HEADING: &str = "sandflux files, format 1\n";
/// The first words of the files that can be known by them, when nothing lists them.
const SIGNATURES: [(&str, &str); 2] =
    [("results.csv", "sweep,case,series,scheme,"), ("steps.csv", "time,tau,iterations,residual,")];

/// `list` is the text of the folder's manifest, or empty.
pub(super) fn own_files(out: &Path, list: &str) -> BTreeSet<PathBuf> {
    let read = |name: &str| fs::read_to_string(out.join(name)).unwrap_or_default();
    let page = read(PAGE);
    let mut names = BTreeSet::new();
    // A page was written after all that goes with it, so a later file has been changed.
    let mut unless_later = Vec::new();
    let mut is_copy = false;
    match list.strip_prefix(HEADING) {
        Some(lines) => {
            let listed = Vec::from_iter(lines.lines().filter_map(|line| Listed::parse(out, line)));
            is_copy = listed.iter().all(|file| file.now.time != file.then.time);
            let is_unchanged = |file: &&Listed| {
                file.now == file.then || (is_copy && file.now.size == file.then.size)
            };
            names.extend(listed.iter().filter(is_unchanged).map(|file| file.name.clone()));
        }
        None => {
            let signed = SIGNATURES.iter().filter(|(name, words)| read(name).starts_with(words));
            names.extend(signed.map(|(name, _)| name.into()));
            let summaries = ["results.json", SUMMARY].into_iter();
            names.extend(summaries.filter(|name| is_summary(&read(name))).map(PathBuf::from));
            if names.contains(Path::new(SUMMARY)) {
                unless_later.extend(of_run(out, &read("series.pvd")));
            }
        }
    }
    if Report::made(&page) {
        unless_later.extend(Report::files_of(&page));
        unless_later.extend([PAGE, "tables.md", "tables.tex"].map(PathBuf::from));
        unless_later.extend(read(CASE).starts_with(CASE_HEADING).then(|| CASE.into()));
        let time = |name: &Path| Stamp::of(&out.join(name)).map(|stamp| stamp.time);
        let last = time(PAGE.as_ref());
        let is_earlier = |name: &PathBuf| time(name).is_some() && (is_copy || time(name) <= last);
        names.extend(unless_later.into_iter().filter(is_earlier));
    }
    names
}

/// A file that a list names, with its stamp there and on the disk.
struct Listed {
    name: PathBuf,
    then: Stamp,
    now: Stamp,
}

impl Listed {
    fn parse(out: &Path, line: &str) -> Option<Self> {
        let (stamp, name) = line.split_once(' ')?;
        Some(Self {
            name: name.into(),
            then: Stamp::parse(stamp)?,
            now: Stamp::of(&out.join(name))?,
        })
    }
}

fn is_summary(text: &str) -> bool {
    let json = serde_json::from_str::<serde_json::Value>(text);
    json.is_ok_and(|json| json["format"] == 1 && json["input"].is_string())
}

/// The frames of a run, and those of its rasters that are no older than its first table.
fn of_run(out: &Path, series: &str) -> Vec<PathBuf> {
    let time = |name: &str| Stamp::of(&out.join(name)).map(|stamp| stamp.time);
    let rasters = ["thickness", "surface"]
        .map(|stem| ["asc", "prj", "tif"].map(|extension| format!("{stem}.{extension}")));
    let first = time("steps.csv");
    let rasters =
        rasters.into_iter().flatten().filter(|name| first.is_some() && time(name) >= first);
    let frames = (0..).map(frame_name).take_while(|name| series.contains(name));
    let last = ["final.vtu", "series.pvd"].into_iter().filter(|_| series.contains("final.vtu"));
    rasters.chain(frames).chain(last.map(String::from)).map(PathBuf::from).collect()
}
