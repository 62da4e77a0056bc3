//! The way in: what carries out requests, and how it is followed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sandflux_case::{Error, Limits, Reading};
use sandflux_engine::Store;
use sandflux_notice::{Notice, Wording};
use sandflux_scheme::Cancel;

use crate::plugins::{self, Loaded};
use crate::reading::worded_reading;
use crate::runner::Runner;
use crate::schemes::{self, Defaults};

/// How far some work has come.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Progress<'a> {
    /// What is counted, such as `steps` or `runs`.
    pub task: &'a str,
    /// How many are done.
    pub done: usize,
    /// How many are planned.
    pub total: usize,
}

/// Carries out requests, on rayon's current pool. It is cheap to clone, and threads may share it.
#[derive(Clone)]
pub struct Sandflux {
    pub(crate) runner: Runner,
    pub(crate) store: Option<Store>,
    pub(crate) verifies: bool,
    pub(crate) wording: Wording,
    progress: Arc<dyn Fn(Progress<'_>) + Send + Sync>,
}

impl Default for Sandflux {
    fn default() -> Self {
        Self::new()
    }
}

impl Sandflux {
    /// With the built-in schemes and the default limits.
    pub fn new() -> Self {
        Runner::new(schemes::built_in()).with_defaults(Defaults::built_in()).into()
    }

    /// With the schemes of some libraries too, or of all those in some folders. They are native
    /// code, which runs with the caller's rights.
    ///
    /// # Errors
    /// [`Error::Input`] if one does not load.
    pub fn with_plugins(paths: &[PathBuf]) -> Result<Self, Error> {
        match Self::load(paths, None, |_| ()) {
            (sandflux, faults) if faults.is_empty() => Ok(sandflux),
            (_, faults) => Err(Error::Input(faults.join("\n"))),
        }
    }

    /// With the plugins that load: those `asked` for, and those in the folders of `SANDFLUX_PLUGINS`
    /// or else in the `shipped` one. Gives why each other that was asked for did not.
    #[doc(hidden)]
    pub fn load(
        asked: &[PathBuf],
        shipped: Option<&Path>,
        announce: fn(&Path),
    ) -> (Self, Vec<String>) {
        let Loaded { registry, faults, skipped } = plugins::load(asked, shipped, announce);
        let mut runner = Runner::new(registry).with_defaults(Defaults::built_in());
        runner.engine.unloaded = [&faults[..], &skipped].concat();
        (runner.into(), faults)
    }

    /// Sets the limits.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { runner: self.runner.with_limits(limits), ..self }
    }

    /// Sets who hears of progress. Any thread may call it.
    #[must_use]
    pub fn with_progress(self, progress: impl Fn(Progress<'_>) + Send + Sync + 'static) -> Self {
        Self { progress: Arc::new(progress), ..self }
    }

    /// Sets a switch that ends the work with [`Error::Cancelled`]: at once in marching, after the
    /// present iteration of a built-in finite element scheme, and after the present step of a plugin.
    #[must_use]
    pub fn with_cancel(mut self, cancel: Cancel) -> Self {
        self.runner.engine.cancel = cancel;
        self
    }

    /// Sets where checkpoints and the runs of studies are kept, so that work can be resumed.
    #[must_use]
    pub fn with_store(self, store: Store) -> Self {
        Self { store: Some(store), ..self }
    }

    /// Sets whether each pour and case is solved again with coarser cells and steps, for
    /// [`Summary::verified`](crate::Summary::verified).
    #[must_use]
    pub fn with_verification(self, verifies: bool) -> Self {
        Self { verifies, ..self }
    }

    /// Sets the words in which its results name settings.
    #[must_use]
    pub fn with_wording(self, wording: Wording) -> Self {
        Self { wording, ..self }
    }

    /// Its schemes and its limits.
    pub fn runner(&self) -> &Runner {
        &self.runner
    }

    pub(crate) fn worded(&self, notices: impl IntoIterator<Item = Notice>) -> Vec<Notice> {
        notices.into_iter().map(|notice| notice.worded(&self.wording)).collect()
    }

    pub(crate) fn worded_reading(&self, reading: &Reading) -> Reading {
        worded_reading(reading, &self.wording)
    }

    pub(crate) fn tell(&self, task: &str, done: usize, total: usize) {
        (self.progress)(Progress { task, done, total });
    }
}

impl From<Runner> for Sandflux {
    fn from(runner: Runner) -> Self {
        Self {
            runner,
            store: None,
            verifies: false,
            wording: Wording::default(),
            progress: Arc::new(|_| ()),
        }
    }
}
