//! A report in memory.

/// Each file of a report, by its path in the output folder.
pub type Files = Vec<(std::path::PathBuf, Vec<u8>)>;
