//! Checks `pour` on generated ground and on terrain files.

use std::fs;

use crate::workspace::{self, Failure};

/// `pours [FILE…]`: a thousand of the seeded pours of which the tests make a few.
pub fn pours(files: &[String]) -> Result<(), Failure> {
    let found = |file: &String| {
        fs::canonicalize(file)
            .map_err(|cause| Failure::Usage(format!("cannot read {file}: {cause}")))
    };
    let files = files.iter().map(found).collect::<Result<Vec<_>, _>>()?;
    let list = std::env::join_paths(files).map_err(|cause| Failure::Usage(cause.to_string()))?;
    let mut command = workspace::cargo();
    command.args(["test", "--release", "--workspace", "--test", "whole", "pours::a_thousand"]);
    workspace::run(command.args(["--", "--ignored", "--nocapture"]).env("SANDFLUX_TERRAINS", list))
}
