//! What the user should know before trusting a result.

use serde::{Deserialize, Serialize};

use crate::Wording;

/// A warning with a stable code.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Notice {
    /// Its name, such as `rough-pile`, which later releases keep.
    pub code: String,
    /// What is doubtful, and what to do about it.
    pub message: String,
}

impl Notice {
    /// A warning.
    pub fn new(code: &str, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }

    /// One for each of some messages, all with the same code.
    pub fn each(code: &str, messages: impl IntoIterator<Item = impl Into<String>>) -> Vec<Self> {
        messages.into_iter().map(|message| Self::new(code, message)).collect()
    }

    /// The message of each.
    pub fn messages(notices: &[Self]) -> Vec<String> {
        notices.iter().map(|notice| notice.message.clone()).collect()
    }

    /// The same notice in the words of a front end.
    #[must_use]
    pub fn worded(self, wording: &Wording) -> Self {
        Self { message: wording.apply(&self.message), ..self }
    }
}
