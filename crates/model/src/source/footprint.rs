//! The cells that a source reaches, and how to find them quickly.

use std::ops::Range;
use std::sync::Arc;

use sandflux_mesh::{Mesh, Point};

use crate::plane::{Bounds, dot, minus};

/// The moments ∫_σ f λᵢ on the cells where they are not zero. A cell may recur.
#[derive(Debug, Clone, Default)]
pub(super) struct Footprint(Vec<(usize, [f64; 3])>);

impl Footprint {
    /// Adds a volume whose centroid has barycentric coordinates `at` in a cell.
    pub fn add(&mut self, cell: usize, volume: f64, at: [f64; 3]) {
        let at = at.map(|share| share.max(0.0));
        let scale = volume / at.iter().sum::<f64>();
        if scale > 0.0 {
            self.0.push((cell, at.map(|share| share * scale)));
        }
    }

    /// Adds the moments of a cell, which may have either sign.
    pub fn add_moments(&mut self, cell: usize, moments: [f64; 3]) {
        if moments != [0.0; 3] {
            self.0.push((cell, moments));
        }
    }

    /// Whether it reaches no cell.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The sum of the moments, taken in blocks so that rounding does not build up.
    pub fn total(&self) -> f64 {
        let block = |cells: &[(usize, [f64; 3])]| cells.iter().flat_map(|cell| cell.1).sum::<f64>();
        self.0.chunks(1024).map(block).sum()
    }

    /// Given shares of a unit volume, makes their sum one if only rounding keeps it off.
    pub fn closed(mut self) -> Self {
        let total = self.total();
        if total > 1.0 - 1e-7 {
            self.0.iter_mut().flat_map(|(_, moments)| moments).for_each(|moment| *moment /= total);
        }
        self
    }

    /// Adds `weight` times itself to the moments of a whole mesh.
    pub fn pour(&self, weight: f64, corners: usize, moments: &mut [f64]) {
        for (cell, shares) in &self.0 {
            for (moment, share) in moments[cell * corners..][..corners].iter_mut().zip(shares) {
                *moment += weight * share;
            }
        }
    }
}

/// A mesh with a box around each run of consecutive cells.
#[derive(Debug, Clone)]
pub(super) struct Ground {
    pub mesh: Arc<Mesh>,
    /// The width of the smallest cell, |σ|^(1/d).
    pub least_width: f64,
    /// The width of a cell of the mean size.
    pub mean_width: f64,
    /// The distance within which rounding hides on which side of a facet a point lies.
    pub slack: f64,
    /// Whether a source may take sand away.
    pub signed: bool,
    runs: Vec<Bounds>,
}

const RUN: usize = 64;

impl Ground {
    pub fn new(mesh: Arc<Mesh>, signed: bool) -> Self {
        let around =
            |vertices: &[u32]| Bounds::around(vertices.iter().map(|&v| mesh.points()[v as usize]));
        let runs = mesh.cells().chunks(RUN * mesh.corners()).map(around).collect();
        let width = |measure: f64| measure.powf(1.0 / mesh.dim() as f64);
        let least = (0..mesh.cell_count()).map(|cell| mesh.measure(cell)).fold(f64::MAX, f64::min);
        let reach = mesh.bounds().as_flattened().iter().fold(0.0, |most, x| x.abs().max(most));
        Self {
            least_width: width(least),
            mean_width: width(mesh.total_measure() / mesh.cell_count() as f64),
            slack: 8.0 * f64::EPSILON * reach,
            signed,
            runs,
            mesh,
        }
    }

    /// The runs of cells whose boxes meet a region, with those boxes.
    pub fn runs_near(&self, region: Bounds) -> impl Iterator<Item = (Bounds, Range<usize>)> {
        let region = region.grown(self.slack);
        let near = self.runs.iter().enumerate().filter(move |(_, run)| run.meets(region));
        near.map(|(index, &run)| (run, index * RUN..self.mesh.cell_count().min((index + 1) * RUN)))
    }

    /// The cells whose boxes meet a region.
    pub fn cells_near(&self, region: Bounds) -> impl Iterator<Item = usize> {
        let wider = region.grown(self.slack);
        self.runs_near(region).flat_map(|(_, cells)| cells).filter(move |&cell| {
            let corners = (0..self.mesh.corners()).map(|corner| self.mesh.corner(cell, corner));
            Bounds::around(corners).meets(wider)
        })
    }

    /// The barycentric coordinates of `origin + offset`, without rounding that sum.
    pub fn barycentric(&self, cell: usize, origin: Point, offset: Point) -> [f64; 3] {
        let from_corner = minus(offset, minus(self.mesh.corner(cell, 0), origin));
        let [_, first, second] = self.mesh.barycentric_gradients(cell).map(|g| dot(g, from_corner));
        [1.0 - first - second, first, second]
    }
}
