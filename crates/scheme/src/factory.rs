//! Makes instances of a scheme, linked or loaded.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::guard::Guard;
use crate::instance::{Instance, Linked};
use crate::{Error, Info, Scheme, Setup, admit};

type Create = dyn Fn(&Setup) -> Result<Box<dyn Instance>, Error> + Send + Sync;

/// Makes instances of one scheme.
#[derive(Clone)]
pub struct Factory {
    pub(crate) info: Info,
    /// How to make an instance, or why there can be none.
    pub(crate) create: Result<Arc<Create>, Error>,
    pub(crate) library: Option<Library>,
}

/// The file that a scheme was loaded from.
#[derive(Clone)]
pub(crate) struct Library {
    pub path: PathBuf,
    pub fingerprint: String,
}

impl Factory {
    /// The factory of a scheme that is linked into the program.
    pub fn of<S: Scheme + 'static>() -> Self {
        Self { info: S::info(), create: Ok(Arc::new(Linked::<S>::boxed)), library: None }
    }

    /// Stands in for a scheme whose library did not load. It passes every
    /// [`check`](Self::check), and [`create`](Self::create) fails with the reason.
    #[doc(hidden)]
    pub fn absent(name: &str, reason: &str) -> Self {
        Self { info: Info::new(name, ""), create: Err(Error::Broken(reason.into())), library: None }
    }

    /// The scheme's name, abilities and options.
    pub fn info(&self) -> &Info {
        &self.info
    }

    /// The library that the scheme came from; `None` if it is linked.
    pub fn path(&self) -> Option<&Path> {
        self.library.as_ref().map(|library| library.path.as_path())
    }

    /// The SHA-256 digest of that library, which tells one build from another.
    pub fn fingerprint(&self) -> Option<&str> {
        self.library.as_ref().map(|library| library.fingerprint.as_str())
    }

    /// Checks a setup against what the scheme declares, without making the scheme.
    ///
    /// # Errors
    /// [`Error::Invalid`], naming the dimension, boundary, solver or option that it lacks.
    pub fn check(&self, setup: &Setup) -> Result<(), Error> {
        match self.create {
            Ok(_) => admit::check(&self.info, setup).map_err(Error::Invalid),
            Err(_) => Ok(()),
        }
    }

    /// The scheme in its initial state, behind a guard. The guard turns a panic, or a
    /// result that is of the wrong length or not finite, into [`Error::Broken`].
    ///
    /// # Errors
    /// [`Error::Invalid`] if the scheme cannot take the setup.
    pub fn create(&self, setup: &Setup) -> Result<Box<dyn Scheme>, Error> {
        self.check(setup)?;
        let create = self.create.clone()?;
        Ok(Box::new(Guard::new(&self.info.name, setup.mesh.clone(), create(setup))?))
    }
}
