//! A study file, once it is read.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use sandflux_case::input::{self, Pointer};
use sandflux_case::{Case, Error, Limits};
use serde::de::DeserializeOwned;

use crate::spec::{Raw, StudySpec};

/// A study, as read from RON.
#[derive(Debug, Clone)]
pub struct Study {
    pub(crate) spec: StudySpec,
    pub(crate) root: Pointer,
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

    fn from_root(root: Pointer) -> Result<Self, Error> {
        let spec: StudySpec = input::parse(&root)?;
        let (allowed, place) = (spec.snapshot, root.at("snapshot"));
        for (key, value) in [("tolerance", allowed.tolerance), ("floor", allowed.floor)] {
            let rule = "a fraction from 0 to below 1, such as 0.01 for 1%";
            place.at(key).require(key, value, (0.0..1.0).contains(&value), rule)?;
        }
        Ok(Self { spec, root })
    }

    /// The scheme libraries that it and its cases ask for.
    ///
    /// # Errors
    /// [`Error::Input`] if a case cannot be read.
    pub fn plugins(&self, limits: &Limits) -> Result<Vec<PathBuf>, Error> {
        let own = self.spec.plugins.iter().map(|path| self.root.resolve(path));
        Ok(own.chain(self.cases(limits)?.values().flat_map(Case::plugins)).collect())
    }

    /// The cases by name. A lone `case` is named "case".
    pub(crate) fn cases(&self, limits: &Limits) -> Result<BTreeMap<String, Case>, Error> {
        let read = |raw: &Raw, place: Pointer| {
            if input::opening(raw) == Some('(') {
                return Ok(input::parse_raw::<Case>(raw, &place)?.placed(place));
            }
            let path = place.resolve(&input::parse_raw::<PathBuf>(raw, &place)?);
            if !path.exists() {
                return Err(place.error(format!("there is no file {}", path.display())));
            }
            Case::read(&path, limits)
        };
        match (&self.spec.case, &self.spec.cases) {
            (Some(raw), named) if named.is_empty() => {
                Ok([("case".into(), read(raw, self.root.at("case"))?)].into())
            }
            (None, named) if !named.is_empty() => (named.iter())
                .map(|(name, raw)| Ok((name.clone(), read(raw, self.root.at("cases").at(name))?)))
                .collect(),
            _ => Err(self.root.at("case").error("a study has either `case` or `cases`")),
        }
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
