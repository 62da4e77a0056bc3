//! Keeps finished runs and checkpoints, each under the key of its input.
//!
//! A process locks a key while it works on it, so several can share a store. The
//! system drops the lock when the process ends, however that happens.

mod lock;
mod others;

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use sandflux_case::Error;

use self::others::Namesakes;
use crate::archive::{self, Record};
use crate::{Run, Summary};

/// The folder `sandflux-store` within an output folder.
#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
    /// The content of each file, if it keeps them in memory.
    memory: Option<Arc<Mutex<Files>>>,
    interval: Option<Duration>,
    takes_other_builds: bool,
    /// What other builds have stored, by the key of the same run in this one.
    others: Arc<BTreeMap<String, Namesakes>>,
}

type Files = BTreeMap<PathBuf, Vec<u8>>;

/// The files that a key may have.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    /// A finished run.
    Result,
    /// A run under way.
    Checkpoint,
    /// The message of the last failure, for a process that only collects.
    Failure,
    /// A file being written, which is then renamed.
    Part,
    /// The file that a process locks while it works on the key.
    Lock,
}

impl Kind {
    fn extension(self) -> String {
        format!("{self:?}").to_lowercase()
    }
}

impl Store {
    /// The store of an output folder. Nothing is made until there is something to keep.
    pub fn new(out: &Path) -> Self {
        Self {
            folder: out.join("sandflux-store"),
            memory: None,
            interval: None,
            takes_other_builds: false,
            others: Arc::default(),
        }
    }

    /// A store that writes no file, and takes no checkpoint. Its clones share what it keeps.
    pub fn in_memory() -> Self {
        Self { memory: Some(Arc::default()), ..Self::new(Path::new("")) }
            .with_interval(Duration::MAX)
    }

    fn memory(&self) -> Option<MutexGuard<'_, Files>> {
        Some(self.memory.as_ref()?.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Sets the time between checkpoints. Unless set, it is five seconds, or fifty
    /// times what the last checkpoint took to write if that is more.
    #[must_use]
    pub fn with_interval(mut self, interval: Duration) -> Self {
        self.interval = Some(interval);
        self
    }

    /// Sets whether a result or a checkpoint that another build stored for the same input stands
    /// in for one that this build lacks. Unless set, it does not. Such files are never changed.
    #[must_use]
    pub fn with_other_builds(mut self, taken: bool) -> Self {
        self.takes_other_builds = taken;
        self
    }

    pub(crate) fn takes_other_builds(&self) -> bool {
        self.takes_other_builds
    }

    /// The store, ready to be asked for these runs.
    #[doc(hidden)]
    #[must_use]
    pub fn opened_for<'a>(&self, runs: impl Iterator<Item = &'a Summary>) -> Self {
        let others =
            self.takes_other_builds.then(|| others::find(&self.folder, &Vec::from_iter(runs)));
        Self { others: Arc::new(others.unwrap_or_default()), ..self.clone() }
    }

    /// Removes a run's checkpoint, once its results are safe elsewhere. If another process is
    /// solving the same run, the files are left to that one.
    pub fn forget(&self, run: &Run) {
        if let Ok(Some(slot)) = self.take(&run.summary.key) {
            slot.remove(Kind::Checkpoint);
            slot.release();
        }
    }

    fn path(&self, key: &str, kind: Kind) -> PathBuf {
        self.folder.join(format!("{key}.{}", kind.extension()))
    }

    /// Waits for the lock on a file, which its holder may remove together with its folder.
    #[doc(hidden)]
    pub fn lock_file(path: &Path) -> std::io::Result<Option<File>> {
        lock::acquire(path, true)
    }

    /// A file that stays behind is overwritten or ignored later, so failure does no harm.
    fn remove(&self, key: &str, kind: Kind) {
        match self.memory() {
            Some(mut files) => drop(files.remove(&self.path(key, kind))),
            None => drop(fs::remove_file(self.path(key, kind))),
        }
    }

    fn bytes(&self, key: &str, kind: Kind) -> Option<Result<Vec<u8>, String>> {
        if let Some(files) = self.memory() {
            return files.get(&self.path(key, kind)).cloned().map(Ok);
        }
        match fs::read(self.path(key, kind)) {
            Err(e) if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => None,
            found => Some(found.map_err(|error| error.to_string())),
        }
    }

    /// The record of this kind, or why it cannot be used; `None` if there is no file. Another
    /// build's record never hides that this build failed.
    #[doc(hidden)]
    pub fn read(&self, key: &str, kind: Kind) -> Option<Result<Record, String>> {
        let read =
            |key: &str| Some(self.bytes(key, kind)?.and_then(|bytes| archive::read(&bytes, key)));
        read(key).or_else(|| {
            let others = self.others.get(key).filter(|_| self.failure(key).is_none())?;
            let keys = others.files.iter().filter(|(_, extension)| *extension == kind.extension());
            let mut records = keys.filter_map(|(key, _)| read(key));
            let newest = records.next()?;
            let record = newest.or_else(|cause| records.find_map(Result::ok).ok_or(cause));
            Some(
                record.map(
                    |record| if kind == Kind::Checkpoint { others.adopt(record) } else { record },
                ),
            )
        })
    }

    /// Whether the key has no result, and another build has a result or a checkpoint for it.
    #[doc(hidden)]
    pub fn has_only_from_others(&self, key: &str) -> bool {
        self.others.contains_key(key) && !self.path(key, Kind::Result).exists()
    }

    /// Whether the key has a sound result.
    #[doc(hidden)]
    pub fn has_result(&self, key: &str) -> bool {
        matches!(self.read(key, Kind::Result), Some(Ok(_)))
    }

    #[doc(hidden)]
    pub fn failure(&self, key: &str) -> Option<String> {
        Some(String::from_utf8_lossy(&self.bytes(key, Kind::Failure)?.ok()?).into_owned())
    }

    /// Takes a key, unless another process has it.
    #[doc(hidden)]
    pub fn take<'a>(&'a self, key: &'a str) -> Result<Option<Slot<'a>>, Error> {
        self.lock(key, false)
    }

    /// Takes a key, once no other process has it.
    #[doc(hidden)]
    pub fn wait_for<'a>(&'a self, key: &'a str) -> Result<Slot<'a>, Error> {
        let mut slot = self.take(key)?;
        loop {
            if let Some(slot) = slot {
                return Ok(slot);
            }
            tracing::warn!("waiting for another process that is solving the same run");
            slot = self.lock(key, true)?;
        }
    }

    fn lock<'a>(&'a self, key: &'a str, wait: bool) -> Result<Option<Slot<'a>>, Error> {
        if self.memory.is_some() {
            return Ok(Some(Slot { store: self, key, _lock: None }));
        }
        let path = self.path(key, Kind::Lock);
        let lock = lock::acquire(&path, wait).map_err(|cause| Error::writing(&path, &cause))?;
        Ok(lock.map(|lock| Slot { store: self, key, _lock: Some(lock) }))
    }
}

/// The right to write the files of one key.
pub struct Slot<'a> {
    store: &'a Store,
    key: &'a str,
    _lock: Option<File>,
}

impl Slot<'_> {
    /// Whether to write a checkpoint, this long after one that took `cost` to write.
    pub fn checkpoint_due(&self, elapsed: Duration, cost: Duration) -> bool {
        elapsed >= self.store.interval.unwrap_or(Duration::from_secs(5).max(50 * cost))
    }

    /// The key's record of this kind, or why it cannot be used; `None` if there is no file.
    pub fn read(&self, kind: Kind) -> Option<Result<Record, String>> {
        self.store.read(self.key, kind)
    }

    /// Removes the key's file of this kind.
    pub fn remove(&self, kind: Kind) {
        self.store.remove(self.key, kind);
    }

    /// Reports a damaged file, and removes it.
    pub fn discard(&self, kind: Kind, cause: &str) {
        let path = self.store.path(self.key, kind);
        if path.exists() {
            tracing::warn!("{} is damaged ({cause}); its run is recomputed", path.display());
        } else {
            let kind = kind.extension();
            tracing::warn!(
                "another build's {kind} cannot be used ({cause}); its run is recomputed"
            );
        }
        self.store.remove(self.key, kind);
    }

    /// Gives up the key, and removes its working files, and the store's folder if that leaves it
    /// empty. Whoever waits for the key makes both anew.
    pub fn release(self) {
        self.remove(Kind::Part);
        self.remove(Kind::Lock);
        if self.store.memory.is_none() {
            let _ = fs::remove_dir(&self.store.folder);
        }
    }

    /// Stores a checkpoint, or a result, which makes checkpoints and failures needless.
    pub fn write(&self, kind: Kind, record: &Record) -> Result<(), Error> {
        self.replace(kind, |file| archive::write(file, self.key, record))?;
        if kind == Kind::Result {
            self.store.remove(self.key, Kind::Checkpoint);
            self.store.remove(self.key, Kind::Failure);
        }
        Ok(())
    }

    /// Stores the message of a failure.
    pub fn write_failure(&self, message: &str) -> Result<(), Error> {
        self.replace(Kind::Failure, |file| file.write_all(message.as_bytes()))
    }

    /// Replaces a file atomically. The lock lets the partial file have a fixed name,
    /// so what a killed process leaves is overwritten by the next.
    fn replace(
        &self,
        kind: Kind,
        fill: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        let [part, path] = [Kind::Part, kind].map(|kind| self.store.path(self.key, kind));
        if self.store.memory.is_some() {
            let mut bytes = Vec::new();
            fill(&mut bytes).map_err(|cause| Error::writing(&path, &cause))?;
            self.store.memory().map(|mut files| files.insert(path, bytes));
            return Ok(());
        }
        let written = File::create(&part).and_then(|file| {
            let mut file = BufWriter::new(file);
            fill(&mut file)?;
            file.into_inner()?.sync_all()?;
            fs::rename(&part, &path)
        });
        written.map_err(|cause| {
            self.store.remove(self.key, Kind::Part);
            Error::writing(&path, &cause)
        })
    }
}
