//! A support or an initial pile as an array.

use std::sync::Arc;

use sandflux_case::number::short;
use sandflux_case::{Case, Error, Limits};
use sandflux_mesh::Locator;
use sandflux_model::Height;
use sandflux_raster::Raster;
use sandflux_scheme::{Location, Mesh, Point};

use super::digest::digest;
use super::mesh::first_mesh;
use crate::vertices::at_vertices;

/// A thickness may lie under zero by this share of the greatest, as a solver's rounding does.
const ROUNDING: f64 = 1e-6;

pub(super) enum Array {
    /// On the vertices or the cells of the case's mesh.
    Values(Vec<f64>),
    Raster(Raster),
}

/// The height that an array gives to the key `support` or `initial`.
pub(super) fn of(key: &str, array: Array, case: &Case, limits: &Limits) -> Result<Height, Error> {
    let refuse = |cause: String| Error::Input(format!("`{key}`: {cause}"));
    let is_pile = key == "initial";
    let array = match array {
        Array::Raster(raster) => {
            raster.grid().check().map_err(refuse)?;
            let data = raster.values().iter().copied().enumerate().filter(|(_, z)| !z.is_nan());
            check(data, is_pile, |cell| raster.grid().centre(cell)).map_err(refuse)?;
            on_raster(raster, is_pile)
        }
        Array::Values(_) if case.domain.is_terrain() => {
            return Err(refuse("on terrain, the array must be a raster".into()));
        }
        Array::Values(values) => {
            let mesh = first_mesh(case, limits)?.mesh;
            let mut locations = [Location::Vertex, Location::Cell].into_iter();
            let location = locations.find(|at| at.count(&mesh) == values.len()).ok_or_else(|| {
                let (count, vertices, cells) = (values.len(), mesh.vertex_count(), mesh.cell_count());
                refuse(format!(
                    "the array has {count} values, and the mesh {vertices} vertices and {cells} cells"
                ))
            })?;
            let position = |index| location.position(&mesh, index);
            check(values.iter().copied().enumerate(), is_pile, position).map_err(refuse)?;
            let mut values = at_vertices(&mesh, location, &values).into_owned();
            values.iter_mut().filter(|_| is_pile).for_each(|depth| *depth = depth.max(0.0));
            on_mesh(mesh, values)
        }
    };
    Ok(Height::Array(array))
}

/// Refuses values that are no heights, or no thicknesses.
fn check(
    mut values: impl Iterator<Item = (usize, f64)> + Clone,
    is_pile: bool,
    position: impl Fn(usize) -> Point,
) -> Result<(), String> {
    let peak = values.clone().fold(0.0, |peak, (_, value)| value.max(peak));
    let least = if is_pile { -ROUNDING * peak } else { -1e30 };
    values.find(|(_, value)| !(least..1e30).contains(value)).map_or(Ok(()), |(index, value)| {
        let ([x, y], kind) =
            (position(index).map(short), if is_pile { "thickness" } else { "height" });
        Err(format!("{value:?} at ({x}, {y}) is no {kind}"))
    })
}

fn on_raster(raster: Raster, is_pile: bool) -> sandflux_model::Array {
    let grid = raster.grid();
    let place = [grid.size.map(|count| count as f64), grid.origin, grid.cell].concat();
    sandflux_model::Array::new(digest(place.iter().chain(raster.values()).copied()), move |mesh| {
        let value = |&point: &Point| match raster.at(point) {
            value if is_pile => Ok(value.unwrap_or(0.0).max(0.0)),
            value => value.ok_or_else(|| {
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

fn on_mesh(own: Arc<Mesh>, values: Vec<f64>) -> sandflux_model::Array {
    let name = digest(own.points().as_flattened().iter().chain(&values).copied());
    sandflux_model::Array::new(name, move |mesh| {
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
