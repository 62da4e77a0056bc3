//! The account and the diagnostics of one step on a raster.

use sandflux_mesh::plane::length;
use sandflux_scheme_march::Stars;

use crate::Layer;
use crate::sand::Sand;

/// A pour at the end of a step. Norms are those of L² over the cells with data.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Stage {
    /// The time.
    pub time: f64,
    /// The step's length.
    pub tau: f64,
    /// The passes of marching so far.
    pub passes: u64,
    /// The volume that has landed so far.
    pub poured: f64,
    /// The part of it that lies on the ground.
    pub kept: f64,
    /// The part of it that has left.
    pub spilled: f64,
    /// The greatest thickness.
    pub greatest: f64,
    /// The greatest excess of a slope on sand over the repose.
    pub slope_excess: f64,
    /// The greatest fall of the surface in the step.
    pub largest_drop: f64,
    /// ‖W‖² − ‖w0‖².
    pub surface_square: f64,
    /// Σₖ ‖Wᵏ − Wᵏ⁻¹‖², over the steps so far.
    pub increments: f64,
    /// Σₖ τₖ ∫ |Qᵏ|.
    pub flux_sum: f64,
    /// Σₖ τₖ² ‖div Qᵏ‖², by central differences.
    pub divergence_sum: f64,
    /// maxₖ |∇Wᵏ| where sand lies or moves, by forward differences.
    pub gradient_bound: f64,
    /// ∫ |Q − Q̄| / ∫ |Q|, where Q̄ is the mean over a cell and the four beside it: the roughness of
    /// the flux, which is a part of its error.
    pub roughness: Option<f64>,
}

impl Stage {
    /// Brings the norms and sums up to date with a step from `before` to `now`, which the sand
    /// still holds.
    pub(crate) fn diagnose(&mut self, sand: &Sand<'_>, before: &Layer, now: &Layer) {
        let (pile, area, sides) = (sand.pile(), now.grid.cell_area(), now.grid.cell);
        self.largest_drop = 0.0;
        for [old, new] in before.depths_with(now) {
            self.increments += area * (new - old) * (new - old);
            self.largest_drop = self.largest_drop.max(old - new);
        }
        let north = pile.stars.vertex([0, 1]) - pile.stars.vertex([0, 0]);
        // A step's transport is τ·Q times the area. An outlet's is never cleared, so it is left out.
        let moved =
            |v: u32| if pile.stars.is_outlet(v) { [0.0; 2] } else { pile.transport[v as usize] };
        let (mut total, mut rough, mut steepest) = (0.0, 0.0, 0.0_f64);
        self.surface_square = 0.0;
        for (cell, depth) in now.depths() {
            let vertex = sand.vertex(cell as u32);
            let [own, e, w, n, s] =
                [vertex, vertex + 1, vertex - 1, vertex + north, vertex - north].map(moved);
            self.surface_square += area * depth * (2.0 * sand.ground.values()[cell] + depth);
            self.divergence_sum +=
                ((e[0] - w[0]) / sides[0] + (n[1] - s[1]) / sides[1]).powi(2) / (4.0 * area);
            total += length(own);
            rough += length([0, 1].map(|k| (4.0 * own[k] - e[k] - w[k] - n[k] - s[k]) / 5.0));
            let [x, y] = [1, north].map(|step| pile.surface(vertex + step) - pile.surface(vertex));
            steepest = steepest.max((x / sides[0]).powi(2) + (y / sides[1]).powi(2));
        }
        self.flux_sum += total;
        self.roughness = (total > 0.0).then(|| rough / total);
        self.gradient_bound = self.gradient_bound.max(steepest.sqrt());
        self.slope_excess = pile.slope_excess(now.cells.iter().map(|&cell| sand.vertex(cell)));
    }
}
