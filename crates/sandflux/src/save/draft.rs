//! A result's files while they are being written, in a hidden folder within the output folder.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use sandflux_formats::terrain::Dem;
use sandflux_formats::{Batch, Error as FileError, write_atomic};
use sandflux_notice::Fault;
use sandflux_report::csv_text;
use serde::Serialize;

use super::files::Output;
use super::room::{Workroom, files_under};
use super::tables::{Line, write_csv};
use crate::fault;
use crate::report::Files;

/// Where a result writes its files, each by its name in the output folder.
pub struct Draft {
    /// Which files are wanted.
    pub(crate) output: Output,
    folder: PathBuf,
    out: PathBuf,
}

impl Draft {
    pub(super) fn new(room: &Workroom, output: Output) -> Self {
        Self { output, folder: room.new.clone(), out: room.out.clone() }
    }

    pub(super) fn names(&self) -> Result<Vec<PathBuf>, Fault> {
        files_under(&self.folder).map_err(|cause| fault::writing(&self.out, &cause))
    }

    /// Where to write a file with a writer of `sandflux_formats`. Its errors go to [`Self::fault`].
    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.join(name)
    }

    /// A writer's error, with the path that the file was to have.
    pub(crate) fn fault(&self, mut error: FileError) -> Fault {
        if let FileError::Write { path, .. } = &mut error
            && let Ok(name) = path.strip_prefix(&self.folder)
        {
            *path = self.out.join(name);
        }
        fault::of_file(error)
    }

    pub(crate) fn file(
        &self,
        name: &str,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Fault> {
        write_atomic(&self.path(name), fill).map_err(|error| self.fault(error))
    }

    pub(crate) fn json(&self, name: &str, value: &impl Serialize) -> Result<(), Fault> {
        self.file(name, |file| writeln!(file, "{}", serde_json::to_string_pretty(value)?))
    }

    pub(crate) fn table(
        &self,
        name: &str,
        lines: impl IntoIterator<Item = Line>,
    ) -> Result<(), Fault> {
        self.file(name, |file| write_csv(file, lines.into_iter()))
    }

    /// A table that may have no lines. It then has the headings of a `sample` line alone.
    pub(crate) fn headed_table(
        &self,
        name: &str,
        sample: &Line,
        lines: impl Iterator<Item = Line>,
    ) -> Result<(), Fault> {
        let mut lines = lines.peekable();
        if lines.peek().is_some() {
            return self.table(name, lines);
        }
        let headings = sample.iter().map(|(heading, _)| csv_text(heading).into_owned());
        self.file(name, |file| {
            let mut writer = csv::Writer::from_writer(file);
            writer.write_record(headings)?;
            writer.flush()
        })
    }

    /// Writes values on the grid of some ground, in its format and its coordinate system.
    pub(crate) fn raster(
        &self,
        stem: &str,
        like: &Dem,
        value: impl Fn(usize) -> f64,
    ) -> Result<(), Fault> {
        like.write_like(&self.path(stem), value).map(drop).map_err(|error| self.fault(error))
    }

    pub(crate) fn report(&self, files: &Files) -> Result<(), Fault> {
        let written = Batch::run(|batch| {
            let mut files = files.iter();
            files.try_for_each(|(name, bytes)| {
                batch.write(&self.path(name), |file| file.write_all(bytes))
            })
        });
        written.map_err(|error| self.fault(error))
    }
}
