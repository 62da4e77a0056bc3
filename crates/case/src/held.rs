//! Lets a command read its terrain once.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use sandflux_terrain::Terrain;

use crate::Error;

/// The terrain that a case or a clone of it last read, and all that decided it. It lasts only
/// while someone else holds it, so a later run sees any change in the file.
#[derive(Debug, Clone, Default)]
pub(crate) struct Held(Arc<Mutex<(String, Weak<Terrain>)>>);

impl Held {
    pub fn get(
        &self,
        key: String,
        read: impl FnOnce() -> Result<Terrain, Error>,
    ) -> Result<Arc<Terrain>, Error> {
        let last = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(terrain) =
            Some(last()).filter(|last| last.0 == key).and_then(|last| last.1.upgrade())
        {
            return Ok(terrain);
        }
        let terrain = Arc::new(read()?);
        *last() = (key, Arc::downgrade(&terrain));
        Ok(terrain)
    }
}
