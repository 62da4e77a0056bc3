//! Checks `pour` on terrain files.

use std::fs;

use crate::workspace::{self, Failure};

/// `pours FILE…`: the check that the tests make on generated ground.
pub fn pours(files: &[String]) -> Result<(), Failure> {
    let found = |file: &String| {
        fs::canonicalize(file)
            .map_err(|cause| Failure::Usage(format!("cannot read {file}: {cause}")))
    };
    let files = files.iter().map(found).collect::<Result<Vec<_>, _>>()?;
    if files.is_empty() {
        return Err(Failure::Usage("name one or more terrain files".into()));
    }
    let list = std::env::join_paths(files).map_err(|cause| Failure::Usage(cause.to_string()))?;
    let mut command = workspace::cargo();
    command.args(["test", "--release", "--workspace", "--test", "whole", "pours::on_given_files"]);
    workspace::run(command.args(["--", "--ignored", "--nocapture"]).env("SANDFLUX_TERRAINS", list))
}
