//! Meshes and digests that the runs of one command share.

use std::collections::BTreeMap;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};

use rayon::prelude::*;
use sandflux_case::{Case, Error, Limits};
use sandflux_stockpile::Site;
use sha2::{Digest, Sha256};

/// Meshes and digests, each made once.
#[derive(Default)]
pub struct Cache {
    sites: Memo<Arc<Site>>,
    digests: Memo<String>,
}

impl Cache {
    /// The site of a case, with its mesh.
    pub fn site(&self, case: &Case, limits: &Limits) -> Result<Arc<Site>, Error> {
        self.sites.get(Site::key(case), || {
            let site = Site::new(case, limits)?;
            tracing::info!(cells = site.domain.mesh.cell_count(), "meshed");
            Ok(Arc::new(site))
        })
    }

    /// Makes the distinct meshes of some cases side by side.
    pub fn mesh_all(&self, cases: Vec<&Case>, limits: &Limits) -> Result<(), Error> {
        let distinct: BTreeMap<String, &Case> =
            cases.into_iter().map(|case| (Site::key(case), case)).collect();
        let made: Vec<_> = distinct.par_iter().map(|(_, case)| self.site(case, limits)).collect();
        made.into_iter().try_for_each(|site| site.map(drop))
    }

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
                    .with_help("if you mean it, raise the limit with --max-file-bytes"));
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
struct Memo<T>(Mutex<BTreeMap<String, T>>);

impl<T> Default for Memo<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> Memo<T> {
    fn get(&self, name: String, make: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let values = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = values().get(&name) {
            return Ok(value.clone());
        }
        let value = make()?;
        Ok(values().entry(name).or_insert(value).clone())
    }
}
