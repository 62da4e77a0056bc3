//! Measures that several groups of checks share.

use sandflux_model::ExactState;
use sandflux_scheme::{Mesh, Point, Solution};

use crate::checks::{GAIN, LOSS, SLOPE};
use crate::exercise::{Exercise, Outcome, REPOSE, SIZE, distance};
use crate::report::Report;

/// Measures kept + spilled − entered against what was there or poured.
pub fn account(problem: &Exercise<'_>, outcome: &Outcome, report: &mut Report) {
    let supplied = outcome.first.volume(problem.mesh()) + outcome.poured;
    let handled = supplied + 2.0 * outcome.removed;
    let excess = outcome.last.volume(problem.mesh()) + outcome.spilled - outcome.entered - supplied;
    report.measure(if excess < 0.0 { LOSS } else { GAIN }, &problem.name, (excess / handled).abs());
}

/// Measures by how much the slope between cells a few sizes apart exceeds repose. That
/// has a meaning for a surface in any space.
pub fn check_slope(problem: &Exercise<'_>, solution: &Solution, report: &mut Report) {
    let (mesh, surface) = (problem.mesh(), solution.surface());
    let sample = |cell| (mesh.centre(cell), solution.location.mean(mesh, &surface, cell));
    let samples: Vec<_> = (0..mesh.cell_count()).map(sample).collect();
    let least_run = 3.0 * SIZE[mesh.dim() - 1];
    let mut steepest = REPOSE;
    for (index, &(a, first)) in samples.iter().enumerate() {
        for &(b, second) in &samples[..index] {
            let run = distance([a[0] - b[0], a[1] - b[1]]).max(least_run);
            steepest = steepest.max((first - second).abs() / run);
        }
    }
    report.measure(SLOPE, &problem.name, steepest / REPOSE - 1.0);
}

/// The L¹ error of the surface at the scheme's own nodes, relative to the norm of the thickness.
pub fn surface_error(
    mesh: &Mesh,
    solution: &Solution,
    surface: impl Fn(Point) -> f64,
    thickness: impl Fn(Point) -> f64,
) -> f64 {
    let location = solution.location;
    let nodes = solution.surface().into_iter().enumerate().map(|(node, found)| {
        let point = location.position(mesh, node);
        ((found - surface(point)).abs(), thickness(point).abs())
    });
    let (errors, thickness): (Vec<f64>, Vec<f64>) = nodes.unzip();
    location.integral(mesh, &errors) / location.integral(mesh, &thickness)
}

/// Likewise, against a built-in solution.
pub fn pile_error(mesh: &Mesh, solution: &Solution, exact: &ExactState) -> f64 {
    surface_error(mesh, solution, |point| exact.surface(point), |point| exact.thickness(point))
}

/// The relative error of ∫ Q·x.
pub fn weak_flux_error(mesh: &Mesh, solution: &Solution, exact: impl Fn(Point) -> Point) -> f64 {
    let (mut found, mut expected) = (0.0, 0.0);
    for cell in 0..mesh.cell_count() {
        let [x, y] = mesh.centre(cell);
        let outward = |[u, v]: Point| mesh.measure(cell) * (u * x + v * y);
        found += outward(solution.centre_flux(mesh, cell));
        expected += outward(exact([x, y]));
    }
    (found / expected - 1.0).abs()
}

/// The greatest magnitude; NaN counts as the greatest of all.
pub fn greatest(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().map(f64::abs).max_by(f64::total_cmp).unwrap_or(0.0)
}

/// The greatest difference of two lists, relative to the greatest entry of the first.
pub fn difference(reference: &[f64], other: &[f64]) -> f64 {
    let gap = greatest(reference.iter().zip(other).map(|(a, b)| a - b));
    if gap == 0.0 { 0.0 } else { gap / greatest(reference.iter().copied()) }
}

/// Σ |σ|·|a − b| / Σ |σ|·|a|, for two vector fields given on each cell.
pub fn flux_difference(
    mesh: &Mesh,
    reference: impl Fn(usize) -> Point,
    other: impl Fn(usize) -> Point,
) -> f64 {
    let (mut gap, mut size) = (0.0, 0.0);
    for cell in 0..mesh.cell_count() {
        let (a, b) = (reference(cell), other(cell));
        gap += mesh.measure(cell) * distance([a[0] - b[0], a[1] - b[1]]);
        size += mesh.measure(cell) * distance(a);
    }
    if gap == 0.0 { 0.0 } else { gap / size }
}
