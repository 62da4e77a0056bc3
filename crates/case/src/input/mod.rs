//! Reads RON, and turns its mistakes into messages that show the line and the spot.

pub mod outline;
mod pointer;
mod read;

pub use pointer::{Document, Pointer};
pub use read::{FORMAT, check_format, dialect, open, opening, parse, parse_raw, read};
