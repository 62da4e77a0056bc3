//! Sites and digests that the runs of one command share.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use sandflux_case::{Case, Error, Limits};
use sha2::{Digest, Sha256};

use crate::Site;

/// Sites and digests, each made once.
#[derive(Default)]
pub struct Cache {
    pub(crate) sites: Memo<Arc<dyn Site>>,
    digests: Memo<String>,
}

impl Cache {
    /// The digest of the file that a case's domain names.
    pub fn digest(&self, case: &Case, path: &Path, limits: &Limits) -> Result<String, Error> {
        self.digests.get(format!("{path:?}"), || {
            let refuse = |cause: &dyn std::fmt::Display| {
                case.place("domain").error(format!("cannot read {}: {cause}", path.display()))
            };
            let (file, limit) = (path.metadata().map_err(|e| refuse(&e))?, limits.data.file_bytes);
            if !file.is_file() {
                return Err(refuse(&"it is not a file"));
            }
            if file.len() > limit {
                return Err(refuse(&format!("it is over the limit of {limit} bytes"))
                    .with_help("if you mean it, raise the limit with `max_file_bytes`"));
            }
            std::fs::File::open(path).and_then(digest).map_err(|cause| refuse(&cause))
        })
    }
}

/// The SHA-256 digest of a stream, in hexadecimal.
fn digest(mut stream: impl Read) -> io::Result<String> {
    let mut hasher = Sha256::new();
    io::copy(&mut stream, &mut hasher)?;
    Ok(format!("{:x}", hasher.finalize()))
}

/// Values by name. The lock is not held while one is made, since making it may use rayon.
pub(crate) struct Memo<T>(Mutex<BTreeMap<String, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Memo<T> {
    pub fn get(&self, name: String, make: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let values = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = values().get(&name) {
            return Ok(value.clone());
        }
        let value = make()?;
        Ok(values().entry(name).or_insert(value).clone())
    }
}
