//! Bounds on the size of a problem, checked before the work begins.

use crate::Error;

/// The largest input that is accepted. Messages call each bound `max_…`.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Limits {
    /// Cells in a mesh, and the size of mesh and terrain files.
    pub data: sandflux_formats::Limits,
    /// Time steps in a run.
    pub steps: usize,
    /// Runs in a study.
    pub runs: usize,
    /// Depth of brackets in RON.
    pub nesting: usize,
    /// Bytes in a case or study file.
    pub ron_bytes: u64,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            data: sandflux_formats::Limits::default(),
            steps: 1_000_000,
            runs: 10_000,
            nesting: 32,
            ron_bytes: 4_000_000,
        }
    }
}

/// Refuses a `count` of `things` above the limit `max_THINGS`.
pub fn bound(
    count: f64,
    limit: usize,
    things: &str,
    refuse: impl FnOnce(String) -> Error,
) -> Result<(), Error> {
    if count <= limit as f64 {
        return Ok(());
    }
    let count = if count < 1e9 { format!("{count:.0}") } else { format!("{count:.1e}") };
    Err(refuse(format!(
        "this makes {count} {}, and the limit is {limit}",
        things.replace('_', " ")
    ))
    .with_help(format!("if you mean it, raise the limit with `max_{things}`")))
}
