//! An array that is given for a key, and where its values lie.

use std::sync::Arc;

use sandflux_case::number::short;
use sandflux_case::{Case, Error, Limits};
use sandflux_raster::Raster;
use sandflux_scheme::{Location, Mesh};

use super::digest;
use super::mesh::first_mesh;

pub(super) enum Given {
    /// On the vertices or the cells of the case's mesh.
    Values(Vec<f64>),
    Raster(Raster),
}

pub(super) enum Placed {
    OnMesh { mesh: Arc<Mesh>, location: Location, values: Vec<f64> },
    Raster(Raster),
}

impl Given {
    pub fn values(&self) -> &[f64] {
        match self {
            Self::Values(values) => values,
            Self::Raster(raster) => raster.values(),
        }
    }

    /// Finds where the values lie, and refuses the first that is not a sound `noun`. A raster may
    /// have cells without data.
    pub fn place(
        self,
        key: &str,
        case: &Case,
        limits: &Limits,
        is_sound: impl Fn(f64) -> bool,
        noun: &str,
    ) -> Result<Placed, Error> {
        let refuse = |cause: String| Error::Input(format!("`{key}`: {cause}"));
        let has_gaps = matches!(self, Self::Raster(_));
        let is_faulty =
            |&(_, value): &(usize, f64)| !(is_sound(value) || (has_gaps && value.is_nan()));
        let fault = self.values().iter().copied().enumerate().find(is_faulty);
        let placed = match self {
            Self::Raster(raster) => {
                raster.grid().check().map_err(refuse)?;
                Placed::Raster(raster)
            }
            Self::Values(_) if case.domain.is_terrain() => {
                return Err(refuse("on terrain, the array must be a raster".into()));
            }
            Self::Values(values) => {
                let mesh = first_mesh(case, limits)?.mesh;
                let mut locations = [Location::Vertex, Location::Cell].into_iter();
                let Some(location) = locations.find(|at| at.count(&mesh) == values.len()) else {
                    let (count, vertices, cells) =
                        (values.len(), mesh.vertex_count(), mesh.cell_count());
                    return Err(refuse(format!(
                        "the array has {count} values, and the mesh {vertices} vertices and {cells} cells"
                    )));
                };
                Placed::OnMesh { mesh, location, values }
            }
        };
        let Some((index, value)) = fault else { return Ok(placed) };
        let point = match &placed {
            Placed::OnMesh { mesh, location, .. } => location.position(mesh, index),
            Placed::Raster(raster) => raster.grid().centre(index),
        };
        let [x, y] = point.map(short);
        Err(refuse(format!("{value:?} at ({x}, {y}) is no {noun}")))
    }
}

impl Placed {
    /// A name for the values and their places.
    pub fn digest(&self) -> String {
        match self {
            Self::OnMesh { mesh, values, .. } => digest::of_values(mesh, values),
            Self::Raster(raster) => digest::of_raster(raster),
        }
    }
}
