//! The checks that every scheme should pass, as `sandflux check-scheme` runs them.
//!
//! They solve small problems in each dimension and with each boundary that the scheme
//! declares, and judge only what the scheme returns. From a plugin's tests:
//!
//! ```no_run
//! # use sandflux_scheme_p1::P1 as MyScheme;
//! sandflux_conformance::assert_conforms(&sandflux_scheme::Factory::of::<MyScheme>());
//! ```

mod accuracy;
mod balance;
mod problem;
mod report;
mod sameness;

use sandflux_scheme::{Boundary, Error, Factory};

use problem::Problem;
pub use report::{Finding, Report};

/// The conformance suite for one scheme.
#[derive(Clone)]
pub struct Suite<'a> {
    factory: &'a Factory,
    solver: Option<String>,
    options: String,
}

impl<'a> Suite<'a> {
    /// The suite for a scheme's default solver and options.
    pub fn new(factory: &'a Factory) -> Self {
        Self { factory, solver: None, options: String::new() }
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

    /// Runs every check. A problem that the scheme fails to solve is a failed check.
    ///
    /// # Errors
    /// [`Error::Invalid`] if the scheme refuses the solver or the options, or declares
    /// nothing that can be checked.
    pub fn run(&self) -> Result<Report, Error> {
        self.run_groups(&[accuracy::check, balance::check, sameness::check])
    }

    /// Runs only the problems with exact solutions.
    ///
    /// # Errors
    /// As [`run`](Self::run).
    pub fn run_exact(&self) -> Result<Report, Error> {
        self.run_groups(&[accuracy::check])
    }

    fn run_groups(&self, groups: &[fn(&Trial<'_>, &mut Report)]) -> Result<Report, Error> {
        let info = self.factory.info();
        let kinds = [Boundary::Open, Boundary::Outflow, Boundary::Wall];
        let boundaries: Vec<_> =
            kinds.into_iter().filter(|k| info.boundaries.contains(k)).collect();
        let dims: Vec<_> = [2, 1].into_iter().filter(|d| info.dimensions.contains(d)).collect();
        if boundaries.is_empty() || dims.is_empty() {
            return Err(Error::Invalid(format!(
                "the scheme \"{}\" must declare a dimension, 1 or 2, and a boundary",
                info.name
            )));
        }
        let mut report = Report::new(&info.name);
        for dim in dims {
            let trial = Trial { suite: self, dim, boundaries: &boundaries };
            if let Err(refusal @ Error::Invalid(_)) = Problem::flat(&trial).start() {
                return Err(refusal);
            }
            groups.iter().for_each(|group| group(&trial, &mut report));
        }
        Ok(report)
    }
}

/// The suite in one dimension.
struct Trial<'a> {
    suite: &'a Suite<'a>,
    dim: usize,
    /// The boundaries that the scheme supports. The first serves where any would do.
    boundaries: &'a [Boundary],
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
