//! Reads RON, and turns its mistakes into messages that show the line and the spot.

pub mod outline;
mod place;
mod read;

pub use place::{Document, Place};
pub use read::{FORMAT, check_format, dialect, open, opening, parse, parse_raw, read};
