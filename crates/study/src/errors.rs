//! The distance of a discrete solution from an exact one, or from another run.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use sandflux_engine::{Extent, Recovered, Run, Transfer, nodes};
use sandflux_model::{Error, Exact, ExactState};
use sandflux_scheme::{Location, Mesh, Point, Solution};
use sandflux_spaces::quadrature::{self, Node};

use crate::Measure;

/// The norm of an error, and the same norm of the truth.
#[derive(Debug, Clone, Copy, Default)]
pub struct Distance {
    /// The norm of the difference.
    pub error: f64,
    /// The same norm of the truth.
    pub truth: f64,
}

impl Distance {
    /// The relative error. There is none where the truth has norm zero.
    pub fn relative(self) -> Option<f64> {
        Some(self.error / self.truth).filter(|ratio| ratio.is_finite())
    }
}

/// The distances of a run's last frame from the truth.
pub type Errors = BTreeMap<Measure, Distance>;

/// The sine modes along each axis that test the flux weakly.
const MODES: usize = 3;

/// A point of the mesh under test: its cell, barycentric coordinates and position.
type Sample = (usize, [f64; 3], Point);

/// An exact solution at one time.
pub trait Fields {
    fn surface(&self, point: Point) -> f64;
    fn flux(&self, point: Point) -> Point;
}

impl Fields for ExactState {
    fn surface(&self, point: Point) -> f64 {
        self.surface(point)
    }

    fn flux(&self, point: Point) -> Point {
        self.flux(point)
    }
}

/// The errors of a run against a built-in solution, with its flux at the end or its `step_mean`.
pub fn against_exact(run: &Run, exact: &Exact, step_mean: bool) -> Result<Errors, Error> {
    let times = if step_mean && exact.has_flux() { last_step(run) } else { Vec::new() };
    let step = times.into_iter().map(|(weight, time)| Ok((weight, exact.at(time)?)));
    Ok(against_fields(run, &exact.at(run.last().time)?, &step.collect::<Result<Vec<_>, _>>()?))
}

/// Weights and times for the mean over a run's last step: Gauss's two-point rule on panels that are
/// equal in s = ∛t, in which a cone grows evenly. Each spans at most 1/32 of the last s.
pub fn last_step(run: &Run) -> Vec<(f64, f64)> {
    let Some(step) = run.history.last() else { return Vec::new() };
    let [first, last] = [(step.time - step.tau).max(0.0), step.time].map(f64::cbrt);
    let panels = (32.0 * (1.0 - first / last)).ceil().max(2.0);
    let nodes =
        (0..panels as usize).flat_map(|k| [-0.5, 0.5].map(|x| k as f64 + 0.5 + x / 3_f64.sqrt()));
    let nodes: Vec<f64> = nodes.map(|x| first + (last - first) * x / panels).collect();
    let total: f64 = nodes.iter().map(|s| s * s).sum();
    nodes.iter().map(|s| (s * s / total, s.powi(3))).collect()
}

/// The errors against the fields at the `end`. Unless `step` is empty, the scheme's own flux is
/// held against their weighted mean. On a facet, only the surface is asked for.
pub fn against_fields<F: Fields>(run: &Run, end: &F, step: &[(f64, F)]) -> Errors {
    let flux = |at: [f64; 3], point: Point| match step {
        _ if at[..run.mesh.corners()].contains(&0.0) => [0.0; 2],
        [] => end.flux(point),
        _ => step.iter().fold([0.0; 2], |[x, y], (weight, fields)| {
            let [u, v] = fields.flux(point);
            [x + weight * u, y + weight * v]
        }),
    };
    let mut all =
        errors(&run.mesh, &run.last().solution, |(_, at, p)| (end.surface(p), flux(at, p)));
    all.extend(recovered_errors(run, |cell| end.flux(run.mesh.centre(cell))));
    all
}

/// A recovered flux is held against the reference's, which is of the same time.
pub fn against_run(run: &Run, reference: &Run) -> Errors {
    let (mesh, truth) = (&*reference.mesh, &reference.last().solution);
    let (surface, transfer) = (truth.surface(), Transfer::new(mesh, &run.mesh));
    let mut all = errors(&run.mesh, &run.last().solution, |(cell, at, _)| {
        let place = transfer.find(cell, at);
        (transfer.value(truth.location, &surface, place), truth.flux_at(mesh, place.0, place.1))
    });
    if let Some(Recovered { flux, .. }) = &reference.last().recovered {
        let parts = [0, 1].map(|k| flux.iter().map(|q| q[k]).collect::<Vec<_>>());
        let centre = nodes(&run.mesh, Location::Cell)[0].0;
        all.extend(recovered_errors(run, |cell| {
            let place = transfer.find(cell, centre);
            parts.each_ref().map(|part| transfer.value(Location::Cell, part, place))
        }));
    }
    all
}

/// The errors of the recovered flux, given the truth at the centre of each cell, and the run's
/// own estimate. There are none if the run was stored without them.
fn recovered_errors(run: &Run, truth: impl Fn(usize) -> Point) -> Errors {
    let Some(Recovered { flux, error, .. }) = &run.last().recovered else { return Errors::new() };
    let (mut norms, mut estimate) = (Norms::default(), Norms::default());
    for (cell, (&[x, y], &error)) in flux.iter().zip(error).enumerate() {
        let ([u, v], weight) = (truth(cell), run.mesh.measure(cell));
        norms.add(weight, [(x - u).hypot(y - v), u.hypot(v)]);
        estimate.add(weight, [error, x.hypot(y)]);
    }
    let names = [Measure::FluxRecoveredL1, Measure::FluxRecoveredL2, Measure::FluxRecoveredLinf];
    let estimated = (Measure::FluxL1Estimated, estimate.distances()[0]);
    names.into_iter().zip(norms.distances()).chain([estimated]).collect()
}

/// ‖W − w‖ / ‖w − min w0‖ and ‖Q − q‖ / ‖q‖, so that no error depends on the datum.
/// The error of the thickness is ‖W − w‖ / ‖w − W0‖, so a hillside does not hide it.
///
/// The weak error is maxₖ |∫ (Q − q)·ψₖ| / ∫ |q|, where ψₖ is a unit vector along an
/// axis times sin(mπξ)·sin(nπη), m, n ≤ 3, and ξ, η run from 0 to 1 across the mesh.
fn errors(mesh: &Mesh, solution: &Solution, truth: impl Fn(Sample) -> (f64, Point)) -> Errors {
    let surface = solution.surface();
    let datum = Extent::of(&solution.support).min;
    let [low, high] = mesh.bounds();
    let modes = |point: Point, axis: usize| -> [f64; MODES] {
        let angle = PI * (point[axis] - low[axis]) / (high[axis] - low[axis]);
        std::array::from_fn(
            |m| if axis < mesh.dim() { ((m + 1) as f64 * angle).sin() } else { 1.0 },
        )
    };
    let (samples, centre) = (nodes(mesh, solution.location), nodes(mesh, Location::Cell));
    let [mut sampled, mut integrated, mut flux_sampled, mut flux_integrated] =
        [Norms::default(); 4];
    let mut moments = [[[0.0; 2]; MODES]; MODES];
    let mut pile = 0.0;
    for cell in 0..mesh.cell_count() {
        let compare = |&(at, share): &Node| {
            let point = quadrature::position(mesh, cell, at);
            let (w, q) = truth((cell, at, point));
            let flux = solution.flux_at(mesh, cell, at);
            Comparison {
                point,
                weight: share * mesh.measure(cell),
                surface: [solution.location.evaluate(mesh, &surface, cell, at) - w, w - datum],
                flux: [[flux[0] - q[0], flux[1] - q[1]], q],
            }
        };
        for (&(at, _), c) in samples.iter().zip(samples.iter().map(compare)) {
            sampled.add(c.weight, c.surface);
            let ground = solution.location.evaluate(mesh, &solution.support, cell, at) - datum;
            pile += c.weight * (c.surface[1] - ground).abs();
        }
        centre.iter().map(compare).for_each(|c| flux_sampled.add(c.weight, c.flux_sizes()));
        for c in quadrature::rule(mesh).iter().map(compare) {
            integrated.add(c.weight, c.surface);
            flux_integrated.add(c.weight, c.flux_sizes());
            let up = modes(c.point, 1);
            for (row, across) in moments.iter_mut().zip(modes(c.point, 0)) {
                for (moment, up) in row.iter_mut().zip(up) {
                    *moment = [0, 1].map(|k| moment[k] + c.weight * across * up * c.flux[0][k]);
                }
            }
        }
    }
    let largest = moments.as_flattened().as_flattened().iter().fold(0.0, |a, b| b.abs().max(a));
    let values = [sampled, integrated, flux_sampled, flux_integrated].map(Norms::distances);
    let weak = Distance { error: largest, truth: flux_integrated.sums[1] };
    let thickness = Distance { error: sampled.sums[0], truth: pile };
    Measure::ALL
        .iter()
        .copied()
        .zip(values.into_iter().flatten().chain([weak, thickness]))
        .collect()
}

/// The error and the truth, in that order, at one point.
struct Comparison {
    point: Point,
    weight: f64,
    surface: [f64; 2],
    flux: [Point; 2],
}

impl Comparison {
    fn flux_sizes(&self) -> [f64; 2] {
        self.flux.map(|[x, y]| x.hypot(y))
    }
}

/// The L¹, L² and L∞ norms of the error and of the truth.
#[derive(Clone, Copy, Default)]
struct Norms {
    sums: [f64; 2],
    squares: [f64; 2],
    peaks: [f64; 2],
}

impl Norms {
    fn add(&mut self, weight: f64, values: [f64; 2]) {
        for (k, value) in values.into_iter().enumerate() {
            self.sums[k] += weight * value.abs();
            self.squares[k] += weight * value * value;
            self.peaks[k] = self.peaks[k].max(value.abs());
        }
    }

    fn distances(self) -> [Distance; 3] {
        let norms = [self.sums, self.squares.map(f64::sqrt), self.peaks];
        norms.map(|[error, truth]| Distance { error, truth })
    }
}

/// The totals of a run that are smooth enough to extrapolate: the mean height
/// ∫ d·(w0 + d/2) / ∫ d of the sand, where d = W − w0, the transport Σ τ ∫ |Q|ʳ, and
/// the volume spilled. For a steady state, the last two are per time.
pub fn quantities(run: &Run) -> [(&'static str, f64); 3] {
    let (mesh, Solution { location, support, thickness, .. }) = (&*run.mesh, &run.last().solution);
    let mut moment = 0.0;
    for cell in 0..mesh.cell_count() {
        for &(at, share) in quadrature::rule(mesh) {
            let [base, depth] = [support, thickness].map(|v| location.evaluate(mesh, v, cell, at));
            moment += share * mesh.measure(cell) * depth * (base + depth / 2.0);
        }
    }
    let volume = run.summary.volume;
    let spills = volume.spilled > 1e-6 * (volume.added() + volume.initial);
    let per = if run.summary.steady { run.summary.time } else { 1.0 };
    // Sand that lies below zero too has no centre of mass.
    let centre = if volume.removed > 0.0 { 0.0 } else { moment / volume.kept };
    [
        ("height of the centre of mass", centre),
        ("total transport", run.history.last().map_or(0.0, |step| step.flux_sum) / per),
        ("volume spilled", if spills { volume.spilled / per } else { 0.0 }),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn norms_of_a_constant_against_a_line_are_those_worked_by_hand() {
        let mesh = Mesh::new(1, vec![[0.0, 0.0], [1.0, 0.0]], vec![0, 1]).unwrap();
        let solution = Solution::new(Location::Cell, vec![7.0], vec![1.5], vec![[3.0, 0.0]; 2]);
        let found = errors(&mesh, &solution, |(_, _, p)| (7.0 + p[0], [2.0, 0.0]));
        for (measure, expected) in [
            (Measure::SurfaceL1, 2.0),
            (Measure::SurfaceLinf, 2.0),
            (Measure::SurfaceL1Integrated, 2.0),
            (Measure::SurfaceL2Integrated, (13.0_f64 / 4.0).sqrt()),
            (Measure::ThicknessL1, 2.0),
            (Measure::FluxL1, 0.5),
            (Measure::FluxL2Integrated, 0.5),
            (Measure::FluxLinfIntegrated, 0.5),
        ] {
            assert!((found[&measure].relative().unwrap() - expected).abs() < 1e-12, "{measure:?}");
        }
        // On one cell, three points integrate only the lowest mode well: ∫ sin(πx) = 2/π.
        assert!((found[&Measure::FluxWeak].relative().unwrap() - 1.0 / PI).abs() < 1e-3);
    }
}
