//! One step's problem: the state before it, what drives it, and where.

use std::f64::consts::PI;

use sandflux_nonlinearity::vector::{dot, norm};
use sandflux_scheme::Step;
use sandflux_spaces::rt0;
use sandflux_stepping::{ActiveSet, CRITICAL, Ground, Scales};

use crate::corner::Linearization;
use crate::form::Form;
use crate::state::State;

pub(crate) struct StepProblem<'a> {
    pub ground: &'a Ground,
    pub form: Form,
    pub state: &'a State,
    pub step: &'a Step<'a>,
    pub linearization: Linearization,
    pub scales: Scales,
    /// Whether sand that no flux needs to cross must stay as it is. With diffusion there is none,
    /// and in a steady state with sinks any surface will do there that keeps its bound.
    pub has_rest: bool,
}

impl<'a> StepProblem<'a> {
    pub fn new(
        ground: &'a Ground,
        form: Form,
        linearization: Linearization,
        state: &'a State,
        step: &'a Step<'a>,
    ) -> Self {
        let is_transport = ground.steady && step.source.iter().any(|&moment| moment < 0.0);
        let has_rest = !is_transport && ground.law.diffusion == 0.0;
        let scales = Scales::default();
        let mut problem = Self { ground, form, state, step, linearization, scales, has_rest };
        problem.scales = problem.estimate();
        problem
    }

    /// The thickness that is poured on a cell, is taken from it, or may fall from it.
    fn drive(&self, cell: usize) -> f64 {
        let weakened = self.ground.weakening(cell) * self.state.thickness[cell].abs();
        self.ground.exchanged(self.step, cell) + self.state.unstable[cell] + weakened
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
        self.form.is_dry(self.state.thickness[cell], self.ground.epsilon)
    }

    pub fn is_critical(&self, cell: usize) -> bool {
        let corners = &self.state.directions[cell][..self.ground.mesh.corners()];
        !self.is_dry(cell) && corners.iter().any(|&z| dot(z, z) > CRITICAL * CRITICAL)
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

    /// The cells that are poured on or last moved, and those that the front may reach: `margin`
    /// times as far as it is expected to.
    ///
    /// A pile that cannot stand needs the whole mesh. A rim on both sides of its cliff would
    /// hold the surface steeper than it can be, and the step would have no solution.
    pub fn predict(&self, margin: f64) -> ActiveSet {
        if self.ground.needs_every_cell()
            || self.state.unstable.iter().any(|&unstable| unstable > 0.0)
        {
            return ActiveSet::full(self.ground);
        }
        let mut active = ActiveSet::empty(self.ground);
        let cells = 0..self.ground.mesh.cell_count();
        let seeds: Vec<_> =
            cells.filter(|&cell| self.drive(cell) > 0.0 || self.moved(cell)).collect();
        let advance = if self.scales.warm { self.last_advance(&seeds) } else { self.toe(&seeds) };
        self.grow(&mut active, seeds, (margin * advance).min(self.scales.cone));
        active
    }

    /// How far a front advances if the flux stays as it is: the greatest rise over k0.
    fn last_advance(&self, cells: &[usize]) -> f64 {
        let mesh = &*self.ground.mesh;
        let rise = |&cell: &usize| {
            let outflow: f64 = rt0::outflows(mesh, &self.state.flux, cell).iter().sum();
            let rise =
                self.ground.poured(self.step, cell) - self.step.tau * outflow / mesh.measure(cell);
            if self.ground.signed { rise.abs() } else { rise }
        };
        cells.iter().map(rise).fold(0.0, f64::max) / self.ground.repose
    }

    /// How far a first step's sand reaches. The volume V that lands on critical slopes slides
    /// off them, and makes a wedge √(2V/(k0·L)) wide along their foot, of length L.
    fn toe(&self, cells: &[usize]) -> f64 {
        let mesh = &*self.ground.mesh;
        let (mut volume, mut area) = (0.0, 0.0);
        for &cell in cells.iter().filter(|&&cell| self.is_critical(cell)) {
            volume += self.drive(cell) * mesh.measure(cell);
            area += mesh.measure(cell);
        }
        let foot = if mesh.dim() == 1 { 2.0 } else { 2.0 * (PI * area).sqrt() };
        let wedge =
            if area > 0.0 { (2.0 * volume / (self.ground.repose * foot)).sqrt() } else { 0.0 };
        wedge.max(self.scales.advance)
    }

    pub fn grow(
        &self,
        active: &mut ActiveSet,
        seeds: impl IntoIterator<Item = usize>,
        distance: f64,
    ) {
        active.grow(self.ground, seeds, distance, |cell| self.is_critical(cell));
    }
}
