//! Errors and warnings with stable codes, and the wording that each front end gives them.
//!
//! A program should act on a code, and show the message. A message names a setting by its key,
//! between backticks, and a [`Wording`] turns that into a flag or a keyword.

mod fault;
mod notice;
mod wording;

pub use fault::{Fault, FaultKind};
pub use notice::Notice;
pub use wording::{Setting, Wording, counted};
