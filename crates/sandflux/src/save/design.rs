//! A pile's surface and toe line, for design programs.

use std::path::{Path, PathBuf};

use sandflux_case::{Case, Error};
use sandflux_engine::Run;
use sandflux_formats::terrain::{Export, range};
use sandflux_stockpile::FILM;
use sandflux_terrain::{Terrain, mound};

use crate::vertices::at_vertices;

fn file(out: &Path, format: Export) -> PathBuf {
    out.join("pile").with_extension(format.extension())
}

/// The files that the case asks for.
pub fn files(out: &Path, case: &Case) -> Vec<PathBuf> {
    case.export.iter().map(|&format| file(out, format)).collect()
}

/// Writes the formats that the case asks for.
pub fn write(out: &Path, case: &Case, terrain: &Terrain, run: &Run) -> Result<(), Error> {
    if case.export.is_empty() {
        return Ok(());
    }
    let (mesh, solution) = (&run.mesh, &run.last().solution);
    let [surface, thickness] = [&solution.surface(), &solution.thickness]
        .map(|values| at_vertices(mesh, solution.location, values).into_owned());
    let [_, thickest] = range(thickness.iter().copied());
    let mound = mound(mesh, &surface, &thickness, FILM * thickest.max(0.0));
    for &format in &case.export {
        format.write(&file(out, format), &mound, terrain.dem())?;
    }
    Ok(())
}
