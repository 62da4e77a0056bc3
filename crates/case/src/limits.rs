//! Bounds on the size of a problem, checked before the work begins.

use sandflux_notice::Fault;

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
    /// Records in a schedule.
    pub records: usize,
    /// Outlines, or places to pour on, in a file or a request.
    pub outlines: usize,
    /// Corners of all those together.
    pub corners: usize,
    /// Gates that are open at once.
    pub gates: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            data: sandflux_formats::Limits::default(),
            steps: 1_000_000,
            runs: 10_000,
            nesting: 32,
            ron_bytes: 4_000_000,
            records: 1_000_000,
            outlines: 10_000,
            corners: 1_000_000,
            gates: 10_000,
        }
    }
}

impl Limits {
    /// Refuses so many outlines with so many corners in all, if either is too many.
    #[doc(hidden)]
    pub fn check_outlines(&self, count: usize, corners: usize) -> Result<(), Fault> {
        within(count, self.outlines, "outlines")?;
        within(corners, self.corners, "corners")
    }

    /// Likewise for gates.
    #[doc(hidden)]
    pub fn check_gates(&self, count: usize, corners: usize) -> Result<(), Fault> {
        within(count, self.gates, "gates")?;
        within(corners, self.corners, "corners")
    }
}

fn within(count: usize, limit: usize, things: &str) -> Result<(), Fault> {
    if count <= limit {
        return Ok(());
    }
    let message = format!("there are {count} {things}, and the limit is {limit}");
    Err(Fault::input("over-limit", message)
        .with_help(format!("if you mean it, raise the limit with `max_{things}`")))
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
