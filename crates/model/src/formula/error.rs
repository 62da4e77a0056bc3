//! How a formula is refused.

use std::fmt;
use std::ops::Range;

/// A mistake in a formula. It displays as the message, the marked spot and the hint.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct FormulaError {
    /// What is wrong.
    pub message: String,
    /// The bytes of the formula that are at fault.
    pub span: Range<usize>,
    /// What to write instead.
    pub help: Option<String>,
    excerpt: String,
}

impl FormulaError {
    pub(super) fn new(text: &str, span: Range<usize>, message: impl Into<String>) -> Self {
        const CONTEXT: usize = 36;
        let visible = |c: char| if c.is_control() { ' ' } else { c };
        let mut line: Vec<char> = text[..span.start].chars().rev().take(CONTEXT).collect();
        line.reverse();
        let indent = " ".repeat(line.len());
        line.extend(text[span.start..].chars().take(CONTEXT));
        let line: String = line.into_iter().map(visible).collect();
        let marks = "^".repeat(text[span.clone()].chars().count().clamp(1, CONTEXT));
        let excerpt = format!("    {line}\n    {indent}{marks}");
        Self { message: message.into(), span, help: None, excerpt }
    }

    pub(super) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "in the formula, {}\n{}", self.message, self.excerpt)?;
        self.help.iter().try_for_each(|help| write!(formatter, " {help}"))
    }
}

impl std::error::Error for FormulaError {}
