//! A study file, once it is read.

use std::path::{Path, PathBuf};

use sandflux_case::input::{self, Place};
use sandflux_case::{Case, Error, Limits};
use serde::de::DeserializeOwned;

use crate::spec;

/// A study, as read from RON.
#[derive(Debug, Clone)]
pub struct Study {
    pub(crate) spec: spec::StudySpec,
    pub(crate) root: Place,
}

impl Study {
    /// Reads a study file.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn read(path: &Path, limits: &Limits) -> Result<Self, Error> {
        Self::from_root(input::read(path, limits)?)
    }

    /// Reads a study from text. Messages call it `name`; its paths start from `folder`.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn parse(name: &str, text: &str, folder: &Path, limits: &Limits) -> Result<Self, Error> {
        Self::from_root(input::open(name, text, folder, limits)?)
    }

    fn from_root(root: Place) -> Result<Self, Error> {
        Ok(Self { spec: input::parse(&root)?, root })
    }

    /// The scheme libraries that it and its cases ask for.
    ///
    /// # Errors
    /// [`Error::Input`] if a case cannot be read.
    pub fn plugins(&self, limits: &Limits) -> Result<Vec<PathBuf>, Error> {
        let own = self.spec.plugins.iter().map(|path| self.root.resolve(path));
        Ok(own.chain(self.cases(limits)?.values().flat_map(Case::plugins)).collect())
    }

    /// Its `figures`, in the type of whoever draws them.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    #[doc(hidden)]
    pub fn figures<T: DeserializeOwned>(&self) -> Result<Vec<T>, Error> {
        let figures = self.spec.figures.iter().enumerate();
        figures.map(|(i, raw)| input::parse_raw(raw, &self.root.at("figures").at(i))).collect()
    }

    /// Blames one of its figures.
    #[doc(hidden)]
    pub fn figure_error(&self, index: usize, message: &str) -> Error {
        self.root.at("figures").at(index).error(message)
    }
}
