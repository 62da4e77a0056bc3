//! Where a run needs smaller cells.

use std::cell::RefCell;
use std::rc::Rc;

use crate::{Next, Run, Solved, Watch, steady};
use sandflux_recovery::{CellFlux, Patch, length};
use sandflux_scheme::{Mesh, Point};

/// Transport under this share of its mean is a solver's leak, and pouring under this share of
/// its greatest is the tail of a formula.
const LEAK: f64 = 1e-4;
/// Solvers leak more in a steady transport, where the surface off the routes does not matter.
const STEADY_LEAK: f64 = 1e-2;

/// Gathers the part of the estimate that is due to the mesh, over every step of a run.
#[derive(Clone, Default)]
pub(super) struct Indicator {
    /// In each cell Σₙ τₙ·|Qⁿ − SQⁿ|, where S smooths; the transport Σₙ τₙ·|SQⁿ|; and the volume
    /// poured, which on a coarse mesh may all stay where it falls.
    sums: Rc<RefCell<Vec<[f64; 3]>>>,
}

impl Watch for Indicator {
    fn accepted(&mut self, step: &Solved<'_>, run: &mut Run) -> Next {
        let flux = CellFlux::of(&run.mesh, step.solution);
        let patch = Patch::around(&run.mesh, &flux.cells, &step.problem.setup.boundary);
        let own: Vec<Point> = flux.on(patch.cells()).collect();
        let (mut sums, tau) = (self.sums.borrow_mut(), step.end - step.start);
        sums.resize(run.mesh.cell_count(), [0.0; 3]);
        for (sum, moments) in sums.iter_mut().zip(step.source.chunks_exact(run.mesh.corners())) {
            sum[2] += tau * steady::gross(moments);
        }
        for ((&cell, [x, y]), [u, v]) in patch.cells().iter().zip(patch.smooth(&own)).zip(own) {
            let [roughness, transport, _] = &mut sums[cell as usize];
            *roughness += tau * length([x - u, y - v]);
            *transport += tau * length([x, y]);
        }
        Next::Continue
    }
}

impl Indicator {
    /// Forgets the steps so far, as a run starts.
    pub fn reset(&self) {
        self.sums.borrow_mut().clear();
    }

    /// A cell of width h has an error of about c·h on each unit of its area. This is c, as a
    /// multiple of its mean, for each cell of the watched run in which sand has moved or fallen.
    pub fn constants(&self, run: &Run) -> Vec<(usize, f64)> {
        let mesh = &*run.mesh;
        let is_transport = run.summary.steady && run.summary.volume.removed > 0.0;
        let leak = if is_transport { STEADY_LEAK } else { LEAK };
        let sums = self.sums.take();
        let moved = sums.iter().map(|sum| sum[1]).enumerate().filter(|&(_, sum)| sum > 0.0);
        let (least, poured) =
            (leak * mean(mesh, moved), sums.iter().map(|sum| sum[2]).fold(0.0, f64::max));
        let reached =
            sums.iter().enumerate().filter(|(_, sum)| sum[1] > least || sum[2] > LEAK * poured);
        let cells: Vec<u32> = reached.map(|(cell, _)| cell as u32).collect();
        let patch = Patch::around(mesh, &cells, &[]);
        let cells = || patch.cells().iter().map(|&cell| cell as usize);
        let width = |cell| mesh.measure(cell).powf(1.0 / mesh.dim() as f64);
        let rough: Vec<Point> = cells().map(|cell| [sums[cell][0] / width(cell), 0.0]).collect();
        let smooth = patch.smooth(&rough);
        let constants = || cells().zip(smooth.iter().map(|c| c[0].max(0.0)));
        let typical = mean(mesh, constants()).max(f64::MIN_POSITIVE);
        constants().map(|(cell, constant)| (cell, constant / typical)).collect()
    }
}

/// The mean, by measure, of values on some cells.
fn mean(mesh: &Mesh, values: impl Iterator<Item = (usize, f64)>) -> f64 {
    let add = |[total, area]: [f64; 2], (cell, value): (usize, f64)| {
        [total + mesh.measure(cell) * value, area + mesh.measure(cell)]
    };
    let [total, area] = values.fold([0.0; 2], add);
    total / area
}
