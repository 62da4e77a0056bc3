//! The distance of a discrete solution from an exact one, or from another run.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use sandflux_engine::{Extent, Recovered, Run};
use sandflux_mesh::Locator;
use sandflux_model::ExactState;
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

/// The errors of a run against an exact solution.
pub fn against_exact(run: &Run, truth: &ExactState) -> Errors {
    against_function(run, &|point, _| (truth.surface(point), truth.flux(point)))
}

/// `truth` gives the surface and the flux at a point, and is told whether that is on a facet,
/// where only the surface is compared.
pub fn against_function(run: &Run, truth: &dyn Fn(Point, bool) -> (f64, Point)) -> Errors {
    let on_facet = |at: [f64; 3]| at[..run.mesh.corners()].contains(&0.0);
    let mut all = errors(&run.mesh, &run.last().solution, |(_, at, p)| truth(p, on_facet(at)));
    all.extend(recovered_errors(run, |cell| truth(run.mesh.centre(cell), false).1));
    all
}

/// On another mesh, a reference that is constant on cells is given a slope on each, or
/// its own steps would hide the error. Points outside it take its nearest point's values.
/// A recovered flux is held against the reference's, which is of the same time.
pub fn against_run(run: &Run, reference: &Run) -> Errors {
    let (mesh, truth) = (&*reference.mesh, &reference.last().solution);
    let surface = truth.surface();
    let locator = (run.mesh != reference.mesh).then(|| Locator::new(mesh));
    let mut all = errors(&run.mesh, &run.last().solution, |(cell, at, point)| {
        let (cell, at) = locator.as_ref().map_or((cell, at), |locator| locator.nearest(point));
        let height = match (&locator, truth.location) {
            (Some(_), Location::Cell) => {
                reconstruct(mesh, &surface, cell, quadrature::position(mesh, cell, at))
            }
            _ => truth.location.evaluate(mesh, &surface, cell, at),
        };
        (height, truth.flux_at(mesh, cell, at))
    });
    if let Some(Recovered { flux, .. }) = &reference.last().recovered {
        let parts = [0, 1].map(|k| flux.iter().map(|q| q[k]).collect::<Vec<_>>());
        all.extend(recovered_errors(run, |cell| {
            let Some(locator) = &locator else { return flux[cell] };
            let (cell, at) = locator.nearest(run.mesh.centre(cell));
            let point = quadrature::position(mesh, cell, at);
            parts.each_ref().map(|part| reconstruct(mesh, part, cell, point))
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

/// W_σ + g·(x − x_σ), where g is the least gradient that minimizes
/// Σ (W_σ + g·(x_σ′ − x_σ) − W_σ′)² over the neighbours σ′ of the cell σ.
fn reconstruct(mesh: &Mesh, values: &[f64], cell: usize, point: Point) -> f64 {
    let centre = mesh.centre(cell);
    let offset = |p: Point| [p[0] - centre[0], p[1] - centre[1]];
    let [mut xx, mut xy, mut yy, mut xw, mut yw] = [0.0; 5];
    for other in mesh.cell_facets(cell).iter().filter_map(|&f| mesh.across(cell, f as usize)) {
        let ([x, y], rise) = (offset(mesh.centre(other)), values[other] - values[cell]);
        (xx, xy, yy) = (xx + x * x, xy + x * y, yy + y * y);
        (xw, yw) = (xw + x * rise, yw + y * rise);
    }
    // The ridge settles the direction in which no neighbour lies.
    let ridge = 1e-6 * (xx + yy);
    (xx, yy) = (xx + ridge, yy + ridge);
    let [x, y] = offset(point);
    let rise = (x * (yy * xw - xy * yw) + y * (xx * yw - xy * xw)) / (xx * yy - xy * xy);
    values[cell] + if rise.is_finite() { rise } else { 0.0 }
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

/// Where a space has its values within a cell, with equal weights.
fn nodes(mesh: &Mesh, location: Location) -> Vec<Node> {
    let (corners, share) = (mesh.corners(), 1.0 / mesh.corners() as f64);
    let at = |corner: usize, own: f64| {
        let other = (1.0 - own) / mesh.dim() as f64;
        [0, 1, 2].map(|k| {
            if k == corner {
                own
            } else if k < corners {
                other
            } else {
                0.0
            }
        })
    };
    match location {
        Location::Vertex => (0..corners).map(|corner| (at(corner, 1.0), share)).collect(),
        Location::Facet => (0..corners).map(|corner| (at(corner, 0.0), share)).collect(),
        _ => vec![(at(0, share), 1.0)],
    }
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
/// the volume spilled.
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
    let spills = volume.spilled > 1e-6 * (volume.poured + volume.initial);
    [
        ("height of the centre of mass", moment / volume.kept),
        ("total transport", run.history.last().map_or(0.0, |step| step.flux_sum)),
        ("volume spilled", if spills { volume.spilled } else { 0.0 }),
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
