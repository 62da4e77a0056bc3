//! An exact solution that a study gives as formulas.

use std::cell::RefCell;

use sandflux_case::number::short;
use sandflux_engine::Run;
use sandflux_mesh::{Mesh, Point};
use sandflux_model::Formula;

use sandflux_measure::{Errors, against_function};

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
    /// The surface and, if it is `wanted` and known, the flux; or which of them is not finite.
    fn at(&self, point: Point, time: f64, wanted: bool) -> Result<(f64, Point), String> {
        let value = |key: &str, formula: &Formula| match formula.eval(point, time) {
            value if value.is_finite() => Ok(value),
            value => {
                let [x, y, t] = [point[0], point[1], time].map(short);
                let text = formula.text();
                Err(format!("the exact `{key}` \"{text}\" is {value} at ({x}, {y}) when t = {t}"))
            }
        };
        let flux = match self.flux.as_ref().filter(|_| wanted) {
            Some([x, y]) => [value("flux", x)?, value("flux", y)?],
            // Against a truth of norm zero, the flux has no relative error.
            None => [0.0; 2],
        };
        Ok((value("surface", &self.surface)?, flux))
    }

    /// Tries the formulas at the centres of the cells.
    pub(crate) fn check(&self, mesh: &Mesh, time: f64) -> Result<(), String> {
        (0..mesh.cell_count()).try_for_each(|cell| self.at(mesh.centre(cell), time, true).map(drop))
    }

    /// The errors of a run's last frame.
    pub(crate) fn errors(&self, run: &Run) -> Result<Errors, String> {
        let (time, fault) = (run.last().time, RefCell::new(None));
        let errors = against_function(run, &|point, on_facet| {
            self.at(point, time, !on_facet).unwrap_or_else(|cause| {
                fault.borrow_mut().get_or_insert(cause);
                Default::default()
            })
        });
        fault.into_inner().map_or(Ok(errors), Err)
    }
}
