//! Names an array by its content.

use sandflux_raster::Raster;
use sandflux_scheme::Mesh;
use sha2::{Digest, Sha256};

/// The start of the SHA-256 digest of some numbers.
pub(super) fn digest(numbers: impl IntoIterator<Item = f64>) -> String {
    let mut hasher = Sha256::new();
    numbers.into_iter().for_each(|number| hasher.update(number.to_le_bytes()));
    format!("{:.32x}", hasher.finalize())
}

/// That of a raster's grid and values.
pub(super) fn of_raster(raster: &Raster) -> String {
    let grid = raster.grid();
    let place = [grid.size.map(|count| count as f64), grid.origin, grid.cell].concat();
    digest(place.iter().chain(raster.values()).copied())
}

/// That of a mesh's vertices, and of some values on it.
pub(super) fn of_values(mesh: &Mesh, values: &[f64]) -> String {
    digest(mesh.points().as_flattened().iter().chain(values).copied())
}
