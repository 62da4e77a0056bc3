//! Studies: many runs of a case, their errors, and the orders that these show.
//!
//! A [`Study`] is read, and expanded into a [`Plan`]. Executing the plan fills a
//! [`Store`](crate::Store), and collecting from the store gives an [`Outcome`].
//! The last two steps may happen in different processes.

mod collect;
mod execute;
mod expand;
mod expect;
mod outcome;
mod plan;
mod spec;
mod table;

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

pub use execute::{Event, Shard, Tally};
pub use outcome::{Check, Outcome, Parameter, Row, Series, SweepResult};
pub use plan::Plan;

use crate::input::{self, Place};
use crate::{Error, Limits};

/// A study, as read from RON.
#[derive(Debug, Clone)]
pub struct Study {
    spec: spec::StudySpec,
    root: Place,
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
        Ok(own.chain(self.cases(limits)?.values().flat_map(crate::Case::plugins)).collect())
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
