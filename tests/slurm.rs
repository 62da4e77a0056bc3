//! What `study --slurm` asks of `sbatch`, which is a script here. `.ci/slurm` tries a real one.

#![cfg(unix)]

use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use crate::common::{Desk, Ending};
use crate::program::small_study;

/// Keeps each job's options and script, and answers as a cluster among several does.
const SBATCH: &str = r#"#!/bin/sh
job=7; test -e 7.sh && job=8
echo "$@" >$job.options; cat >$job.sh
case " $* " in *" --quiet "* | *" -HQ "*) ;; *) echo "$job;north" ;; esac
"#;

#[test]
fn jobs_keep_their_cluster_their_caps_and_their_snapshot_even_when_quiet() {
    let desk = Desk::with("s.ron", &small_study(""));
    desk.write("bin/sbatch", SBATCH);
    std::fs::set_permissions(desk.path("bin/sbatch"), PermissionsExt::from_mode(0o755)).unwrap();
    let path = format!("{}:{}", desk.path("bin").display(), std::env::var("PATH").unwrap());
    let mut command = desk.command(
        "study s.ron --slurm --array-size 3 --array-concurrency=2 --snapshot s.snap --accept \
         -- --quiet -HQ --clusters=north,south --output=log",
    );
    let ending = Ending::from(command.env("PATH", path).output().unwrap());
    assert!(
        ending.status == Some(0) && ending.stdout.contains("Job 7 on the cluster north"),
        "{ending:?}"
    );
    let [array, collect] = ["7.options", "8.options"].map(|name| desk.read(name));
    assert!(
        array.ends_with(" -H --clusters=north,south --output=log --array=1,2,3%2\n"),
        "{array}"
    );
    assert!(collect.ends_with(" --dependency=afterany:7 --clusters=north\n"), "{collect}");

    for (script, task) in [("7.sh", "1"), ("7.sh", "2"), ("7.sh", "3"), ("8.sh", "")] {
        let job =
            Command::new("sh").arg(desk.path(script)).env("SLURM_ARRAY_TASK_ID", task).output();
        let ending = Ending::from(job.unwrap());
        assert_eq!(ending.status, Some(0), "{ending:?}");
    }
    assert!(desk.read("8.sh").contains("--no-reuse"));
    assert!(
        desk.sandflux("study s.ron --snapshot s.snap", 0).stderr.contains("0 computed, 4 reused")
    );
    desk.sandflux("study s.ron --array-size 3", 2);
}
