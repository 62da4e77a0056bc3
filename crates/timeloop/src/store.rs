//! Keeps finished runs and checkpoints, each under the key of its input.
//!
//! A process locks a key while it works on it, so several can share a store. The
//! system drops the lock when the process ends, however that happens.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use sandflux_case::Error;

use crate::Run;
use crate::archive::{self, Record};

/// The folder `sandflux-store` within an output folder.
#[derive(Debug, Clone)]
pub struct Store {
    folder: PathBuf,
    interval: Option<Duration>,
}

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

impl Store {
    /// The store of an output folder. Nothing is made until there is something to keep.
    pub fn new(out: &Path) -> Self {
        Self { folder: out.join("sandflux-store"), interval: None }
    }

    /// Sets the time between checkpoints. Unless set, it is five seconds, or fifty
    /// times what the last checkpoint took to write if that is more.
    #[must_use]
    pub fn with_interval(mut self, interval: Duration) -> Self {
        self.interval = Some(interval);
        self
    }

    /// Removes a run's checkpoint, once its results are safe elsewhere.
    pub fn forget(&self, run: &Run) {
        self.remove(&run.summary.key, Kind::Checkpoint);
        self.release(&run.summary.key);
    }

    /// Removes a key's working files, and the store's folder if that leaves it empty.
    #[doc(hidden)]
    pub fn release(&self, key: &str) {
        for kind in [Kind::Part, Kind::Lock] {
            self.remove(key, kind);
        }
        let _ = fs::remove_dir(&self.folder);
    }

    fn path(&self, key: &str, kind: Kind) -> PathBuf {
        self.folder.join(format!("{key}.{kind:?}").to_lowercase())
    }

    /// A file that stays behind is overwritten or ignored later, so failure does no harm.
    fn remove(&self, key: &str, kind: Kind) {
        let _ = fs::remove_file(self.path(key, kind));
    }

    fn bytes(&self, key: &str, kind: Kind) -> Option<Result<Vec<u8>, String>> {
        match fs::read(self.path(key, kind)) {
            Err(e) if matches!(e.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) => None,
            found => Some(found.map_err(|error| error.to_string())),
        }
    }

    /// The record of this kind, or why it cannot be used; `None` if there is no file.
    #[doc(hidden)]
    pub fn read(&self, key: &str, kind: Kind) -> Option<Result<Record, String>> {
        Some(self.bytes(key, kind)?.and_then(|bytes| archive::read(&bytes, key)))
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
        let lock = self.open_lock(key)?;
        // Where a file system has no locks, a run may be solved twice; checksums keep it safe.
        let busy = matches!(lock.try_lock(), Err(TryLockError::WouldBlock));
        Ok((!busy).then_some(Slot { store: self, key, _lock: lock }))
    }

    /// Takes a key, once no other process has it.
    #[doc(hidden)]
    pub fn wait_for<'a>(&'a self, key: &'a str) -> Result<Slot<'a>, Error> {
        if let Some(slot) = self.take(key)? {
            return Ok(slot);
        }
        tracing::warn!("waiting for another process that is solving the same run");
        let lock = self.open_lock(key)?;
        lock.lock().map_err(|cause| Error::writing(&self.path(key, Kind::Lock), &cause))?;
        Ok(Slot { store: self, key, _lock: lock })
    }

    fn open_lock(&self, key: &str) -> Result<File, Error> {
        fs::create_dir_all(&self.folder).map_err(|cause| Error::writing(&self.folder, &cause))?;
        let path = self.path(key, Kind::Lock);
        File::create(&path).map_err(|cause| Error::writing(&path, &cause))
    }
}

/// The right to write the files of one key.
pub struct Slot<'a> {
    store: &'a Store,
    key: &'a str,
    _lock: File,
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
        tracing::warn!("{} is damaged ({cause}); its run is recomputed", path.display());
        self.store.remove(self.key, kind);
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
