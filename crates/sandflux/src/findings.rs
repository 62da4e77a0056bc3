//! A study: from its name to its results.

use std::path::{Path, PathBuf};

use sandflux_case::{Error, Limits};
use sandflux_engine::Store;
use sandflux_notice::{Fault, Notice};
use sandflux_study::{Event, Outcome, Plan, Shard, Study};
use serde_json::json;

use crate::library::Sandflux;
use crate::report;
use crate::save::{Contents, Draft, Folder, tables};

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
    /// and figures.
    ///
    /// # Errors
    /// As [`Folder::save`]. [`Error::Input`] if a figure turns out to be wrongly declared, once all
    /// the rest is written.
    pub fn save(&self, out: impl AsRef<Path>) -> Result<(), Error> {
        Ok(self.save_in(&Folder::new(out))?)
    }

    /// Likewise in a [`Folder`].
    ///
    /// # Errors
    /// As [`save`](Self::save), and `bad-figure`.
    pub fn save_in(&self, folder: &Folder) -> Result<(), Fault> {
        let (report, mistake) = report::of_study(&self.study, &self.outcome)?;
        folder.save(&Reported { findings: self, report })?;
        mistake.map_or(Ok(()), |mistake| Err(Fault::input("bad-figure", mistake.to_string())))
    }
}

/// Findings with the report that has been made of them.
struct Reported<'a> {
    findings: &'a Findings,
    report: report::Files,
}

impl Contents for Reported<'_> {
    fn inputs(&self) -> Vec<PathBuf> {
        self.findings.inputs.clone()
    }

    fn write(&self, draft: &Draft) -> Result<Vec<Notice>, Fault> {
        write_study(draft, &self.findings.outcome)?;
        draft.report(&self.report).map(|()| Vec::new())
    }
}

/// Writes `results.csv`, and `results.json` with the resolved input of each run.
fn write_study(draft: &Draft, outcome: &Outcome) -> Result<(), Fault> {
    draft.table("results.csv", tables::study_lines(outcome))?;
    let runs = outcome.rows().map(|(sweep, series, row)| {
        json!({
            "sweep": sweep.name,
            "series": series.label,
            "value": row.value,
            "setting": row.setting,
            "failure": row.failure,
            "summary": row.summary,
        })
    });
    let other_builds = Notice::each("other-build", outcome.other_builds());
    let notices = [other_builds, Notice::each("general", outcome.warnings())].concat();
    let record = json!({
        "format": 1,
        "version": env!("CARGO_PKG_VERSION"),
        "input": outcome.input,
        "runs": runs.collect::<Vec<_>>(),
        "notices": notices,
    });
    draft.json("results.json", &record)
}
