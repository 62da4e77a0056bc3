//! Writes to files and to the terminal, without panics and without half-written files.

use std::fmt::Display;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use sandflux::Error;
pub use sandflux::write_file as write;

/// The output folder: the one given, or else `out/NAME` for the input file `NAME.…`.
pub fn folder(given: Option<&Path>, input: &Path) -> Result<PathBuf, Error> {
    let default = || Path::new("out").join(input.file_stem().unwrap_or_default());
    let folder = given.map_or_else(default, Path::to_owned);
    match folder.ancestors().find(|path| path.exists()).filter(|path| !path.is_dir()) {
        Some(file) => Err(Error::Input(format!("{} is not a folder", file.display()))
            .with_help("choose another output folder with --out")),
        None => Ok(folder),
    }
}

/// Prints a result. A reader that has had enough, such as `head`, is no error.
pub fn print(text: impl Display) -> Result<(), Error> {
    let mut stdout = io::stdout().lock();
    match write!(stdout, "{text}").and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Error::writing(Path::new("to standard output"), &cause))
        }
        _ => Ok(()),
    }
}

/// Prints a line on standard error, if that can be done.
pub fn note(text: impl Display) {
    let _ = writeln!(io::stderr(), "{text}");
}
