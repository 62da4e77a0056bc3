//! Why a file cannot be read or written.

use std::io;
use std::path::{Path, PathBuf};

/// The result of reading or writing a file.
pub type Result<T> = std::result::Result<T, Error>;

/// A fault in a file. Its message names the file, the place and the cause.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file cannot be opened or read.
    #[error("cannot read {}: {cause}", path.display())]
    Read {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file cannot be written. Any earlier version of it is intact.
    #[error("cannot write {}: {}", path.display(), explain(cause))]
    Write {
        /// The file.
        path: PathBuf,
        /// What the system said.
        cause: io::Error,
    },
    /// The file's content is wrong, or cannot be used.
    #[error("{}: {message}", path.display())]
    Invalid {
        /// The file.
        path: PathBuf,
        /// The place and the cause.
        message: String,
    },
    /// The file is, or claims to be, larger than a limit.
    #[error("{}: {size}, and the limit is {most}; raise it with `max_{limit}`", path.display())]
    Limit {
        /// The file.
        path: PathBuf,
        /// How large it is, in words.
        size: String,
        /// The name of the field of [`Limits`](crate::Limits).
        limit: &'static str,
        /// That field's value.
        most: u64,
    },
}

impl Error {
    /// Whether the fault lies in the user's input, and not in writing the output.
    pub fn is_input(&self) -> bool {
        !matches!(self, Self::Write { .. })
    }

    pub(crate) fn invalid(path: &Path, message: impl Into<String>) -> Self {
        Self::Invalid { path: path.into(), message: message.into() }
    }
}

fn explain(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded => {
            format!("the disk is full ({cause}); free some space, or write to another folder")
        }
        _ => cause.to_string(),
    }
}

/// The start of a piece of input, quoted and safe to print.
pub(crate) fn quote(text: &str) -> String {
    quote_start(text, 40)
}

/// The name of a layer, a surface or a column, which the user may have to type. CAD programs allow 255
/// characters.
pub(crate) fn quote_name(name: &str) -> String {
    let quoted = quote_start(name, 255);
    // In backticks, it could pass for the key of a setting.
    match name
        .split(": ")
        .next()
        .is_some_and(|key| key.bytes().all(|c| c.is_ascii_lowercase() || c == b'_'))
    {
        true => format!("\"{}\"", &quoted[1..quoted.len() - 1]),
        false => quoted,
    }
}

fn quote_start(text: &str, most: usize) -> String {
    let shown: String =
        text.chars().take(most).map(|c| if c.is_control() { '?' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(most).is_some() { "…" } else { "" })
}
