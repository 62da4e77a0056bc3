//! The recovered flux of a frame, and the estimate of the error that it gives.

use sandflux_scheme::{Boundary, Mesh, Point, Solution};

use crate::filter::{self, Filtered};
use crate::vector::{length, minus};
use crate::{Patch, Trail};

/// How a scheme's flux converges.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Convergence {
    /// At each point.
    Pointwise,
    /// Only in its means: it is a mosaic of idle cells and strong ones.
    Weak,
}

/// The flux at a frame's own time, at the centres of the cells.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Recovered {
    /// The recovered flux.
    pub flux: Vec<Point>,
    /// An estimate of |Q − q|, the error of the scheme's own flux.
    pub error: Vec<f64>,
}

impl Recovered {
    /// From its two fields.
    #[doc(hidden)]
    pub fn from_fields(flux: Vec<Point>, error: Vec<f64>) -> Self {
        Self { flux, error }
    }

    /// That of sand at rest.
    #[doc(hidden)]
    pub fn at_rest(mesh: &Mesh) -> Self {
        Self { flux: vec![[0.0; 2]; mesh.cell_count()], error: vec![0.0; mesh.cell_count()] }
    }

    /// Recovers the flux at the end of a trail, whose last step gave `solution`. `rate` is as in
    /// [`Trail::extrapolate`].
    ///
    /// The estimate is the distance of the scheme's flux from the result, plus whatever
    /// roughness the result has been left with.
    #[doc(hidden)]
    pub fn new(
        mesh: &Mesh,
        boundary: &[Boundary],
        convergence: Convergence,
        solution: &Solution,
        trail: &Trail,
        rate: Option<f64>,
    ) -> Self {
        let mut recovered = Self::at_rest(mesh);
        let Some(raw) = trail.last().filter(|raw| !raw.cells.is_empty()) else { return recovered };
        // A flux of first order jumps at every edge, so only its limiter can tell a true jump.
        let is_first_order = solution.flux_midpoints.is_empty();
        let patch = match convergence {
            Convergence::Pointwise if !is_first_order => {
                Patch::keeping_jumps(mesh, &raw.cells, boundary, &solution.flux)
            }
            _ => Patch::around(mesh, &raw.cells, boundary),
        };
        let timely = trail.extrapolate(patch.cells(), rate);
        let Filtered { flux, left } = match convergence {
            Convergence::Weak => filter::mosaic(&patch, &timely),
            _ if is_first_order => filter::first_order(&patch, &timely),
            _ => filter::higher_order(&patch, &timely, &solution.flux),
        };
        for (index, (&cell, raw)) in patch.cells().iter().zip(raw.on(patch.cells())).enumerate() {
            recovered.flux[cell as usize] = flux[index];
            recovered.error[cell as usize] = length(minus(raw, flux[index])) + left[index];
        }
        recovered
    }

    /// The estimate of ‖Q − q‖ / ‖q‖ in L¹; `None` if no sand moves.
    pub fn relative_error(&self, mesh: &Mesh) -> Option<f64> {
        let (mut error, mut size) = (0.0, 0.0);
        for (cell, (&flux, &own)) in self.flux.iter().zip(&self.error).enumerate() {
            if own != 0.0 || flux != [0.0; 2] {
                error += mesh.measure(cell) * own;
                size += mesh.measure(cell) * length(flux);
            }
        }
        Some(error / size).filter(|share| share.is_finite())
    }
}
