//! Finds schemes by name.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::plugin::{file, host};
use crate::{Error, Factory};

/// The schemes that a program knows.
#[derive(Clone, Default)]
pub struct Registry {
    factories: BTreeMap<String, Factory>,
    announce: Option<fn(&Path)>,
}

impl Registry {
    /// Adds a scheme.
    ///
    /// # Errors
    /// [`Error::Invalid`] if its name is taken, or is not made of up to 64 ASCII letters,
    /// digits, hyphens and underscores.
    pub fn add(&mut self, factory: Factory) -> Result<(), Error> {
        let name = factory.info.name.clone();
        let plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_".contains(&byte);
        if !(1..=64).contains(&name.len()) || !name.bytes().all(plain) {
            return Err(Error::Invalid(format!(
                "{name:?} cannot name a scheme; use up to 64 letters, digits, - and _"
            )));
        }
        if let Some(other) = self.get(&name) {
            let origin =
                other.path().map_or("built in".into(), |p| format!("from {}", p.display()));
            return Err(Error::Invalid(format!(
                "there is already a scheme named \"{name}\" ({origin})"
            )));
        }
        self.factories.insert(name, factory);
        Ok(())
    }

    /// Loads the scheme in a library made with [`export_scheme!`](crate::export_scheme).
    ///
    /// The library is native code, and runs with all the user's rights from the moment
    /// that it is loaded. It is never unloaded. Loading the same file again does nothing.
    /// A path such as `target/release/mine` finds `libmine.so`, or this system's like.
    ///
    /// # Errors
    /// [`Error::Invalid`], naming the file, if it is no plugin for this version of the
    /// ABI, or if its scheme's name is taken.
    pub fn load(&mut self, path: &Path) -> Result<&Factory, Error> {
        let refuse = |why: String| {
            Error::Invalid(format!("cannot load the plugin {}: {why}", path.display()))
        };
        let library = file::inspect(path).map_err(refuse)?;
        let known = self.iter().find(|known| known.path() == Some(&library.path));
        let name = match known {
            Some(known) => known.info.name.clone(),
            None => {
                self.announce.inspect(|announce| announce(&library.path));
                let factory = host::load(library).map_err(refuse)?;
                let name = factory.info.name.clone();
                self.add(factory).map_err(|error| refuse(error.to_string()))?;
                name
            }
        };
        Ok(&self.factories[&name])
    }

    /// The libraries in a folder, in order, for [`load`](Self::load).
    ///
    /// # Errors
    /// If the folder cannot be read.
    pub fn libraries_in(folder: &Path) -> std::io::Result<Vec<PathBuf>> {
        file::libraries_in(folder)
    }

    /// Has this registry and its clones call `announce` before they load a library.
    pub fn on_load(&mut self, announce: fn(&Path)) {
        self.announce = Some(announce);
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
