//! Exchanges the files of one result for those of the next.
//!
//! The old files are all moved aside before any new one is moved in, so a folder never holds some
//! of each. Moving the new manifest in completes the exchange. Until then it can be undone, by this
//! command if it fails, or by the next if this one is killed.

use std::collections::BTreeSet;
use std::fs;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use sandflux_formats::terrain::listed;
use sandflux_notice::Fault;

use super::files::SUMMARY;
use super::manifest::{self, Entry, MANIFEST};
use super::room::{Workroom, carry};
use crate::fault;

/// What saving does to a folder. Files go by their names in it.
pub(super) struct Exchange {
    incoming: Vec<PathBuf>,
    outgoing: BTreeSet<PathBuf>,
    /// Files of the old result that stay, since the new one was made from them.
    kept: Vec<PathBuf>,
}

impl Exchange {
    /// Refuses to replace an input, and any other file of the user's unless it `overwrites`.
    pub fn plan(
        out: &Path,
        overwrites: bool,
        incoming: Vec<PathBuf>,
        inputs: &Inputs,
    ) -> Result<Self, Fault> {
        let mut own = BTreeSet::from_iter(manifest::own_files(out));
        // GIS programs keep statistics beside a raster. They are of no use once it is replaced.
        let replaced = incoming.iter().filter(|name| is_raster(name) && own.contains(*name));
        own.extend(Vec::from_iter(replaced.flat_map(|raster| attachments(raster))));

        let is_there = |name: &PathBuf| out.join(name).symlink_metadata().is_ok();
        let beside = incoming.iter().filter(|name| is_raster(name)).flat_map(|name| sidecars(name));
        let mut outgoing = BTreeSet::from_iter(incoming.iter().cloned().chain(beside));
        outgoing.retain(is_there);
        for path in outgoing.iter().map(|name| out.join(name)) {
            if inputs.include(&path) {
                let is_terrain = path.canonicalize().is_ok_and(|it| inputs.terrain.contains(&it));
                let input = if is_terrain { "the terrain" } else { "an input" };
                let message = format!("the results would replace {input}, {}", path.display());
                return Err(Fault::input("replaces-input", message)
                    .with_help("choose another folder for `out`"));
            }
            if path.is_dir() {
                return Err(fault::writing(&path, &ErrorKind::IsADirectory.into()));
            }
        }
        let foreign = Vec::from_iter(outgoing.difference(&own).map(|name| out.join(name)));
        if !foreign.is_empty() && !overwrites {
            let message = format!(
                "the results would replace {}, which Sandflux did not write, or which changed since",
                listed(foreign.iter().map(|path| path.display().to_string()))
            );
            return Err(Fault::input("replaces-file", message)
                .with_help("choose another folder for `out`, or allow this with `overwrite`"));
        }

        let others = own.into_iter().filter(|name| is_there(name) && !outgoing.contains(name));
        let (kept, outdated): (Vec<_>, Vec<_>) =
            others.partition(|name| inputs.have_namesake(&out.join(name)));
        outgoing.extend(outdated);
        Ok(Self { incoming, outgoing, kept })
    }

    /// If it fails, leaving the room undoes it.
    pub fn commit(self, room: &Workroom) -> Result<(), Fault> {
        let failed = |name: &Path, cause: io::Error| fault::writing(&room.out.join(name), &cause);
        let entries = |folder: &Path, names: &[PathBuf]| -> Result<Vec<Entry>, Fault> {
            names.iter().map(|name| Entry::of(folder, name).map_err(|e| failed(name, e))).collect()
        };
        let written = entries(&room.new, &self.incoming)?;
        let text = manifest::text(&written, &entries(&room.out, &self.kept)?);
        sandflux_formats::write_atomic(&room.manifest, |file| file.write_all(text.as_bytes()))
            .map_err(fault::of_file)?;

        // Only a whole result has a summary, so that goes first and comes last.
        let is_summary = |name: &&PathBuf| name.as_path() == Path::new(SUMMARY);
        let mut outgoing = Vec::from_iter(&self.outgoing);
        outgoing.sort_by_key(|name| !is_summary(name));
        let mut incoming = Vec::from_iter(&self.incoming);
        incoming.sort_by_key(is_summary);
        for name in outgoing {
            carry(name, &room.out, &room.old).map_err(|cause| failed(name, cause))?;
        }
        for name in incoming {
            carry(name, &room.new, &room.out).map_err(|cause| failed(name, cause))?;
        }
        fs::rename(&room.manifest, room.out.join(MANIFEST))
            .map_err(|cause| failed(MANIFEST.as_ref(), cause))?;
        remove_empty_folders(&room.out, self.outgoing.iter());
        Ok(())
    }
}

fn remove_empty_folders<'a>(out: &Path, names: impl Iterator<Item = &'a PathBuf>) {
    let folders = names.filter_map(|name| name.parent()).filter(|name| *name != Path::new(""));
    for folder in BTreeSet::from_iter(folders) {
        // One that still holds anything stays.
        let _ = fs::remove_dir(out.join(folder));
    }
}

fn is_raster(name: &Path) -> bool {
    name.extension().is_some_and(|extension| extension == "asc" || extension == "tif")
}

/// The files that have a raster's whole name, and more.
fn attachments(raster: &Path) -> [PathBuf; 2] {
    ["aux.xml", "msk"].map(|extension| raster.with_added_extension(extension))
}

/// All the files that would be taken to describe a raster.
fn sidecars(raster: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    let is_text = raster.extension().is_some_and(|extension| extension == "asc");
    attachments(raster).into_iter().chain(is_text.then(|| raster.with_extension("prj")))
}

/// The real paths of the files that a result was made from.
pub(crate) struct Inputs {
    terrain: Vec<PathBuf>,
    all: Vec<PathBuf>,
}

impl Inputs {
    pub fn new(terrain: &[PathBuf], others: &[PathBuf]) -> Self {
        let real = |paths: &[PathBuf]| Vec::from_iter(paths.iter().flat_map(fs::canonicalize));
        Self { terrain: real(terrain), all: [real(terrain), real(others)].concat() }
    }

    /// Whether a file is one of them, or gives the coordinate system of one.
    fn include(&self, path: &Path) -> bool {
        let is_system = path.extension().is_some_and(|extension| extension == "prj");
        path.canonicalize().is_ok_and(|path| self.all.contains(&path))
            || (is_system && self.have_namesake(path))
    }

    /// Whether a file differs from one of them by no more than its extension.
    fn have_namesake(&self, path: &Path) -> bool {
        let Ok(path) = path.canonicalize() else { return false };
        self.all.iter().any(|input| input.with_extension("") == path.with_extension(""))
    }
}
