//! The cells that a step is solved on.
//!
//! Outside them no sand moves, and the last directions z still satisfy the equations. So the cells
//! along the rim add a fixed term to the residual. If no flux crosses the rim, the solution on the
//! patch extends by zero to one on the whole mesh.

use ndarray::{Array1, Array2, Axis};
use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::Point;
use sandflux_spaces::{Basis, Vector};

use crate::discretization::Discretization;
use crate::equations::Equations;

pub(crate) struct Patch {
    /// Its cells, in ascending order.
    pub cells: Vec<usize>,
    /// The spaces on those cells.
    pub discretization: Discretization,
    /// Whether each unknown of the flux belongs to the patch, and whether to a cell outside it.
    inside: Vec<bool>,
    outside: Vec<bool>,
    /// The cells outside that share an unknown with it, and the flux's basis on them.
    rim: Vec<usize>,
    rim_flux: Basis<Vector>,
    /// Their part of the residual.
    pub rim_residual: Array1<f64>,
}

impl Patch {
    /// The patch of some cells. `at_rest` gives the equations on the cells of its rim, and `z` has
    /// the directions on the whole mesh.
    pub fn new(
        whole: &Discretization,
        cells: Vec<usize>,
        at_rest: impl Fn(&Discretization) -> Equations<'_>,
        z: &Array2<Point>,
        mu: f64,
    ) -> Self {
        let space = whole.flux.space();
        let unknowns = |cell| space.cell_unknowns(cell).iter().map(|&unknown| unknown as usize);
        let mut inside = vec![false; space.size()];
        cells.iter().flat_map(|&cell| unknowns(cell)).for_each(|unknown| inside[unknown] = true);
        let rim: Vec<usize> = (0..whole.mesh().cell_count())
            .filter(|&cell| unknowns(cell).any(|unknown| inside[unknown]))
            .filter(|cell| cells.binary_search(cell).is_err())
            .collect();
        let mut outside = vec![false; space.size()];
        rim.iter().flat_map(|&cell| unknowns(cell)).for_each(|unknown| outside[unknown] = true);

        let around = whole.on_cells(&rim);
        let mut rim_residual =
            at_rest(&around).at(&space.zeros(), mu).residual(&z.select(Axis(0), &rim));
        keep_only(&mut rim_residual, |unknown| inside[unknown]);
        let discretization = whole.on_cells(&cells);
        Self { cells, discretization, inside, outside, rim, rim_flux: around.flux, rim_residual }
    }

    /// The cells outside into which a flux of over `least` reaches.
    pub fn reached(&self, flux: &Array1<f64>, least: f64) -> Vec<usize> {
        let values = self.rim_flux.interpolate(flux);
        let cells = self.rim.iter().zip(values.rows());
        let reached = cells.filter(|(_, nodes)| nodes.iter().any(|q| norm(q.value) > least));
        reached.map(|(&cell, _)| cell).collect()
    }

    /// Sets a flux to zero on every cell outside the patch.
    pub fn confine(&self, flux: &mut Array1<f64>) {
        keep_only(flux, |unknown| self.inside[unknown] && !self.outside[unknown]);
    }
}

fn keep_only(values: &mut Array1<f64>, is_kept: impl Fn(usize) -> bool) {
    for (_, value) in values.iter_mut().enumerate().filter(|&(unknown, _)| !is_kept(unknown)) {
        *value = 0.0;
    }
}
