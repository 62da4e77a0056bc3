//! A pile's surface and toe line, for design programs.

use std::path::{Path, PathBuf};

use sandflux_engine::Run;
use sandflux_formats::terrain::{Dem, Export, Mound, range};
use sandflux_notice::Fault;
use sandflux_stockpile::FILM;
use sandflux_terrain::{Terrain, mound};

use super::Draft;
use crate::vertices::at_vertices;

/// The name of the file in a format.
pub fn file(format: Export) -> PathBuf {
    Path::new("pile").with_extension(format.extension())
}

/// Writes the pile of a run in some formats.
pub fn write(draft: &Draft, export: &[Export], terrain: &Terrain, run: &Run) -> Result<(), Fault> {
    if export.is_empty() {
        return Ok(());
    }
    let (mesh, solution) = (&run.mesh, &run.last().solution);
    let [surface, thickness] = [&solution.surface(), &solution.thickness]
        .map(|values| at_vertices(mesh, solution.location, values).into_owned());
    let [_, thickest] = range(thickness.iter().copied());
    let mound = mound(mesh, &surface, &thickness, FILM * thickest.max(0.0));
    write_mound(draft, export, &mound, terrain.dem())
}

/// Writes a mound on some ground in some formats.
pub fn write_mound(draft: &Draft, export: &[Export], mound: &Mound, on: &Dem) -> Result<(), Fault> {
    let write = |&format: &Export| format.write(&draft.path(file(format)), mound, on);
    export.iter().try_for_each(write).map_err(|error| draft.fault(error))
}
