//! The problems of the suite, and their solution by a scheme.

use std::ops::Range;
use std::sync::Arc;

use sandflux_mesh::Shape;
use sandflux_model::{Source, SourceTerm};
use sandflux_scheme::{Boundary, Error, Factory, Mesh, Point, Scheme, Setup, Solution, Step};

use crate::Trial;

pub const REPOSE: f64 = 0.4;
/// The mesh size, by the dimension less one.
pub const SIZE: [f64; 2] = [0.02, 0.08];

/// A problem on the unit disc, or on the interval (−1, 1).
#[derive(Clone)]
pub struct Problem<'a> {
    factory: &'a Factory,
    pub name: String,
    pub setup: Setup,
    pub source: Source,
    pub tau: f64,
    pub steps: usize,
}

/// What came of some steps.
pub struct Outcome {
    pub first: Solution,
    pub before_last: Solution,
    pub last: Solution,
    pub poured: f64,
    pub spilled: f64,
    pub entered: f64,
}

impl<'a> Problem<'a> {
    /// The paper's first case: a unit rate on |x| ≤ 0.2, over a flat floor, until t = 0.1.
    pub fn flat(trial: &Trial<'a>) -> Self {
        let shape = match trial.dim {
            1 => Shape::Interval { min: -1.0, max: 1.0 },
            _ => Shape::Disk { centre: [0.0; 2], radius: 1.0 },
        };
        let (mesh, _) = shape.mesh(SIZE[trial.dim - 1]).expect("these shapes can be meshed");
        let mut setup = Setup::new(Arc::new(mesh), REPOSE);
        // This makes the cell Péclet number 1.2 on the steep cone.
        setup.epsilon = Some(SIZE[trial.dim - 1] / 2.0);
        setup.solver.clone_from(&trial.suite.solver);
        setup.options.clone_from(&trial.suite.options);
        setup.boundary.fill(trial.boundaries[0]);
        let source = Source::Disk { centre: [0.0; 2], radius: 0.2, rate: 1.0 };
        let factory = trial.suite.factory;
        Self { factory, name: String::new(), setup, source, tau: 0.0125, steps: 8 }.named("flat")
    }

    /// The same source over the cone max(0.4 − |x|, 0).
    pub fn steep_cone(trial: &Trial<'a>) -> Self {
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

    pub fn start(&self) -> Result<Box<dyn Scheme>, Error> {
        self.factory.create(&self.setup)
    }

    pub fn solve(&self) -> Result<Outcome, String> {
        self.advance(&mut *self.start().map_err(|error| error.to_string())?, 0..self.steps)
    }

    pub fn advance(&self, scheme: &mut dyn Scheme, steps: Range<usize>) -> Result<Outcome, String> {
        let sources = std::slice::from_ref(&self.source);
        let mut term = SourceTerm::new(sources, self.setup.mesh.clone(), f64::INFINITY)
            .map_err(|error| error.to_string())?;
        let first = scheme.solution();
        let (before_last, last) = (first.clone(), first.clone());
        let mut outcome =
            Outcome { first, before_last, last, poured: 0.0, spilled: 0.0, entered: 0.0 };
        for time in steps.map(|step| step as f64 * self.tau) {
            let moments = term.moments(time, self.tau).map_err(|error| error.to_string())?;
            let report = scheme
                .step(&Step::new(time, self.tau, moments))
                .map_err(|error| format!("the step from t = {time:.4} failed: {error}"))?;
            outcome.poured += self.tau * moments.iter().sum::<f64>();
            outcome.spilled += report.spilled;
            outcome.entered += report.entered;
            outcome.before_last = std::mem::replace(&mut outcome.last, scheme.solution());
        }
        Ok(outcome)
    }
}

pub fn distance([x, y]: Point) -> f64 {
    x.hypot(y)
}

/// The greatest magnitude; NaN counts as the greatest of all.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The greatest difference of two lists, relative to the greatest entry of the first.
pub fn difference(reference: &[f64], other: &[f64]) -> f64 {
    let gap = greatest(reference.iter().zip(other).map(|(a, b)| a - b));
    if gap == 0.0 { 0.0 } else { gap / greatest(reference.iter().copied()) }
}

/// Σ |σ|·|a − b| / Σ |σ|·|a|, for two vector fields given on each cell.
pub fn flux_difference(
    mesh: &Mesh,
    reference: impl Fn(usize) -> Point,
    other: impl Fn(usize) -> Point,
) -> f64 {
    let (mut gap, mut size) = (0.0, 0.0);
    for cell in 0..mesh.cell_count() {
        let (a, b) = (reference(cell), other(cell));
        gap += mesh.measure(cell) * distance([a[0] - b[0], a[1] - b[1]]);
        size += mesh.measure(cell) * distance(a);
    }
    if gap == 0.0 { 0.0 } else { gap / size }
}
