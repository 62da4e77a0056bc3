//! A run's `thickness` and `surface` on its terrain's own grid.

use std::path::{Path, PathBuf};

use sandflux_case::Error;
use sandflux_scheme::Location;
use sandflux_terrain::Terrain;
use sandflux_timeloop::Run;

use crate::frames::at_vertices;
use crate::overwrite;

const NAMES: [&str; 2] = ["thickness", "surface"];

/// The files that [`write()`] writes.
pub fn files(out: &Path, terrain: &Terrain) -> Vec<PathBuf> {
    NAMES.iter().flat_map(|name| terrain.dem().files(&out.join(name))).collect()
}

/// Refuses to write over the terrain itself.
pub fn check(out: &Path, terrain: &Terrain, input: &Path) -> Result<(), Error> {
    overwrite::refuse(files(out, terrain), input)
}

/// The thickness on each cell of the terrain. Its sum times a cell's area is the volume kept.
///
/// It is sampled at the centres, which shows a cone as smooth. A surface that is constant on
/// triangles no larger than the cells is averaged.
fn thickness(terrain: &Terrain, run: &Run) -> Vec<f64> {
    let (mesh, solution) = (&*run.mesh, &run.last().solution);
    let (location, [width, height]) = (solution.location, terrain.dem().grid().cell);
    let coarse = mesh.total_measure() > 0.6 * width * height * mesh.cell_count() as f64;
    if location == Location::Cell && !coarse {
        return terrain.resample(mesh, |cell| solution.thickness[cell]);
    }
    let [thickness, support] =
        [&solution.thickness, &solution.support].map(|v| at_vertices(mesh, location, v));
    terrain.thickness_at_centres(mesh, &thickness, &support)
}

/// The surface is the terrain plus the thickness.
pub fn write(out: &Path, terrain: &Terrain, run: &Run) -> Result<(), Error> {
    let (raster, thickness) = (terrain.dem(), thickness(terrain, run));
    let (first, second) = rayon::join(
        || raster.write_like(&out.join(NAMES[0]), |cell| thickness[cell]),
        || raster.write_like(&out.join(NAMES[1]), |cell| raster.values()[cell] + thickness[cell]),
    );
    first.and(second)?;
    Ok(())
}
