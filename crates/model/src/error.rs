//! Why a problem is refused, and the pieces that such messages share.

use sandflux_mesh::Point;

/// A fault in the data of a problem. The message gives the place and the cause.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    message: String,
    index: Option<usize>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), index: None }
    }

    pub(crate) fn in_source(index: usize, fault: &str) -> Self {
        Self { message: format!("source {} {fault}", index + 1), index: Some(index) }
    }

    /// The position of the faulty source in its list, from zero, if a source is at fault.
    #[doc(hidden)]
    pub fn source_index(&self) -> Option<usize> {
        self.index
    }
}

/// Why a problem has no exact solution.
pub(crate) fn unknown(why: &str) -> Error {
    Error::new(format!("no exact solution is known for this case: {why}"))
}

/// The candidate that a mistyped word most likely stands for, if any is close.
pub(crate) fn nearest<'a>(
    word: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    let word = word.to_lowercase();
    let length = word.chars().count();
    candidates
        .into_iter()
        .map(|candidate| (strsim::osa_distance(&word, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance < length && distance <= length.div_ceil(3))
        .min_by_key(|&(distance, candidate)| (distance, candidate.len()))
        .map(|(_, candidate)| candidate)
}

/// A number to about ten digits, without the noise of rounding.
pub(crate) fn number(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e12).contains(&rounded.abs()) {
        format!("{}", rounded + 0.0)
    } else {
        format!("{rounded:e}")
    }
}

/// A position as a user would write it.
pub(crate) fn place(dim: usize, [x, y]: Point) -> String {
    if dim == 1 { format!("x = {}", number(x)) } else { format!("({}, {})", number(x), number(y)) }
}
