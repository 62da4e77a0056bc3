//! A support or an initial pile as an array.

use std::sync::Arc;

use sandflux_case::number::short;
use sandflux_case::{Case, Error, Limits};
use sandflux_mesh::Locator;
use sandflux_model::{Array, Height};
use sandflux_raster::Raster;
use sandflux_scheme::{Location, Mesh, Point};

use super::digest;
use super::given::{Given, Placed};
use crate::vertices::at_vertices;

/// A thickness may lie under zero by this share of the greatest, as a solver's rounding does.
const ROUNDING: f64 = 1e-6;

/// The height that an array gives to the key `support` or `initial`.
pub(super) fn of(key: &str, given: Given, case: &Case, limits: &Limits) -> Result<Height, Error> {
    let is_pile = key == "initial";
    let peak = given.values().iter().fold(0.0, |peak, value| value.max(peak));
    let floor = if is_pile && !case.signed { 0.0 } else { -1e30 };
    let is_sound = |value| (floor - ROUNDING * peak..1e30).contains(&value);
    let noun = if is_pile { "thickness" } else { "height" };
    Ok(Height::Array(match given.place(key, case, limits, is_sound, noun)? {
        Placed::OnMesh { mesh, location, values } => {
            let values = at_vertices(&mesh, location, &values);
            let values = values.iter().map(|value| value.max(floor)).collect();
            on_mesh(mesh, values)
        }
        Placed::Raster(raster) => on_raster(raster, is_pile.then_some(floor)),
    }))
}

/// A pile has a `floor` under which its thickness never lies, and is bare where it has no data.
fn on_raster(raster: Raster, floor: Option<f64>) -> Array {
    Array::new(digest::of_raster(&raster), move |mesh| {
        let value = |&point: &Point| match (raster.at(point), floor) {
            (value, Some(floor)) => Ok(value.unwrap_or(0.0).max(floor)),
            (value, None) => value.ok_or_else(|| {
                let ([x, y], corners) = (point.map(short), raster.grid().bounds());
                let [[west, south], [east, north]] = corners.map(|corner| corner.map(short));
                format!(
                    "the raster of the support has no height at ({x}, {y}); it spans x from {west} \
                     to {east}, and y from {south} to {north}"
                )
            }),
        };
        mesh.points().iter().map(value).collect()
    })
}

fn on_mesh(own: Arc<Mesh>, values: Vec<f64>) -> Array {
    Array::new(digest::of_values(&own, &values), move |mesh| {
        if mesh.points() == own.points() {
            return Ok(values.clone());
        }
        let locator = Locator::new(&own);
        let value = |&point: &Point| {
            let (cell, at) = locator.nearest(point);
            Location::Vertex.evaluate(&own, &values, cell, at)
        };
        Ok(mesh.points().iter().map(value).collect())
    })
}
