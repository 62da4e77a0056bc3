//! How long the steps towards a steady state are.

use sandflux_mesh::plane::{length, minus};
use sandflux_scheme::Setup;

/// A step is this many times as long as the surface takes to settle, and the state is steady once a
/// step keeps no more than one part in as many of its sand.
pub(super) const LONG: f64 = 1e4;
/// But it is no more than this many times as long as the flux takes to fill the smallest cell.
/// Rounding in the flux then moves that cell by a millionth of its own rise.
const LONGEST: f64 = 1e10;
/// The most steps that are tried.
pub(super) const STEPS: usize = 8;
/// The length of the diagonal of the box round the mesh.
pub(super) fn size(setup: &Setup) -> f64 {
    let [low, high] = setup.mesh.bounds();
    length(minus(high, low))
}

/// The ends of the steps, under a source with these moments.
pub(crate) fn ends(setup: &Setup, source: &[f64]) -> Vec<f64> {
    let (mesh, size) = (&*setup.mesh, size(setup));
    let mean_rate = gross(source) / mesh.total_measure();
    // The flux over the slope is a diffusivity too.
    let sliding = mean_rate * size / setup.repose;
    let settling = if setup.diffusion > 0.0 { setup.diffusion } else { sliding };
    let least_width = (0..mesh.cell_count()).map(|cell| mesh.width(cell)).fold(f64::MAX, f64::min);
    let longest = LONGEST * least_width * least_width / sliding.max(setup.diffusion);
    let tau = if settling > 0.0 { (LONG * size * size / settling).min(longest) } else { 1.0 };
    (1..=STEPS).map(|step| step as f64 * tau).collect()
}

/// The volume per time that a source adds, plus that which it takes away.
pub(crate) fn gross(source: &[f64]) -> f64 {
    source.iter().map(|moment| moment.abs()).sum()
}
