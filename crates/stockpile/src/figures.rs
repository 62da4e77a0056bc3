//! Measures a finished stockpile: its footprint, peak and tonnage.

use sandflux_case::Case;
use sandflux_scheme::{Mesh, Solution};
use sandflux_timeloop::{Pile, Run};

use crate::Site;

/// Sand thinner than this share of the greatest thickness is a film, and not part of the pile.
const FILM: f64 = 0.01;
/// A foot, in metres.
const FOOT: f64 = 0.3048;
/// A pile on terrain that covers fewer triangles than this gets a warning.
const FEW_CELLS: usize = 100;

/// Gives a run the figures of its pile, on terrain or where the case has a density.
pub(crate) fn add(run: &mut Run, case: &Case, site: &Site) {
    let terrain = site.terrain();
    if terrain.is_none() && (case.density.is_none() || run.mesh.dim() == 1) {
        return;
    }
    let in_feet = terrain.is_some_and(|terrain| terrain.raster().is_in_feet());
    let pile = measure(&run.mesh, &run.last().solution, case.density, in_feet);
    let thickness = run.last().solution.thickness.iter();
    let cells = thickness.filter(|&&depth| depth > FILM * pile.peak_thickness).count();
    let volume = run.summary.volume;
    if terrain.is_some() && cells < FEW_CELLS && volume.kept > volume.spilled {
        run.summary.warnings.push(format!(
            "the pile covers only {cells} triangle(s), so its shape is rough; \
             a smaller `h` (--h) resolves it"
        ));
    }
    run.summary.pile = Some(pile);
}

/// `density` is in tonnes to the cubic metre.
fn measure(mesh: &Mesh, solution: &Solution, density: Option<f64>, in_feet: bool) -> Pile {
    let mean = |values, cell| solution.location.mean(mesh, values, cell);
    let thickness = |cell| mean(&solution.thickness, cell);
    let cells = 0..mesh.cell_count();
    let peak = cells.clone().max_by(|&a, &b| thickness(a).total_cmp(&thickness(b))).unwrap_or(0);
    let covered = cells.filter(|&cell| thickness(cell) > FILM * thickness(peak).abs());
    let surface = |cell| mean(&solution.support, cell) + thickness(cell);
    let (unit, metres) = if in_feet { ("ft", FOOT) } else { ("m", 1.0) };
    let mut pile = Pile::default();
    pile.unit = unit.into();
    pile.footprint = covered.clone().fold(0.0, |area, cell| area + mesh.measure(cell));
    pile.peak_thickness = thickness(peak);
    pile.peak_at = mesh.centre(peak);
    pile.peak_elevation = covered.map(surface).fold(surface(peak), f64::max);
    pile.tonnage = density.map(|density| density * solution.volume(mesh) * metres.powi(3));
    pile
}
