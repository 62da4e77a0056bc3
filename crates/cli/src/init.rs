//! `sandflux init`: a case, a study and its snapshot to start from.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};

use clap::Args;
use sandflux::Error;

use crate::output;

const FILES: [(&str, &str); 3] = [
    ("case.ron", include_str!("../templates/case.ron")),
    ("study.ron", include_str!("../templates/study.ron")),
    ("example.snap", include_str!("../templates/study.snap")),
];

const EXAMPLES: &str = "\
Examples:
  sandflux init          here
  sandflux init my-pile  in a folder, which is made if need be";

/// Write a commented case.ron and study.ron to start from, and the study's snapshot
///
/// If one of the files is there already, nothing is written.
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The folder to write to [default: this one]
    folder: Option<PathBuf>,
}

pub fn main(arguments: &Arguments) -> Result<(), Error> {
    let folder = arguments.folder.as_deref().unwrap_or(Path::new(""));
    let paths = FILES.map(|(name, _)| folder.join(name));
    let taken = paths.iter().map(PathBuf::as_path).find(|path| path.symlink_metadata().is_ok());
    if let Some(path) = taken.or(folder.ancestors().find(|path| path.is_file())) {
        return Err(Error::Input(format!("{} is there already", path.display()))
            .with_help("name another folder, as in `sandflux init my-pile`"));
    }
    fs::create_dir_all(folder).map_err(|cause| Error::writing(folder, &cause))?;
    for (index, (path, (_, text))) in paths.iter().zip(FILES).enumerate() {
        let mut made = index;
        let written = File::create_new(path).and_then(|mut file| {
            made += 1;
            file.write_all(text.as_bytes())
        });
        if let Err(cause) = written {
            // Half of a start would make the next attempt refuse.
            paths[..made].iter().for_each(|path| drop(fs::remove_file(path)));
            return Err(Error::writing(path, &cause));
        }
    }
    let [case, study, snapshot] = paths.map(|path| path.display().to_string());
    output::print(format_args!(
        "Wrote {case}, {study} and {snapshot}. Next:\n  sandflux run {case}\n  sandflux study {study}\n  \
         sandflux study {study} --snapshot {snapshot}\n"
    ))
}
