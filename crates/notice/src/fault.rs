//! Why a request was not carried out.

use std::fmt::{self, Display};

use crate::wording::{self, Setting, Wording};

/// Where the cause of a [`Fault`] lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum FaultKind {
    /// In the input.
    Input,
    /// In a solve that failed, or whose result cannot be trusted.
    Solve,
    /// In storing or fetching a result.
    Io,
    /// The work was cancelled.
    Cancelled,
}

/// An error with a stable code.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// Where its cause lies.
    pub kind: FaultKind,
    /// Its name, such as `missing-file`, which later releases keep.
    pub code: &'static str,
    /// The place and the cause, and on further lines what to do about it.
    pub message: String,
}

impl Fault {
    /// A refusal of the input.
    pub fn input(code: &'static str, message: impl Into<String>) -> Self {
        Self { kind: FaultKind::Input, code, message: message.into() }
    }

    /// A solve that failed.
    pub fn solve(code: &'static str, message: impl Into<String>) -> Self {
        Self { kind: FaultKind::Solve, code, message: message.into() }
    }

    /// A failure to store or to fetch a result.
    pub fn io(code: &'static str, message: impl Into<String>) -> Self {
        Self { kind: FaultKind::Io, code, message: message.into() }
    }

    /// The end of work that was cancelled.
    pub fn cancelled() -> Self {
        let message = "the work was cancelled".into();
        Self { kind: FaultKind::Cancelled, code: "cancelled", message }
    }

    /// Adds a line that says what to do.
    #[must_use]
    pub fn with_help(self, help: impl Display) -> Self {
        Self { message: format!("{}\n  help: {help}", self.message), ..self }
    }

    /// Says first where it arose, such as on which line of a file.
    #[must_use]
    pub fn at(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    /// The settings that it concerns, with any values that it gives them.
    pub fn settings(&self) -> impl Iterator<Item = Setting<'_>> {
        wording::settings(&self.message)
    }

    /// The same fault in the words of a front end.
    #[must_use]
    pub fn worded(self, wording: &Wording) -> Self {
        Self { message: wording.apply(&self.message), ..self }
    }
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Fault {}
