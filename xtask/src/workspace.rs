//! The workspace's folders, and the running of cargo in it.

use std::env;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

/// Why a chore stopped.
pub enum Failure {
    /// Its arguments are wrong.
    Usage(String),
    /// It could not be done.
    Other(String),
    /// A program that it ran ended with this status, and has said why.
    Status(u8),
}

impl Failure {
    /// The failure for an error in writing at a path.
    pub fn at(path: &Path) -> impl Fn(std::io::Error) -> Self {
        move |cause| Self::Other(format!("cannot write {}: {cause}", path.display()))
    }

    /// Prints the message, and gives the exit status.
    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::Usage(message) => (message, 2),
            Self::Other(message) => (message, 1),
            Self::Status(status) => return status.into(),
        };
        eprintln!("error: {message}");
        status.into()
    }
}

/// The top of the checkout. Cargo names it at run time too, which holds if it has moved.
pub fn root() -> PathBuf {
    let xtask = env::var_os("CARGO_MANIFEST_DIR").unwrap_or(env!("CARGO_MANIFEST_DIR").into());
    Path::new(&xtask).parent().map(Path::to_owned).unwrap_or_default()
}

/// Cargo, at the top of the checkout.
pub fn cargo() -> Command {
    let mut command = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}

/// Runs a command to its end.
pub fn run(command: &mut Command) -> Result<(), Failure> {
    let name = command.get_program().display().to_string();
    let status = command.status().map_err(|e| Failure::Other(format!("cannot run {name}: {e}")))?;
    match status.code().map(u8::try_from) {
        Some(Ok(0)) => Ok(()),
        Some(Ok(code)) => Err(Failure::Status(code)),
        _ => Err(Failure::Other(format!("{name} ended with {status}"))),
    }
}
