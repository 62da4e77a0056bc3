//! Submits a study's missing runs to Slurm: an array of shards, and a job that collects.

use std::ffi::OsStr;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use sandflux_runner::Error;
use sandflux_runner::study::Plan;

use crate::output;
use crate::session::Session;

/// Slurm's default `MaxArraySize` allows indices up to this. More runs share tasks.
const TASKS: usize = 1000;

/// Whether there was anything to submit.
pub fn submit(
    session: &Session,
    plan: &Plan<'_>,
    out: &Path,
    options: &[String],
) -> Result<bool, Error> {
    if options.iter().any(|option| option.starts_with("--array") || option.starts_with("-a")) {
        return Err(Error::Input("Sandflux chooses sbatch's --array itself".into()));
    }
    let count = plan.runs().min(TASKS);
    let shards = plan.unfinished_shards(&session.store(out), count)?;
    if shards.is_empty() {
        return Ok(false);
    }
    let logs = out.join("slurm");
    std::fs::create_dir_all(&logs).map_err(|cause| Error::writing(&logs, &cause))?;
    let logs = std::path::absolute(&logs).map_err(|cause| Error::writing(&logs, &cause))?;
    let pattern = logs.display().to_string().replace('%', "%%");
    let script = script(session)?;
    let list: Vec<String> = shards.iter().map(usize::to_string).collect();
    // The last of an option wins, so the user may rename the jobs and move their logs.
    let job = |name: &str, log: &str, fixed: String, mode: &str| {
        let defaults = [format!("--job-name={name}"), format!("--output={pattern}/{log}")];
        sbatch(&[&defaults[..], options, &[fixed]].concat(), &format!("{script} {mode}\n"))
    };
    let shard = format!("--shard \"$SLURM_ARRAY_TASK_ID/{count}\"");
    let array = job("sandflux", "run-%A_%a.log", format!("--array={}", list.join(",")), &shard)?;
    output::print(format_args!("Job {array} solves {} of {count} shards\n", shards.len()))?;
    let after = format!("--dependency=afterany:{array}");
    let collect =
        job("sandflux-collect", "collect-%j.log", after, "--collect").map_err(|error| {
            error.with_help(format!("when job {array} is over, repeat the command with --collect"))
        })?;
    output::print(format_args!("Job {collect} then writes the results to {}\n", out.display()))?;
    Ok(true)
}

/// A script that repeats this command in this folder, without `--slurm` and sbatch's options.
fn script(session: &Session) -> Result<String, Error> {
    let lost = |cause| Error::Io(format!("cannot find this program or its folder: {cause}"));
    let folder = quote(std::env::current_dir().map_err(lost)?.as_os_str())?;
    let mut words = vec![quote(std::env::current_exe().map_err(lost)?.as_os_str())?];
    for word in std::env::args_os().skip(1).take_while(|word| word != "--") {
        if word != "--slurm" {
            words.push(quote(&word)?);
        }
    }
    if session.flags.threads.is_none() {
        words.push("--threads \"${SLURM_CPUS_PER_TASK:-1}\"".into());
    }
    Ok(format!("#!/bin/sh\ncd {folder} || exit 1\nexec {}", words.join(" ")))
}

/// One word for the shell.
fn quote(word: &OsStr) -> Result<String, Error> {
    let text = word.to_str().ok_or_else(|| {
        Error::Input(format!("{} is not UTF-8, so it cannot go in a script", word.display()))
    })?;
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}

/// Submits a script, and gives its job's number.
fn sbatch(options: &[String], script: &str) -> Result<String, Error> {
    let failed = |cause| Error::Io(format!("cannot run sbatch: {cause}"));
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|cause| {
        failed(cause).with_help("without Slurm, use --shard I/N and then --collect")
    })?;
    // If sbatch refuses its options it reads no script, and its status says so.
    let _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
    let answer = child.wait_with_output().map_err(failed)?;
    let text = String::from_utf8_lossy(&answer.stdout);
    let number = text.lines().last().and_then(|line| line.split(';').next()).unwrap_or_default();
    match number.trim().parse::<u64>() {
        Ok(number) => Ok(number.to_string()),
        Err(_) => Err(Error::Io(format!("sbatch submitted no job ({})", answer.status))),
    }
}
