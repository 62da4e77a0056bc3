//! The codes of errors that come from files.

use std::io::{self, ErrorKind};
use std::path::Path;

use sandflux_case::Error;
use sandflux_formats::Error as FileError;
use sandflux_notice::Fault;

/// An error of reading or writing a file, with its code.
pub(crate) fn of_file(error: FileError) -> Fault {
    let message = error.to_string();
    match error {
        FileError::Read { cause, .. } if cause.kind() == ErrorKind::NotFound => {
            Fault::input("missing-file", message)
        }
        FileError::Write { cause, .. } => Fault::io(code_of_writing(&cause), message),
        FileError::Limit { .. } => Fault::input("over-limit", message),
        _ => Fault::input("bad-file", message),
    }
}

/// A failure to write a file or to make a folder.
pub(crate) fn writing(path: &Path, cause: &io::Error) -> Fault {
    Fault::io(code_of_writing(cause), Error::writing(path, cause).to_string())
}

fn code_of_writing(cause: &io::Error) -> &'static str {
    match cause.kind() {
        ErrorKind::StorageFull | ErrorKind::QuotaExceeded => "disk-full",
        _ => "cannot-write",
    }
}
