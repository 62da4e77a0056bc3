//! The solution between steps.

use sandflux_nonlinearity::vector::{Vector, add_scaled, norm, project_onto_ball, scale};
use sandflux_scheme::{Boundary, Error};
use sandflux_spaces::p1;
use sandflux_stepping::{Ground, restore_parts};

/// Wherever the flux is zero, `directions` and `traces` prove that the sand is at
/// rest: they satisfy the cell's equations. A step that leaves such a cell and the
/// traces on its facets alone need not look at it.
#[derive(Clone)]
pub(crate) struct State {
    /// W − w0 on each cell.
    pub thickness: Vec<f64>,
    /// The RT0 coefficients of Q.
    pub flux: Vec<f64>,
    /// z at each corner of each cell.
    pub directions: Vec<[Vector; 3]>,
    /// The thickness on each facet, as the cells on it see it.
    pub traces: Vec<f64>,
    /// For a cell of an initial pile that cannot stand, the thickness that may fall.
    pub unstable: Vec<f64>,
}

impl State {
    /// The state W = Pʰπʰ(w0 + initial), whose direction is −∇πʰW / M.
    pub fn new(ground: &Ground, initial: &[f64]) -> Self {
        let mesh = &*ground.mesh;
        let mut state = Self {
            thickness: (0..mesh.cell_count())
                .map(|cell| p1::cell_mean(mesh, initial, cell))
                .collect(),
            flux: vec![0.0; mesh.facet_count()],
            directions: Vec::with_capacity(mesh.cell_count()),
            traces: (0..mesh.facet_count())
                .map(|facet| p1::facet_mean(mesh, initial, facet))
                .collect(),
            unstable: vec![0.0; mesh.cell_count()],
        };
        for (cell, &thickness) in state.thickness.iter().enumerate() {
            let slope = add_scaled(
                p1::gradient(mesh, &ground.support, cell),
                1.0,
                p1::gradient(mesh, initial, cell),
            );
            let direction =
                scale(-1.0 / ground.bound(cell).regularized(thickness, ground.epsilon), slope);
            state.directions.push([project_onto_ball(direction, 1.0); 3]);
            if norm(direction) > 1.0 + 1e-12 {
                state.unstable[cell] = thickness.abs() * (1.0 - 1.0 / norm(direction));
            }
        }
        for facet in
            mesh.boundary_facets().filter(|&facet| ground.boundary[facet] != Boundary::Wall)
        {
            let cell = mesh.facet_cells(facet).0;
            state.unstable[cell] = state.unstable[cell].max(state.traces[facet].abs());
        }
        state
    }

    pub fn save(&self) -> Vec<f64> {
        let directions = self.directions.as_flattened().as_flattened();
        [&self.thickness, &self.flux, directions, &self.traces, &self.unstable].concat()
    }

    pub fn restore(&mut self, saved: &[f64]) -> Result<(), Error> {
        let directions = self.directions.as_flattened_mut().as_flattened_mut();
        restore_parts(
            &mut [
                &mut self.thickness,
                &mut self.flux,
                directions,
                &mut self.traces,
                &mut self.unstable,
            ],
            saved,
        )
    }
}
