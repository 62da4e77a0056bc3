//! A study: from its name to its results.

use std::path::{Path, PathBuf};

use sandflux_case::{Error, Limits};
use sandflux_engine::Store;
use sandflux_study::{Event, Outcome, Plan, Shard, Study};

use crate::library::Sandflux;
use crate::report;
use crate::save::{folder, tables, write_report};

/// The name and text of each study in `experiments`.
const SHIPPED: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/studies.rs"));

/// Reads a study's file, or else takes the shipped study of that name.
///
/// # Errors
/// [`Error::Input`], with the line and the spot.
pub fn open(path: &Path, limits: &Limits) -> Result<Study, Error> {
    let name = path.to_string_lossy();
    let bare = path.extension().is_none() && path.components().count() == 1;
    if !bare || path.is_file() {
        return Study::read(path, limits);
    }
    match SHIPPED.iter().find(|(shipped, _)| *shipped == name) {
        Some((_, text)) => Study::parse(&format!("{name}.ron"), text, Path::new(""), limits),
        None => Err(Error::Input(format!("`{name}` is neither a file nor a shipped study"))
            .with_choices(&name, SHIPPED.iter().map(|(name, _)| name))),
    }
}

/// The results of a study.
#[non_exhaustive]
pub struct Findings {
    /// Its rows, orders and checks. A run that failed is a row that says so.
    pub outcome: Outcome,
    study: Study,
    inputs: Vec<PathBuf>,
}

impl Sandflux {
    /// Solves the runs of a study that the store lacks, or all of them if there is none. The
    /// plugins that it [asks for](Study::plugins) must have been loaded.
    ///
    /// # Errors
    /// [`Error::Input`] if the study is refused, and [`Error::Io`] if the store cannot be written.
    pub fn study(&self, study: &Study) -> Result<Findings, Error> {
        let plan = Findings::plan(self, study)?;
        let store = self.store.clone().unwrap_or_else(Store::in_memory);
        let counts = std::sync::Mutex::new([0, 0]);
        plan.execute(&store, Shard::WHOLE, &|event| {
            let Ok(mut counts) = counts.lock() else { return };
            match event {
                Event::Queued(runs) => counts[1] = runs,
                Event::Finished(_) => counts[0] += 1,
                _ => return,
            }
            self.tell("runs", counts[0], counts[1]);
        })?;
        Ok(Findings::collect(study, &plan, &store))
    }
}

impl Findings {
    /// Plans a study, and refuses a figure of it that could not be drawn.
    #[doc(hidden)]
    pub fn plan<'a>(sandflux: &'a Sandflux, study: &'a Study) -> Result<Plan<'a>, Error> {
        let plan = study.plan(sandflux.runner())?;
        report::check_study(study, plan.outline()).map(|()| plan)
    }

    /// What a store has of a study's plan.
    pub fn collect(study: &Study, plan: &Plan<'_>, store: &Store) -> Self {
        Self { outcome: plan.collect(store), study: study.clone(), inputs: plan.files() }
    }

    /// The lines of `results.csv`, each cell under its heading.
    pub fn table(&self) -> Vec<Vec<(String, tables::Cell)>> {
        tables::study_lines(&self.outcome)
    }

    /// The files of its report, as [`Simulation::report`](crate::Simulation::report) has them.
    ///
    /// # Errors
    /// [`Error::Input`] if its figures cannot be read.
    pub fn report(&self) -> Result<Vec<(PathBuf, Vec<u8>)>, Error> {
        Ok(report::of_study(&self.study, &self.outcome)?.0)
    }

    /// Writes what the program would: `results.csv`, `results.json`, `report.html`, and its tables
    /// and figures. What an earlier job left in the folder is removed.
    ///
    /// # Errors
    /// [`Error::Io`] if a file cannot be written. [`Error::Input`] if a figure turns out to be
    /// wrongly declared, once all the rest is written.
    pub fn save(&self, out: impl AsRef<Path>) -> Result<(), Error> {
        let (out, earlier) = (out.as_ref(), folder::Earlier::survey(out.as_ref()));
        tables::write_study(out, &self.outcome)?;
        let (files, mistake) = report::of_study(&self.study, &self.outcome)?;
        let written = write_report(out, files);
        earlier.replace(&folder::OF_STUDY.map(|name| out.join(name)), &self.inputs)?;
        written.and(mistake.map_or(Ok(()), Err))
    }
}
