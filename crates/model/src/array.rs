//! Data that a case holds in memory.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use sandflux_mesh::Mesh;
use serde::Serialize;

type Lay = dyn Fn(&Mesh) -> Result<Vec<f64>, String> + Send + Sync + RefUnwindSafe;

/// The digest of some values, and what lays them on any mesh. Each kind of data says where on the
/// mesh it needs them. As text, an array is its digest, which cannot be read back.
#[doc(hidden)]
#[derive(Clone, Serialize)]
#[serde(transparent)]
pub struct Array {
    digest: String,
    #[serde(skip)]
    lay: Arc<Lay>,
}

impl Array {
    pub fn new(
        digest: String,
        lay: impl Fn(&Mesh) -> Result<Vec<f64>, String> + Send + Sync + RefUnwindSafe + 'static,
    ) -> Self {
        Self { digest, lay: Arc::new(lay) }
    }

    pub fn on(&self, mesh: &Mesh) -> Result<Vec<f64>, String> {
        (self.lay)(mesh)
    }
}

impl fmt::Debug for Array {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.digest)
    }
}

impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        self.digest == other.digest
    }
}
