//! The flags that all commands share, and what they set up.

use std::ffi::OsString;
use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ArgAction, Args, value_parser};
use sandflux::{Error, Folder, Limits, Output, Sandflux, Store};
use tracing::Level;

use crate::output;
use crate::progress::Progress;

#[derive(Args)]
#[command(next_help_heading = "Common options")]
pub struct Flags {
    /// Use at most this many threads [default: one for each processor]
    #[arg(long, global = true, value_name = "N", value_parser = value_parser!(u16).range(1..=4096))]
    pub threads: Option<u16>,
    /// Load a scheme's library, or each one in a folder. It is native code, run with your rights
    #[arg(long, global = true, value_name = "PATH")]
    plugin: Vec<PathBuf>,
    /// Log to standard error: -v for events, -vv for each step, -vvv for each iteration
    #[arg(short, long, global = true, action = ArgAction::Count)]
    verbose: u8,
    /// Write a checkpoint this often [default: 5, or less often if they are slow to write]
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    checkpoint_seconds: Option<Duration>,
    /// Take up the runs and checkpoints that other builds left in the output folder
    #[arg(long, global = true)]
    pub reuse: bool,
    /// Let the results replace files that Sandflux did not write, but never an input
    #[arg(long, global = true)]
    overwrite: bool,
    #[command(flatten)]
    limits: LimitFlags,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
struct LimitFlags {
    /// Cells in a mesh
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().data.cells)]
    max_cells: u64,
    /// Cells in a raster
    #[arg(long, global = true, value_name = "N")]
    #[arg(default_value_t = Limits::default().data.raster_cells)]
    max_raster_cells: u64,
    /// Time steps in a run
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().steps)]
    max_steps: usize,
    /// Runs in a study
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().runs)]
    max_runs: usize,
    /// Depth of brackets in a case or study
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().nesting)]
    max_nesting: usize,
    /// Size of a mesh or terrain file
    #[arg(long, global = true, value_name = "N")]
    #[arg(default_value_t = Limits::default().data.file_bytes)]
    max_file_bytes: u64,
    /// Size of a case or study file
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().ron_bytes)]
    max_ron_bytes: u64,
    /// Records in a schedule
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().records)]
    max_records: usize,
    /// Outlines, or places to pour on
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().outlines)]
    max_outlines: usize,
    /// Corners of all outlines or gates together
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().corners)]
    max_corners: usize,
    /// Gates that are open at once
    #[arg(long, global = true, value_name = "N", default_value_t = Limits::default().gates)]
    max_gates: usize,
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or_else(|| "expected a number of seconds, zero or more".into())
}

/// How the program was started.
pub struct Invocation {
    /// The words that would start it again, for the jobs of a cluster; none if they are not known.
    pub program: Vec<OsString>,
    /// The words after those.
    pub arguments: Vec<OsString>,
    /// The folder of the plugins that are shipped with it.
    pub plugins: Option<PathBuf>,
}

/// What a command runs in.
pub struct Session {
    pub invocation: Invocation,
    pub flags: Flags,
    pub limits: Limits,
    pub progress: Progress,
}

impl Session {
    /// Starts the logs and the threads.
    pub fn start(invocation: Invocation, flags: Flags) -> Result<Self, Error> {
        let progress = Progress::new();
        let level = [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE];
        let writer = progress.clone();
        let logs = tracing_subscriber::fmt()
            .with_max_level(level[usize::from(flags.verbose.min(3))])
            .with_ansi(std::io::stderr().is_terminal() && std::env::var_os("NO_COLOR").is_none())
            .with_target(false)
            .with_writer(move || writer.clone());
        if flags.verbose == 0 {
            logs.without_time().init();
        } else {
            logs.with_timer(tracing_subscriber::fmt::time::uptime()).init();
        }
        let threads =
            rayon::ThreadPoolBuilder::new().num_threads(flags.threads.unwrap_or(0).into());
        (threads.use_current_thread().build_global())
            .map_err(|cause| Error::Io(format!("cannot start threads: {cause}")))?;
        let (given, mut limits) = (&flags.limits, Limits::default());
        limits.data.cells = given.max_cells;
        limits.data.raster_cells = given.max_raster_cells;
        limits.data.file_bytes = given.max_file_bytes;
        limits.steps = given.max_steps;
        limits.runs = given.max_runs;
        limits.nesting = given.max_nesting;
        limits.ron_bytes = given.max_ron_bytes;
        limits.records = given.max_records;
        limits.outlines = given.max_outlines;
        limits.corners = given.max_corners;
        limits.gates = given.max_gates;
        Ok(Self { invocation, flags, limits, progress })
    }

    /// The library with the program's plugins, and with those that a file asks for.
    pub fn library(&self, plugins: &[PathBuf]) -> Result<Sandflux, Error> {
        match self.library_and_faults(plugins) {
            (library, faults) if faults.is_empty() => Ok(library),
            (_, faults) => Err(Error::Input(faults.join("\nerror: "))),
        }
    }

    /// The library with the plugins that loaded, and why each other that was asked for did not.
    pub fn library_and_faults(&self, plugins: &[PathBuf]) -> (Sandflux, Vec<String>) {
        let announce =
            |path: &Path| output::note(format_args!("Loading the plugin {}", path.display()));
        let asked = [&self.flags.plugin[..], plugins].concat();
        let (library, faults) =
            Sandflux::load(&asked, self.invocation.plugins.as_deref(), announce);
        let bars = self.progress.clone();
        let library = library.with_progress(move |now| bars.show(now.task, now.done, now.total));
        (library.with_limits(self.limits), faults)
    }

    /// The output folder at a path. A `brief` one gets no VTU files.
    pub fn folder(&self, out: &Path, brief: bool) -> Folder {
        let output = if brief { Output::Brief } else { Output::Full };
        Folder::new(out).with_output(output).with_overwrite(self.flags.overwrite)
    }

    /// The store of an output folder.
    pub fn store(&self, out: &Path) -> Store {
        let store = Store::new(out).with_other_builds(self.flags.reuse);
        self.flags.checkpoint_seconds.into_iter().fold(store, Store::with_interval)
    }
}
