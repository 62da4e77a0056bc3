//! Finds schemes by name.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::{Error, Info, Scheme, Setup};

type Create = dyn Fn(&Setup) -> Result<Box<dyn Scheme>, Error> + Send + Sync;

/// Makes instances of one scheme.
#[derive(Clone)]
pub struct Factory {
    info: Info,
    create: Arc<Create>,
}

impl Factory {
    /// The factory of a scheme that is linked into the program.
    pub fn of<S: Scheme + 'static>() -> Self {
        Self { info: S::info(), create: Arc::new(|setup| Ok(Box::new(S::new(setup)?))) }
    }

    /// The scheme's name, abilities and options.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The scheme in its initial state.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the scheme cannot take the setup.
    pub fn create(&self, setup: &Setup) -> Result<Box<dyn Scheme>, Error> {
        (self.create)(setup)
    }
}

/// The schemes that a program knows.
#[derive(Clone, Default)]
pub struct Registry {
    factories: BTreeMap<String, Factory>,
}

impl Registry {
    /// Adds a scheme.
    ///
    /// # Errors
    /// [`Error::Invalid`] if its name is taken.
    pub fn add(&mut self, factory: Factory) -> Result<(), Error> {
        let name = factory.info.name.clone();
        if self.factories.contains_key(&name) {
            return Err(Error::Invalid(format!("there is already a scheme named \"{name}\"")));
        }
        self.factories.insert(name, factory);
        Ok(())
    }

    /// The scheme of this name.
    pub fn get(&self, name: &str) -> Option<&Factory> {
        self.factories.get(name)
    }

    /// All schemes, by name.
    pub fn iter(&self) -> impl Iterator<Item = &Factory> {
        self.factories.values()
    }
}
