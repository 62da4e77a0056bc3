//! An exact solution that a study gives as formulas.

use std::cell::OnceCell;

use sandflux_case::number::short;
use sandflux_engine::Run;
use sandflux_mesh::{Mesh, Point};
use sandflux_model::Formula;

use crate::errors::{Errors, Fields, against_fields, last_step};

/// A sweep's own exact solution, in x, y and t.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Formulas {
    /// The surface w, which includes the support.
    pub surface: Formula,
    /// The components of the flux q, if they are known.
    pub flux: Option<[Formula; 2]>,
}

impl Formulas {
    /// Its values at a time.
    fn at(&self, time: f64) -> Instant<'_> {
        Instant { formulas: self, time, fault: OnceCell::new() }
    }

    /// Tries the formulas at the centres of the cells.
    pub(crate) fn check(&self, mesh: &Mesh, time: f64) -> Result<(), String> {
        let instant = self.at(time);
        for centre in (0..mesh.cell_count()).map(|cell| mesh.centre(cell)) {
            instant.flux(centre);
            instant.surface(centre);
        }
        instant.fault.into_inner().map_or(Ok(()), Err)
    }

    /// The errors of a run's last frame.
    pub(crate) fn errors(&self, run: &Run, step_mean: bool) -> Result<Errors, String> {
        let end = self.at(run.last().time);
        let times = if step_mean { last_step(run) } else { Vec::new() };
        let step: Vec<_> =
            times.into_iter().map(|(weight, time)| (weight, self.at(time))).collect();
        let errors = against_fields(run, &end, &step);
        let mut instants = [end].into_iter().chain(step.into_iter().map(|node| node.1));
        instants.find_map(|instant| instant.fault.into_inner()).map_or(Ok(errors), Err)
    }
}

/// The formulas at one time.
struct Instant<'a> {
    formulas: &'a Formulas,
    time: f64,
    /// The first value that was not finite.
    fault: OnceCell<String>,
}

impl Instant<'_> {
    fn value(&self, key: &str, formula: &Formula, point: Point) -> f64 {
        let value = formula.eval(point, self.time);
        if !value.is_finite() {
            self.fault.get_or_init(|| {
                let ([x, y, t], text) =
                    ([point[0], point[1], self.time].map(short), formula.text());
                format!("the exact `{key}` \"{text}\" is {value} at ({x}, {y}) when t = {t}")
            });
        }
        value
    }
}

impl Fields for Instant<'_> {
    fn surface(&self, point: Point) -> f64 {
        self.value("surface", &self.formulas.surface, point)
    }

    /// Against a truth of norm zero, the flux has no relative error.
    fn flux(&self, point: Point) -> Point {
        let known =
            |parts: &[Formula; 2]| parts.each_ref().map(|part| self.value("flux", part, point));
        self.formulas.flux.as_ref().map_or([0.0; 2], known)
    }
}
