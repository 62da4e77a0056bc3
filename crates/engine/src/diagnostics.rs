//! The terms of the stability bounds, and how far the surface falls.

use sandflux_scheme::{Location, Mesh, Solution};
use sandflux_spaces::quadrature;

use crate::StepRecord;

/// Brings the norms and sums of a record up to date with the step from `old` to `new`.
/// The record holds the step's length, and the sums of the step before.
pub(crate) fn advance(record: &mut StepRecord, mesh: &Mesh, r: f64, old: &[f64], new: &Solution) {
    let corners = mesh.corners();
    let at_corners = |values: &[f64], cell: usize| {
        if let (Location::Vertex, &[a, b, c]) = (new.location, mesh.cell(cell)) {
            return [values[a as usize], values[b as usize], values[c as usize]];
        }
        let mut result = [0.0; 3];
        for (corner, value) in result.iter_mut().enumerate().take(corners) {
            let mut at = [0.0; 3];
            at[corner] = 1.0;
            *value = new.location.evaluate(mesh, values, cell, at);
        }
        result
    };
    // The mean square of a linear function is (Σ vᵢ² + (Σ vᵢ)²) / ((d + 1)(d + 2)).
    let mean_square = |v: [f64; 3]| {
        let sum = v[0] + v[1] + v[2];
        (v[0] * v[0] + v[1] * v[1] + v[2] * v[2] + sum * sum) / (corners * (corners + 1)) as f64
    };
    let surface = new.surface();
    let rise: Vec<f64> = new.thickness.iter().zip(old).map(|(new, old)| new - old).collect();
    let mut gradient = PowerSum::resume(record.gradient_bound, r / (r - 1.0));
    let mut surface_square = 0.0;
    for (cell, flux) in new.flux.chunks_exact(corners).enumerate() {
        let measure = mesh.measure(cell);
        let heights = at_corners(&surface, cell);
        if new.location == Location::Quadratic {
            surface_square += measure * quadratic_mean_square(mesh, &surface, cell);
            record.increments += measure * quadratic_mean_square(mesh, &rise, cell);
        } else {
            surface_square += measure * mean_square(heights);
            record.increments += measure * mean_square(at_corners(&rise, cell));
        }
        if new.location != Location::Cell {
            let terms = mesh.barycentric_gradients(cell).into_iter().zip(heights);
            let [x, y] = terms.fold([0.0; 2], |s, (g, w)| [s[0] + g[0] * w, s[1] + g[1] * w]);
            gradient.add(record.tau * measure, (x * x + y * y).sqrt());
        }
        if flux.iter().all(|&q| q == [0.0; 2]) {
            continue;
        }
        let mut divergence = 0.0;
        for (q, g) in flux.iter().zip(mesh.barycentric_gradients(cell)) {
            let size = (q[0] * q[0] + q[1] * q[1]).sqrt();
            let power = if r == 1.0 { size } else { size.powf(r) };
            record.flux_sum += record.tau * measure * power / corners as f64;
            divergence += q[0] * g[0] + q[1] * g[1];
        }
        record.divergence_sum += if new.flux_midpoints.is_empty() {
            measure * (record.tau * divergence).powi(2)
        } else {
            let corner = |i: usize| [0, 1, 2].map(|k| f64::from(k == i));
            let at = |i| if i < corners { new.divergence_at(mesh, cell, corner(i)) } else { 0.0 };
            measure * record.tau.powi(2) * mean_square([0, 1, 2].map(at))
        };
    }
    record.surface_norm = surface_square.sqrt();
    record.gradient_bound = gradient.root();
    record.largest_drop = rise.iter().fold(0.0, |drop, rise| f64::max(drop, -rise));
}

fn quadratic_mean_square(mesh: &Mesh, values: &[f64], cell: usize) -> f64 {
    let square = |at| Location::Quadratic.evaluate(mesh, values, cell, at).powi(2);
    quadrature::rule(mesh).iter().map(|&(at, weight)| weight * square(at)).sum()
}

/// Σ wᵢ vᵢᵖ, held as `sum · largestᵖ` so that no p overflows it.
struct PowerSum {
    p: f64,
    largest: f64,
    sum: f64,
}

impl PowerSum {
    fn resume(root: f64, p: f64) -> Self {
        Self { p, largest: root, sum: 1.0 }
    }

    fn add(&mut self, weight: f64, value: f64) {
        if value > self.largest {
            self.sum = self.sum * (self.largest / value).powf(self.p) + weight;
            self.largest = value;
        } else if value > 0.0 && self.p.is_finite() {
            self.sum += weight * (value / self.largest).powf(self.p);
        }
    }

    fn root(&self) -> f64 {
        self.largest * self.sum.powf(1.0 / self.p)
    }
}
