//! The problems of the suite, and their solution by a scheme.

use std::ops::Range;
use std::sync::Arc;

use sandflux_mesh::Shape;
use sandflux_model::{Source, SourceTerm};
use sandflux_scheme::{Boundary, Error, Factory, Info, Mesh, Point, Scheme, Setup, Solution, Step};

use crate::report::Report;

pub const REPOSE: f64 = 0.4;
/// The mesh size, by the dimension less one.
pub const SIZE: [f64; 2] = [0.02, 0.08];

/// How often a step that does not converge may be halved, as in a run.
const HALVINGS: u32 = 6;

/// A scheme with one solver and its options, in one dimension.
pub struct Trial<'a> {
    pub factory: &'a Factory,
    /// What the solver can do. Its first boundary serves where any would do.
    pub info: Info,
    pub solver: Option<String>,
    pub options: String,
    pub dim: usize,
    /// The unit disc, or the interval (−1, 1).
    pub mesh: Arc<Mesh>,
}

/// A mesh of the suite's size.
pub fn mesh_of(shape: &Shape) -> Arc<Mesh> {
    let size = SIZE[usize::from(!matches!(shape, Shape::Interval { .. }))];
    Arc::new(shape.mesh(size).expect("these shapes can be meshed").0)
}

/// A problem for the scheme on trial.
#[derive(Clone)]
pub struct Exercise<'a> {
    pub trial: &'a Trial<'a>,
    pub name: String,
    pub setup: Setup,
    pub source: Source,
    pub other_source: Option<Source>,
    pub tau: f64,
    pub steps: usize,
}

/// What came of some steps.
pub struct Outcome {
    pub first: Solution,
    pub before_last: Solution,
    pub last: Solution,
    /// What the sources gave less what the sinks took, and the latter alone.
    pub poured: f64,
    pub removed: f64,
    pub spilled: f64,
    pub entered: f64,
    /// The middle of the last step that was taken, which its flux stands for.
    pub midway: f64,
    /// The number of steps that failed, and were halved.
    pub halved: usize,
}

impl<'a> Exercise<'a> {
    /// One step of unit length on a flat floor, with the scheme's own ε.
    pub fn new(trial: &'a Trial<'a>, mesh: Arc<Mesh>, source: Source) -> Self {
        let mut setup = Setup::new(mesh, REPOSE);
        setup.solver.clone_from(&trial.solver);
        setup.options.clone_from(&trial.options);
        setup.boundary.fill(trial.info.boundaries[0]);
        Self { trial, name: String::new(), setup, source, other_source: None, tau: 1.0, steps: 1 }
    }

    /// The paper's first case: a unit rate on |x| ≤ 0.2, over a flat floor, until t = 0.1.
    pub fn flat(trial: &'a Trial<'a>) -> Self {
        let source = Source::Disk { centre: [0.0; 2], radius: 0.2, rate: 1.0 };
        let mut problem = Self::new(trial, trial.mesh.clone(), source);
        // This makes the cell Péclet number 1.2 on the steep cone.
        problem.setup.epsilon = Some(SIZE[trial.dim - 1] / 2.0);
        problem.stepping(8, 0.0125).named("flat")
    }

    /// The same source over the cone max(0.4 − |x|, 0).
    pub fn steep_cone(trial: &'a Trial<'a>) -> Self {
        Self::flat(trial).named("steep cone").on(|point| (0.4 - distance(point)).max(0.0))
    }

    pub fn named(mut self, name: &str) -> Self {
        self.name = format!("{}D {name}", self.mesh().dim());
        self
    }

    /// Sets the support.
    pub fn on(mut self, height: impl Fn(Point) -> f64) -> Self {
        self.setup.support = self.mesh().points().iter().map(|&point| height(point)).collect();
        self
    }

    /// Starts from a cone of sand of radius 0.5, with no source.
    pub fn left_alone_at(mut self, slope: f64) -> Self {
        let thickness = |&point: &Point| slope * (0.5 - distance(point)).max(0.0);
        self.setup.initial = self.mesh().points().iter().map(thickness).collect();
        self.source = Source::Point { at: [0.0; 2], rate: 0.0 };
        self
    }

    pub fn within(mut self, boundary: Boundary) -> Self {
        self.setup.boundary.fill(boundary);
        self
    }

    pub fn stepping(self, steps: usize, tau: f64) -> Self {
        Self { steps, tau, ..self }
    }

    pub fn mesh(&self) -> &Mesh {
        &self.setup.mesh
    }

    pub fn sources(&self) -> Vec<Source> {
        [&self.source].into_iter().chain(&self.other_source).cloned().collect()
    }

    pub fn start(&self) -> Result<Box<dyn Scheme>, Error> {
        self.trial.factory.create(&self.setup)
    }

    pub fn solve(&self) -> Result<Outcome, String> {
        self.advance(&mut *self.start().map_err(|error| error.to_string())?, 0..self.steps)
    }

    /// Solves it, and enters in the report a failure, or the steps that had to be halved.
    pub fn attempt(&self, report: &mut Report) -> Option<Outcome> {
        let outcome = report.solved(&self.name, self.solve())?;
        if outcome.halved > 0 {
            let (name, count) = (&self.name, outcome.halved);
            report.note(format!("{name}: {count} step(s) did not converge, and were halved."));
        }
        Some(outcome)
    }

    pub fn advance(&self, scheme: &mut dyn Scheme, steps: Range<usize>) -> Result<Outcome, String> {
        let place_sources = if self.setup.signed { SourceTerm::signed } else { SourceTerm::new };
        let mut term = place_sources(&self.sources(), self.setup.mesh.clone(), f64::INFINITY)
            .map_err(|error| error.to_string())?;
        let first = scheme.solution();
        let (before_last, last) = (first.clone(), first.clone());
        let mut outcome = Outcome {
            first,
            before_last,
            last,
            poured: 0.0,
            removed: 0.0,
            spilled: 0.0,
            entered: 0.0,
            midway: 0.0,
            halved: 0,
        };
        for time in steps.map(|step| step as f64 * self.tau) {
            // The start, the length and the halvings of each step still to take, nearest last.
            let mut pending = vec![(time, self.tau, 0)];
            while let Some((time, tau, halvings)) = pending.pop() {
                let moments = term.moments(time, tau).map_err(|error| error.to_string())?;
                match scheme.step(&Step::new(time, tau, moments)) {
                    Ok(report) => {
                        outcome.poured += tau * moments.iter().sum::<f64>();
                        outcome.removed -= tau * moments.iter().map(|m| m.min(0.0)).sum::<f64>();
                        outcome.spilled += report.spilled;
                        outcome.entered += report.entered;
                        outcome.midway = time + tau / 2.0;
                    }
                    Err(Error::NotConverged { .. }) if halvings < HALVINGS => {
                        outcome.halved += 1;
                        pending
                            .extend([time + tau / 2.0, time].map(|t| (t, tau / 2.0, halvings + 1)));
                    }
                    Err(error) => {
                        return Err(format!("the step from t = {time:.4} failed: {error}"));
                    }
                }
            }
            outcome.before_last = std::mem::replace(&mut outcome.last, scheme.solution());
        }
        Ok(outcome)
    }
}

pub fn distance([x, y]: Point) -> f64 {
    x.hypot(y)
}
