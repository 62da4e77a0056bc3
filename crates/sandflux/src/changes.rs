//! A case that is built or changed in memory, and may hold arrays.

mod density;
mod digest;
mod given;
mod height;
mod mesh;

use std::sync::Arc;

use sandflux_case::{Case, Error, Limits};
use sandflux_formats::terrain::Heights;
use sandflux_raster::Raster;
use sandflux_terrain::Terrain;

use self::given::Given;
pub use self::mesh::MeshArrays;
use crate::ground::{Ground, SAVED};

/// The new value of one key of a case.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Change {
    /// A value in RON.
    Ron(String),
    /// None: the key is left out.
    Absent,
    /// A mesh, for `domain`.
    Mesh(MeshArrays),
    /// A terrain, for `domain`.
    Ground(Box<Ground>),
    /// For `support`, `initial`, `sources` or `repose`: a value at each vertex of the case's mesh,
    /// or else on each cell. On any other mesh of the run they are interpolated.
    Values(Vec<f64>),
    /// For the same keys, a raster. A support or a pile is interpolated bilinearly, while a source's
    /// depth per time or a repose's slope is constant on each of the raster's cells. A support and
    /// a repose must cover the mesh; a pile and a source are zero where the raster has no data.
    Raster(Raster),
}

/// The case with these changes, as [`Case::changed`] makes it, or with no `base` the case that they
/// are. Its `input` names each array by its digest. The key `sources` may come once as RON and any
/// number of times as an array, and the case has them all.
///
/// # Errors
/// [`Error::Input`], with the key.
pub fn changed_case(
    base: Option<&Case>,
    changes: Vec<(String, Change)>,
    limits: &Limits,
) -> Result<Case, Error> {
    let mut texts = Vec::new();
    for (key, change) in &changes {
        texts.push(match (&**key, change) {
            (_, Change::Ron(text)) => Some(text.clone()),
            ("domain", Change::Mesh(mesh)) => Some(format!("Mesh(\"<{}>\")", mesh.digest())),
            ("domain", Change::Ground(_)) => Some(format!("Terrain(\"{SAVED}.asc\")")),
            // A case cannot be without a repose, so this stands in until the array is placed.
            ("repose", Change::Values(_) | Change::Raster(_)) => Some("Slope(1)".into()),
            ("support" | "initial" | "sources", Change::Values(_) | Change::Raster(_))
            | (_, Change::Absent) => None,
            _ => return Err(Error::Input(format!("`{key}` does not take such an array"))),
        });
    }
    let keys = changes.iter().zip(&texts).map(|((key, _), text)| (&**key, text.as_deref()));
    let mut case = Case::changed(base, &Vec::from_iter(keys), limits)?;
    let mut arrays = Vec::new();
    for (key, change) in changes {
        match change {
            Change::Mesh(mesh) => case.given_mesh = Some(mesh.into_domain(limits)?),
            Change::Ground(ground) => {
                let own = ground.case();
                (case.h, case.tiles) = (case.h.or(own.h), own.tiles);
                (case.domain, case.read, case.given) = (own.domain, own.read, own.given);
            }
            Change::Values(values) => arrays.push((key, Given::Values(values))),
            Change::Raster(raster) => arrays.push((key, Given::Raster(raster))),
            Change::Ron(_) | Change::Absent => {}
        }
    }
    case.given = terrain_for(&case, limits)?;
    for (key, array) in arrays {
        match &*key {
            "support" => case.support = Some(height::of(&key, array, &case, limits)?),
            "initial" => case.initial = Some(height::of(&key, array, &case, limits)?),
            "repose" => case.repose = density::repose(array, &case, limits)?,
            _ => case.sources.push(density::source(array, &case, limits)?),
        }
    }
    Ok(case)
}

/// A terrain depends on `h`, so one in memory is made again, and a file is left to be read again.
fn terrain_for(case: &Case, limits: &Limits) -> Result<Option<Arc<Terrain>>, Error> {
    let Some(given) = case.given.as_ref().filter(|_| case.is_in_memory()) else { return Ok(None) };
    let Some(h) = case.h else { return Ok(Some(given.clone())) };
    let terrain = Terrain::new(Heights::Raster(given.dem().clone()), Some(h), &limits.data);
    Ok(Some(Arc::new(terrain.map_err(|cause| case.place("h").error(cause))?)))
}
