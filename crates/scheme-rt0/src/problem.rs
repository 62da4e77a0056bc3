//! One step's problem: the state before it, what drives it, and where.

use sandflux_nonlinearity::vector::{dot, norm};
use sandflux_scheme::Step;
use sandflux_stepping::{Extent, Ground, Scales};

use crate::law::Form;
use crate::state::State;

pub(crate) struct Problem<'a> {
    pub ground: &'a Ground,
    pub form: Form,
    pub state: &'a State,
    pub step: &'a Step<'a>,
    pub scales: Scales,
}

impl<'a> Problem<'a> {
    pub fn new(ground: &'a Ground, form: Form, state: &'a State, step: &'a Step<'a>) -> Self {
        let mut problem = Self { ground, form, state, step, scales: Scales::default() };
        problem.scales = problem.estimate();
        problem
    }

    /// The thickness that is poured on a cell or may fall from it.
    fn drive(&self, cell: usize) -> f64 {
        self.ground.poured(self.step, cell) + self.state.unrest[cell]
    }

    fn moved(&self, cell: usize) -> bool {
        self.ground
            .mesh
            .cell_facets(cell)
            .iter()
            .any(|&facet| self.state.flux[facet as usize] != 0.0)
    }

    /// Whether a cell is too thinly covered to give sand to a neighbour.
    pub fn is_dry(&self, cell: usize) -> bool {
        self.form == Form::Upwind && self.state.thickness[cell] <= self.ground.epsilon
    }

    fn is_critical(&self, cell: usize) -> bool {
        let corners = &self.state.directions[cell][..self.ground.mesh.corners()];
        !self.is_dry(cell) && corners.iter().any(|&z| dot(z, z) > 0.99)
    }

    fn estimate(&self) -> Scales {
        let (mesh, tau) = (&self.ground.mesh, self.step.tau);
        let scales =
            Scales::estimate(self.ground, tau, |cell| (self.drive(cell), self.moved(cell)));
        if !self.ground.creeps() {
            return scales;
        }
        let fluxes = self
            .state
            .flux
            .iter()
            .enumerate()
            .map(|(facet, flux)| flux.abs() / mesh.facet_measure(facet));
        let slopes = self.state.directions.iter().flatten().map(|&z| norm(z));
        scales.with_creep(self.ground, tau, fluxes.fold(0.0, f64::max), slopes.fold(0.0, f64::max))
    }

    /// The cells that are poured on or last moved, and those that the front may reach.
    ///
    /// A pile that cannot stand needs the whole mesh. A rim on both sides of its cliff would
    /// hold the surface steeper than it can be, and the region would have no solution.
    pub fn predict(&self) -> Extent {
        if self.ground.creeps() || self.state.unrest.iter().any(|&unrest| unrest > 0.0) {
            return Extent::full(self.ground);
        }
        let mut extent = Extent::empty(self.ground);
        let cells = 0..self.ground.mesh.cell_count();
        self.grow(
            &mut extent,
            cells.filter(|&cell| self.drive(cell) > 0.0 || self.moved(cell)),
            self.scales.advance,
        );
        extent
    }

    pub fn grow(&self, extent: &mut Extent, seeds: impl IntoIterator<Item = usize>, distance: f64) {
        extent.grow(self.ground, seeds, distance, |cell| self.is_critical(cell));
    }
}
