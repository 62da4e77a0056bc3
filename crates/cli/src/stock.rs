//! What `measure` and `reclaim` share: their flags for files, and what they say.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::{Error, Folder, Ground, ReadOptions, Sandflux, Wording};

use crate::number::positive;
use crate::outlines::Reader;
use crate::pour::FileFlags;
use crate::session::Session;
use crate::{output, run};

#[derive(Args)]
pub struct StockFlags {
    /// The bulk density in tonnes to the cubic metre, for the tonnage
    #[arg(long, value_name = "T/M3", value_parser = positive, allow_negative_numbers = true)]
    pub density: Option<f64>,
    /// Put surveyed points or triangles on cells of this size [default: one that suits them]
    #[arg(long = "h", value_name = "H", value_parser = positive, allow_negative_numbers = true)]
    size: Option<f64>,
    /// The folder to write to [default: out/FILE-COMMAND]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Write no VTU file
    #[arg(long)]
    brief: bool,
    #[command(flatten)]
    pub files: Box<FileFlags>,
}

/// One of those commands, under way.
pub struct Job<'a> {
    session: &'a Session,
    flags: &'a StockFlags,
    wording: Wording,
    /// The warnings that have been shown.
    told: Vec<String>,
    pub folder: Folder,
}

impl<'a> Job<'a> {
    /// Reads the survey.
    pub fn start(
        session: &'a Session,
        flags: &'a StockFlags,
        (command, files): (&str, &[PathBuf]),
        wording: Wording,
    ) -> Result<(Self, Ground), Error> {
        let stem = files[0].file_stem().unwrap_or_default().display();
        let out =
            output::folder(flags.out.as_deref(), Path::new(&format!("{stem}-{command}.out")))?;
        let survey = Ground::read_with(files, &flags.files.options(), flags.size, &session.limits)?;
        let told = run::tell(files, survey.reading(), &wording);
        let folder = session.folder(&out, flags.brief);
        Ok((Self { session, flags, wording, told, folder }, survey))
    }

    /// Reads a second surface in its own way.
    pub fn read_with(&mut self, file: &str, options: &ReadOptions) -> Result<Ground, Error> {
        let files = [file.into()];
        let ground = Ground::read_with(&files, options, None, &self.session.limits)?;
        self.told.extend(run::tell(&files, ground.reading(), &self.wording));
        Ok(ground)
    }

    pub fn reader<'b>(&self, survey: &'b Ground) -> Reader<'b>
    where
        'a: 'b,
    {
        Reader::new(survey, self.flags.files.outline_layer.as_deref(), &self.session.limits)
            .with_name_field(self.flags.files.name_field.clone())
    }

    /// The library, in the command's words.
    pub fn library(&self) -> Result<Sandflux, Error> {
        Ok(self.session.library(&[])?.with_wording(self.wording.clone()))
    }

    /// Shows those of a result's warnings that are new.
    pub fn warn(&self, warnings: &[String]) {
        run::warn(warnings, &self.told);
    }

    pub fn finish(&self, summary: &impl Display) -> Result<(), Error> {
        output::print(format_args!("{summary}Results are in {}\n", self.folder.path().display()))
    }
}
