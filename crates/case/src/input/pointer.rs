//! Points at a spot of an input file in a message.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::outline;
use crate::Error;

/// The text of a case or study, and where it came from.
#[derive(Debug, Default)]
pub struct Document {
    /// What messages call it.
    pub name: String,
    /// Its text, with Unix line ends.
    pub text: String,
    /// The folder that its paths are relative to.
    pub folder: PathBuf,
}

impl Document {
    /// A message with the file, the line, and a mark under the span.
    pub fn error(&self, span: Range<usize>, message: impl Display) -> Error {
        /// Characters shown on either side of the spot.
        const REACH: usize = 70;
        if self.name.is_empty() {
            return Error::Input(message.to_string());
        }
        let start = self.text.floor_char_boundary(span.start);
        let (head, tail) = self.text.split_at(start);
        let line = head.matches('\n').count() + 1;
        let head = head.rsplit('\n').next().unwrap_or_default();
        let tail = tail.lines().next().unwrap_or_default();
        let column = head.chars().count() + 1;
        let plain = |c: char| if c.is_control() { ' ' } else { c };
        let before: String = head.chars().skip(column.saturating_sub(REACH)).map(plain).collect();
        let after: String = tail.chars().take(REACH).map(plain).collect();
        let marked = tail.char_indices().take_while(|(at, _)| start + at < span.end).count();
        Error::Input(format!(
            "{}:{line}:{column}: {message}\n  {line} | {before}{after}\n  {} | {}{}",
            self.name,
            " ".repeat(line.to_string().len()),
            " ".repeat(before.chars().count()),
            "^".repeat(marked.clamp(1, REACH)),
        ))
    }
}

/// A value in a document, named by the keys and indices that lead to it.
#[derive(Debug, Clone, Default)]
pub struct Pointer {
    /// The document that it is in.
    pub document: Arc<Document>,
    path: Vec<String>,
}

impl Pointer {
    /// The whole of a document.
    pub fn root(document: Document) -> Self {
        Self { document: Arc::new(document), path: Vec::new() }
    }

    /// The member with this key or index.
    pub fn at(&self, key: impl Display) -> Self {
        let mut member = self.clone();
        member.path.push(key.to_string());
        member
    }

    /// Its bytes in the document.
    pub fn span(&self) -> Range<usize> {
        outline::find(&self.document.text, &self.path)
    }

    /// A path that the document gives, as seen from the working folder.
    pub fn resolve(&self, path: &Path) -> PathBuf {
        self.document.folder.join(path)
    }

    /// Blames this value.
    pub fn error(&self, message: impl Display) -> Error {
        self.document.error(self.span(), message)
    }

    /// Refuses the number that stands here unless it is finite and `allowed`.
    pub fn require(&self, name: &str, value: f64, allowed: bool, range: &str) -> Result<(), Error> {
        if value.is_finite() && allowed {
            return Ok(());
        }
        Err(self.error(format!("`{name}` must be {range}, not {value:?}")))
    }

    /// Refuses the number that stands here unless it is positive, and its cube representable.
    pub fn positive(&self, name: &str, value: f64) -> Result<(), Error> {
        self.require(name, value, value > 0.0, "a finite number above zero")?;
        self.require(name, value, (1e-60..=1e60).contains(&value), "between 1e-60 and 1e60")
    }
}
