//! A run's `thickness` and `surface` on its terrain's own grid.

use std::path::Path;

use sandflux_runner::{Error, Run};
use sandflux_terrain::Terrain;

const NAMES: [&str; 2] = ["thickness", "surface"];

/// Refuses to write over the terrain itself, as when pouring on an earlier `surface`.
pub fn check(out: &Path, terrain: &Terrain, input: &Path) -> Result<(), Error> {
    let files = NAMES.iter().flat_map(|name| terrain.raster().files(&out.join(name)));
    let input = input.canonicalize().ok();
    match files
        .filter_map(|file| file.canonicalize().ok())
        .find(|file| Some(file) == input.as_ref())
    {
        Some(file) => {
            Err(Error::Input(format!("the results would replace the terrain, {}", file.display()))
                .with_help("choose another output folder with --out"))
        }
        None => Ok(()),
    }
}

/// The thickness is the mean over each cell, so its sum times a cell's area is the volume kept.
/// The surface is the terrain plus that.
pub fn write(out: &Path, terrain: &Terrain, run: &Run) -> Result<(), Error> {
    let (mesh, solution, raster) = (&run.mesh, &run.last().solution, terrain.raster());
    let thickness =
        terrain.resample(mesh, |cell| solution.location.mean(mesh, &solution.thickness, cell));
    let (first, second) = rayon::join(
        || raster.write_like(&out.join(NAMES[0]), |cell| thickness[cell]),
        || raster.write_like(&out.join(NAMES[1]), |cell| raster.values()[cell] + thickness[cell]),
    );
    first.and(second)?;
    Ok(())
}
