//! Submits a study's missing runs to Slurm: an array of shards, and a job that collects.

use std::ffi::OsStr;
use std::fmt;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

use clap::{Args, value_parser};
use sandflux::Error;
use sandflux::study::Plan;

use crate::session::{Invocation, Session};
use crate::{output, snapshot};

/// The flags of this command that are not for every job, and whether each takes a value.
const NOT_REPEATED: [(&str, bool); 5] = [
    ("--slurm", false),
    ("--array-size", true),
    ("--array-concurrency", true),
    ("--snapshot", true),
    ("--accept", false),
];

#[derive(Args)]
#[group(id = "jobs")]
pub struct Arguments {
    /// With --slurm, deal the runs into at most N tasks; keep N below the cluster's MaxArraySize
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "slurm")]
    #[arg(value_parser = value_parser!(u32).range(1..))]
    array_size: u32,
    /// With --slurm, let at most N tasks run at once
    #[arg(long, value_name = "N", requires = "slurm", value_parser = value_parser!(u32).range(1..))]
    array_concurrency: Option<u32>,
    /// Options for sbatch
    #[arg(last = true, value_name = "SBATCH_OPTIONS")]
    pub sbatch: Vec<String>,
}

/// A job that Slurm has taken.
struct Job {
    number: u64,
    /// The cluster that it went to, where there are several.
    cluster: Option<String>,
}

impl fmt::Display for Job {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on the cluster {cluster}"))
    }
}

/// Whether there was anything to submit.
pub fn submit(
    session: &Session,
    plan: &Plan<'_>,
    out: &Path,
    arguments: &Arguments,
    snapshot: &snapshot::Arguments,
) -> Result<bool, Error> {
    let options: Vec<String> =
        arguments.sbatch.iter().filter_map(|option| audible(option)).collect();
    if options.iter().any(|option| option.starts_with("--array") || option.starts_with("-a")) {
        return Err(Error::Input("Sandflux chooses sbatch's --array itself".into())
            .with_help("limit it with --array-size and --array-concurrency, before the `--`"));
    }
    let count = plan.runs().min(arguments.array_size as usize);
    let shards = plan.unfinished_shards(&session.store(out), count)?;
    if shards.is_empty() {
        return Ok(false);
    }
    let logs = out.join("slurm");
    std::fs::create_dir_all(&logs).map_err(|cause| Error::writing(&logs, &cause))?;
    let logs = std::path::absolute(&logs).map_err(|cause| Error::writing(&logs, &cause))?;
    let pattern = logs.display().to_string().replace('%', "%%");
    let (script, collection) = (script(session)?, collection(session, snapshot)?);
    // The last of an option wins, so the user may rename the jobs and move their logs.
    let job = |name: &str, log: &str, fixed: &[String], mode: &str| {
        let defaults = [format!("--job-name={name}"), format!("--output={pattern}/{log}")];
        sbatch(&[&defaults[..], &options, fixed].concat(), &format!("{script} {mode}\n"))
    };

    let list: Vec<String> = shards.iter().map(usize::to_string).collect();
    let throttle = arguments.array_concurrency.map_or(String::new(), |tasks| format!("%{tasks}"));
    let shard = format!("--shard \"$SLURM_ARRAY_TASK_ID/{count}\"");
    let array = job(
        "sandflux",
        "run-%A_%a.log",
        &[format!("--array={}{throttle}", list.join(","))],
        &shard,
    )?;
    output::print(format_args!("Job {array} solves {} of {count} shards\n", shards.len()))?;

    // A job's number means something only on its own cluster.
    let mut after = vec![format!("--dependency=afterany:{}", array.number)];
    after.extend(array.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
    let collect =
        job("sandflux-collect", "collect-%j.log", &after, &collection).map_err(|error| {
            error.with_help(format!("when job {array} is over, repeat the command with --collect"))
        })?;
    output::print(format_args!("Job {collect} then writes the results to {}\n", out.display()))?;
    Ok(true)
}

/// An option without its `--quiet` or `-Q`, under which sbatch would not name its job.
fn audible(option: &str) -> Option<String> {
    if option.len() >= "--qu".len() && "--quiet".starts_with(option) {
        return None;
    }
    let Some(letters) = option.strip_prefix('-') else { return Some(option.into()) };
    // These short options take no value, so several may be written as one.
    let (flags, rest) =
        letters.split_at(letters.find(|c| !"HOQsvW".contains(c)).unwrap_or(letters.len()));
    Some(format!("-{}{rest}", flags.replace('Q', ""))).filter(|kept| kept != "-" || kept == option)
}

/// A script that repeats this command in this folder, without the flags for Slurm and snapshots.
fn script(session: &Session) -> Result<String, Error> {
    let lost = |cause| Error::Io(format!("cannot find the working folder: {cause}"));
    let folder = quote(std::env::current_dir().map_err(lost)?.as_os_str())?;
    let Invocation { program, arguments, .. } = &session.invocation;
    if program.is_empty() {
        return Err(Error::Io("cannot find this program's own file".into()));
    }
    let mut words = program.iter().map(|word| quote(word)).collect::<Result<Vec<_>, _>>()?;
    let mut given = arguments.iter().take_while(|word| *word != "--");
    while let Some(word) = given.next() {
        let text = word.to_string_lossy();
        match NOT_REPEATED.iter().find(|(flag, _)| text.split('=').next() == Some(flag)) {
            Some((flag, true)) if text == *flag => drop(given.next()),
            Some(_) => {}
            None => words.push(quote(word)?),
        }
    }
    if session.flags.threads.is_none() {
        words.push("--threads \"${SLURM_CPUS_PER_TASK:-1}\"".into());
    }
    Ok(format!("#!/bin/sh\ncd {folder} || exit 1\nexec {}", words.join(" ")))
}

/// The flags of the job that collects. An older build's run must not pass for a task that was
/// cancelled, unless the user has asked for such runs.
fn collection(session: &Session, snapshot: &snapshot::Arguments) -> Result<String, Error> {
    let mut words =
        String::from(if session.flags.reuse { "--collect" } else { "--collect --no-reuse" });
    if let Some(file) = &snapshot.file {
        words += &format!(" --snapshot={}", quote(file.as_os_str())?);
    }
    Ok(words + if snapshot.accept { " --accept" } else { "" })
}

/// One word for the shell.
fn quote(word: &OsStr) -> Result<String, Error> {
    let text = word.to_str().ok_or_else(|| {
        Error::Input(format!("{} is not UTF-8, so it cannot go in a script", word.display()))
    })?;
    Ok(format!("'{}'", text.replace('\'', r"'\''")))
}

/// Submits a script. With `--parsable`, sbatch answers `NUMBER` or `NUMBER;CLUSTER`.
fn sbatch(options: &[String], script: &str) -> Result<Job, Error> {
    let failed = |cause| Error::Io(format!("cannot run sbatch: {cause}"));
    let mut command = Command::new("sbatch");
    command.arg("--parsable").args(options).stdin(Stdio::piped()).stdout(Stdio::piped());
    let mut child = command.spawn().map_err(|cause| {
        failed(cause).with_help("without Slurm, use --shard I/N and then --collect")
    })?;
    // If sbatch refuses its options it reads no script, and its status says so.
    let _ = child.stdin.take().map(|mut input| input.write_all(script.as_bytes()));
    let answer = child.wait_with_output().map_err(failed)?;
    let job = String::from_utf8_lossy(&answer.stdout).lines().rev().find_map(|line| {
        let mut parts = line.trim().split(';');
        let number = parts.next()?.parse().ok()?;
        Some(Job { number, cluster: parts.next().filter(|name| !name.is_empty()).map(Into::into) })
    });
    job.ok_or_else(|| match answer.status.success() {
        true => Error::Io("sbatch named no job".into())
            .with_help("look in `squeue` before you submit again"),
        false => Error::Io(format!("sbatch submitted no job ({})", answer.status)),
    })
}
