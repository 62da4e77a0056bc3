//! Chooses the problems for a scheme, and runs them.

use sandflux_mesh::Shape;
use sandflux_scheme::{Boundary, Error, Factory, Feature, Info, Streams};

use crate::exercise::{Exercise, Trial, mesh_of};
use crate::report::{Report, selects};
use crate::task::Task;
use crate::{accuracy, balance, features, sameness, streams, unsymmetric};

type Group = for<'a> fn(&'a Trial<'a>) -> Vec<Task<'a>>;

/// The conformance suite for one scheme.
#[derive(Clone)]
pub struct Suite<'a> {
    factory: &'a Factory,
    solver: Option<String>,
    options: String,
    only: Vec<String>,
}

impl<'a> Suite<'a> {
    /// The suite for a scheme's default solver and options.
    pub fn new(factory: &'a Factory) -> Self {
        Self { factory, solver: None, options: String::new(), only: Vec::new() }
    }

    /// Checks another of the scheme's solvers.
    #[must_use]
    pub fn with_solver(mut self, solver: &str) -> Self {
        self.solver = Some(solver.into());
        self
    }

    /// Sets the scheme's options, as a RON struct such as `(tolerance: 1e-8)`.
    #[must_use]
    pub fn with_options(mut self, options: &str) -> Self {
        self.options = options.into();
        self
    }

    /// Makes only the checks that have all these words in their own name or their problem's,
    /// such as `rotation` or `2D steep cone`. Each call adds to the choice.
    ///
    /// The words `chute` and `bench` choose those problems whatever the scheme declares.
    #[must_use]
    pub fn only(mut self, words: &str) -> Self {
        self.only.push(words.into());
        self
    }

    /// Runs every check. A problem that the scheme fails to solve is a failed check.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the scheme refuses the solver or the options, or declares
    /// nothing that can be checked, or if the words given to [`only`](Self::only) fit no check.
    pub fn run(&self) -> Result<Report, Error> {
        self.run_with_progress(&|_, _, _| ())
    }

    /// As [`run`](Self::run). Before each problem it calls `progress` with the number that are
    /// done, the number in all, and the problem's name.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_with_progress(
        &self,
        progress: &dyn Fn(usize, usize, &str),
    ) -> Result<Report, Error> {
        let mut groups: Vec<Group> = vec![
            accuracy::tasks,
            unsymmetric::tasks,
            balance::tasks,
            features::tasks,
            sameness::tasks,
        ];
        let declared = self.factory.info().streams;
        if declared == Streams::Carried || self.only.iter().any(|words| streams::is_named(words)) {
            groups.push(streams::tasks);
        }
        let mut report = self.run_groups(&groups, progress)?;
        if self.only.is_empty() {
            self.omissions().into_iter().for_each(|note| report.note(note));
        }
        Ok(report)
    }

    /// Runs only the paper's problems with exact solutions.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_exact(&self) -> Result<Report, Error> {
        self.run_groups(&[accuracy::tasks], &|_, _, _| ())
    }

    fn run_groups(
        &self,
        groups: &[Group],
        progress: &dyn Fn(usize, usize, &str),
    ) -> Result<Report, Error> {
        let trials = self.trials()?;
        let mut tasks = Vec::new();
        for trial in &trials {
            if let Err(refusal @ Error::Invalid(_)) = Exercise::flat(trial).start() {
                return Err(refusal);
            }
            tasks.extend(groups.iter().flat_map(|group| group(trial)));
        }
        self.only.iter().try_for_each(|words| known(words, &tasks))?;
        let mut report = Report::new(&self.factory.info().name, &self.only);
        tasks.retain(|task| task.checks.iter().any(|&check| report.wants(check, task.name())));
        for (done, task) in tasks.iter().enumerate() {
            progress(done, tasks.len(), task.name());
            task.run(&mut report);
        }
        Ok(report)
    }

    /// What the chosen solver declares, of what the suite knows, in the suite's order.
    fn abilities(&self) -> Info {
        let mut info = self.factory.info().for_solver(self.solver.as_deref());
        let kinds = [Boundary::Open, Boundary::Outflow, Boundary::Wall];
        info.boundaries = kinds.into_iter().filter(|k| info.boundaries.contains(k)).collect();
        info.dimensions = [2, 1].into_iter().filter(|d| info.dimensions.contains(d)).collect();
        info
    }

    fn trials(&self) -> Result<Vec<Trial<'a>>, Error> {
        let info = self.abilities();
        if info.boundaries.is_empty() || info.dimensions.is_empty() {
            return Err(Error::Invalid(format!(
                "the scheme \"{}\" must declare a dimension, 1 or 2, and a boundary",
                info.name
            )));
        }
        let trial = |&dim: &usize| Trial {
            factory: self.factory,
            info: info.clone(),
            solver: self.solver.clone(),
            options: self.options.clone(),
            dim,
            mesh: mesh_of(&match dim {
                1 => Shape::Interval { min: -1.0, max: 1.0 },
                _ => Shape::Disk { centre: [0.0; 2], radius: 1.0 },
            }),
        };
        Ok(info.dimensions.iter().map(trial).collect())
    }

    /// What a full run leaves out because of what the scheme declares.
    fn omissions(&self) -> Vec<String> {
        let (scheme, solver) = (self.factory.info(), self.abilities());
        let boundaries = scheme.boundaries.iter().filter(|b| !solver.boundaries.contains(b));
        let dimensions = scheme.dimensions.iter().filter(|d| !solver.dimensions.contains(d));
        let lacking: Vec<String> = boundaries
            .map(|b| format!("{b:?}"))
            .chain(dimensions.map(|d| format!("{d}D")))
            .collect();
        let mut notes = Vec::new();
        if !lacking.is_empty() {
            notes.push(format!("Not checked: {}, which this solver lacks.", lacking.join(", ")));
        }
        let undeclared = Feature::ALL.iter().filter(|feature| !solver.features.contains(feature));
        let undeclared: Vec<String> = undeclared.map(Feature::to_string).collect();
        if !undeclared.is_empty() {
            notes
                .push(format!("Not checked, since it is not declared: {}.", undeclared.join(", ")));
        }
        if !solver.features.is_empty() && !solver.boundaries.contains(&Boundary::Open) {
            notes.push("Not checked: its features, whose problems need an Open boundary.".into());
        }
        let why = match scheme.streams {
            Streams::Carried => return notes,
            Streams::NotCarried => "declares that it cannot",
            _ => "does not declare that it can",
        };
        notes.push(format!(
            "Not checked: the chute and the bench. The scheme {why} carry a stream\n\
             over bare steep ground, so a run with one draws a warning. To try them, use\n\
             --only chute --only bench."
        ));
        notes
    }
}

/// Refuses words that choose no check.
fn known(words: &str, tasks: &[Task<'_>]) -> Result<(), Error> {
    let rows = || tasks.iter().flat_map(|task| task.checks.iter().map(|&c| (c, task.name())));
    if rows().any(|(check, problem)| selects(words, check, problem)) {
        return Ok(());
    }
    let distinct = |names: Vec<&str>| {
        let first = |&(index, name): &(usize, &&str)| !names[..index].contains(name);
        names.iter().enumerate().filter(first).map(|(_, n)| *n).collect::<Vec<_>>().join("; ")
    };
    Err(Error::Invalid(format!(
        "no check of this scheme has the words \"{words}\"\n  checks: {}\n  problems: {}",
        distinct(rows().map(|(check, _)| check.name).collect()),
        distinct(rows().map(|(_, problem)| problem).collect()),
    )))
}

/// Runs the suite with the scheme's defaults, for a test.
///
/// # Panics
/// With the report, if any check fails.
#[track_caller]
pub fn assert_conforms(factory: &Factory) {
    match Suite::new(factory).run() {
        Ok(report) => assert!(report.passed(), "\n{report}"),
        Err(error) => panic!("{error}"),
    }
}
