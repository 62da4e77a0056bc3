//! The geometry of a patch's cells, side by side for the vector units.

use std::array;

use sandflux_nonlinearity::SlopeBound;
use sandflux_nonlinearity::lanes::{LANES, Lanes};
use sandflux_nonlinearity::vector::{add_scaled, dot, scale};
use sandflux_stepping::Ground;

use crate::corner::Vectors;
use crate::patch::Cell;
use crate::problem::StepProblem;

/// Consecutive cells; the last pack is filled up with copies of its last cell.
/// A segment is a triangle whose third corner has no sides.
#[derive(Clone)]
pub(crate) struct Pack {
    /// These six are as in [`Cell`].
    pub indices: [u32; LANES],
    pub edges: [[u32; 3]; LANES],
    pub signs: [Lanes; 3],
    pub drain: Lanes,
    load: Lanes,
    pub bounds: [SlopeBound; LANES],
    /// xⱼ − xⱼ₊₁ for each corner j.
    sides: [Vectors; 3],
    /// 1/(d·|σ|).
    pub density: Lanes,
    /// The reciprocal of a flux that matters: the typical one, or if that is less,
    /// k0·h²/(10τ), which changes the thickness here by about k0·h.
    pub compliance: Lanes,
    /// How far the mean support lies above that of each facet.
    pub rises: [Lanes; 3],
}

impl Pack {
    /// The pack of the first `LANES` of these cells.
    pub fn new(problem: &StepProblem<'_>, cells: &[Cell]) -> Self {
        let (ground, mesh) = (problem.ground, &*problem.ground.mesh);
        let cells: [&Cell; LANES] = array::from_fn(|k| &cells[k.min(cells.len() - 1)]);
        let indices = cells.map(|cell| cell.index as usize);
        let side = |j: usize, next: usize| {
            if j.max(next) >= mesh.corners() {
                return [Lanes::ZERO; 2];
            }
            let sides = indices.map(|i| add_scaled(mesh.corner(i, j), -1.0, mesh.corner(i, next)));
            [0, 1].map(|x| Lanes::from_fn(|k| sides[k][x]))
        };
        let rises = indices.map(|index| rises(ground, index));
        let stiffness = |index| match problem.has_rest {
            true => 0.1 * ground.repose * ground.width(index).powi(2) / problem.step.tau,
            false => f64::INFINITY,
        };
        Self {
            indices: cells.map(|cell| cell.index),
            edges: cells.map(|cell| cell.edges),
            signs: [0, 1, 2].map(|i| Lanes::from_fn(|k| cells[k].signs[i])),
            drain: Lanes::from_fn(|k| cells[k].drain),
            load: Lanes::from_fn(|k| cells[k].load),
            bounds: cells.map(|cell| cell.bound),
            sides: [side(0, 1), side(1, 2), side(2, 0)],
            density: 1.0 / (mesh.dim() as f64 * Lanes(indices.map(|index| mesh.measure(index)))),
            compliance: 1.0 / Lanes(indices.map(stiffness)).min(Lanes::splat(problem.scales.flux)),
            rises: [0, 1, 2].map(|i| Lanes::from_fn(|k| rises[k][i])),
        }
    }

    /// The flux out through each facet.
    #[inline(always)]
    pub fn outflows(&self, flux: &[f64]) -> [Lanes; 3] {
        let mut outflows = self.signs;
        for (i, outflow) in outflows.iter_mut().enumerate() {
            *outflow =
                *outflow * Lanes::from_fn(|k| *flux.get(self.edges[k][i] as usize).unwrap_or(&0.0));
        }
        outflows
    }

    #[inline(always)]
    pub fn thickness(&self, outflows: [Lanes; 3]) -> Lanes {
        self.load - self.drain * (outflows[0] + outflows[1] + outflows[2])
    }

    /// The vectors xⱼ − xᵢ to corner j from the corners i = j + 1 and j + 2.
    #[inline(always)]
    pub fn arms(&self, j: usize) -> [Vectors; 2] {
        let [x, y] = self.sides[(j + 2) % 3];
        [self.sides[j], [-x, -y]]
    }

    /// The flux at corner j.
    #[inline(always)]
    pub fn at_corner(&self, outflows: [Lanes; 3], j: usize) -> Vectors {
        let [a, b] = self.arms(j);
        scale(self.density, add_scaled(scale(outflows[(j + 1) % 3], a), outflows[(j + 2) % 3], b))
    }

    /// Σⱼ sⱼ·(xⱼ − xᵢ) for facet i, given a vector s at each corner.
    #[inline(always)]
    pub fn moment(&self, s: &[Vectors; 3], i: usize) -> Lanes {
        let (next, last) = ((i + 1) % 3, (i + 2) % 3);
        dot(s[next], self.arms(next)[1]) + dot(s[last], self.arms(last)[0])
    }
}

fn rises(ground: &Ground, cell: usize) -> [f64; 3] {
    let vertices = ground.mesh.cell(cell);
    let height = |vertex: &u32| ground.support[*vertex as usize];
    let share = 1.0 / (ground.mesh.dim() * ground.mesh.corners()) as f64;
    let above_others = |own| vertices.iter().map(|other| height(own) - height(other)).sum::<f64>();
    [0, 1, 2].map(|i| vertices.get(i).map_or(0.0, |own| share * above_others(own)))
}
