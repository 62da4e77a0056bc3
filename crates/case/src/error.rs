//! How reading, solving and writing fail.

use std::fmt::Display;
use std::io::ErrorKind;
use std::path::Path;

use sandflux_notice::{Fault, FaultKind};

/// Why a case or a study was not carried out. Each message is complete, and fit to show.
/// It is a [`Fault`] without its code.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input is at fault.
    #[error("{0}")]
    Input(String),
    /// A step was not solved, or its result cannot be trusted.
    #[error("{0}")]
    Solve(String),
    /// A result could not be stored or fetched.
    #[error("{0}")]
    Io(String),
    /// The work was cancelled.
    #[error("{0}")]
    Cancelled(String),
}

impl Error {
    #[doc(hidden)]
    pub fn cancelled() -> Self {
        Self::Cancelled("the work was cancelled".into())
    }

    /// A failure to write a file or to make a folder.
    #[doc(hidden)]
    pub fn writing(path: &Path, cause: &std::io::Error) -> Self {
        let error = Self::Io(format!("cannot write {}: {cause}", path.display()));
        match cause.kind() {
            ErrorKind::StorageFull | ErrorKind::QuotaExceeded => error.with_help(
                "the disk is full; free some space and repeat the command, which resumes",
            ),
            _ => error,
        }
    }

    /// Adds a line that says what to do.
    #[must_use]
    #[doc(hidden)]
    pub fn with_help(mut self, help: impl Display) -> Self {
        let (Self::Input(message)
        | Self::Solve(message)
        | Self::Io(message)
        | Self::Cancelled(message)) = &mut self;
        message.push_str(&format!("\n  help: {help}"));
        self
    }

    /// Adds the choice that is nearest to a wrong name, or else all the choices.
    #[must_use]
    #[doc(hidden)]
    pub fn with_choices<S: AsRef<str>>(
        self,
        found: &str,
        choices: impl IntoIterator<Item = S>,
    ) -> Self {
        let choices: Vec<String> = choices.into_iter().map(|c| c.as_ref().to_owned()).collect();
        let found: String = found.to_lowercase().chars().take(100).collect();
        let likeness = |choice: &String| {
            let choice = choice.to_lowercase();
            let edits = strsim::normalized_damerau_levenshtein(&found, &choice);
            let begins = found.len() > 2 && choice.starts_with(&found);
            edits + if begins { 0.3 } else { 0.0 }
        };
        match choices.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
            None => self.with_help("there are none to choose from"),
            Some(best) if likeness(best) >= 0.5 => {
                self.with_help(format!("did you mean `{best}`?"))
            }
            Some(_) => self.with_help(format!("the choices are `{}`", choices.join("`, `"))),
        }
    }
}

impl From<Fault> for Error {
    fn from(Fault { kind, message, .. }: Fault) -> Self {
        match kind {
            FaultKind::Input => Self::Input(message),
            FaultKind::Io => Self::Io(message),
            FaultKind::Cancelled => Self::Cancelled(message),
            _ => Self::Solve(message),
        }
    }
}

/// An error has only the general code of its kind, unless it quotes the system's words for a file
/// that is not there.
impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        const NO_SUCH_FILE: i32 = 2;
        let absence = std::io::Error::from_raw_os_error(NO_SUCH_FILE).to_string();
        match error {
            Error::Input(message) if message.contains(&absence) => {
                Self::input("missing-file", message)
            }
            Error::Input(message) => Self::input("bad-input", message),
            Error::Solve(message) => Self::solve("unsolved", message),
            Error::Io(message) => Self::io("cannot-write", message),
            Error::Cancelled(_) => Self::cancelled(),
        }
    }
}

#[doc(hidden)]
impl From<sandflux_formats::Error> for Error {
    fn from(error: sandflux_formats::Error) -> Self {
        if error.is_input() { Self::Input(error.to_string()) } else { Self::Io(error.to_string()) }
    }
}

#[doc(hidden)]
impl From<sandflux_terrain::Error> for Error {
    fn from(error: sandflux_terrain::Error) -> Self {
        Self::Input(error.to_string())
    }
}
