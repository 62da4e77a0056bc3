//! What the solver of a step takes as given: the mesh, the support, the boundary and the material.

use std::sync::Arc;

use sandflux_nonlinearity::vector::{add_scaled, norm};
use sandflux_nonlinearity::{Law, LocalRepose, Place, SlopeBound, layer};
use sandflux_scheme::{Boundary, Error, Mesh, Setup, Step};
use sandflux_spaces::p1;

/// Up to this r − 1, the law's departure from r = 1 moves less than a solver resolves.
const CREEP: f64 = 1e-6;
/// Sand that is thinner than this share of its ε does not feel it.
const TRACE: f64 = 1e-2;

/// A [`Setup`] in the form that solvers use.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Ground {
    /// The mesh.
    pub mesh: Arc<Mesh>,
    /// πʰw0, at the vertices.
    pub support: Vec<f64>,
    /// |∇πʰw0| on each cell.
    pub slopes: Vec<f64>,
    /// The condition on each facet.
    pub boundary: Vec<Boundary>,
    /// The slope of repose k0, or a typical value if it varies.
    pub repose: f64,
    /// The law of the flux.
    pub law: Law,
    /// Whether the thickness may be negative.
    pub signed: bool,
    /// Whether the steps are long ones towards a steady state.
    pub steady: bool,
    /// The setup's ε. Without one it is k0·h/2, and a steep cell may have a greater one of its own.
    pub epsilon: f64,
    /// The ε that makes the Péclet number 2 on each cell; empty if one ε serves for all.
    films: Vec<f64>,
    /// The least repose on each cell; empty if none has one.
    least_reposes: Vec<f64>,
    /// The time at the end of the present step.
    time: f64,
    /// If the repose varies, its value on each cell at that time, under the last step's surface.
    reposes: Vec<f64>,
    /// If it varies in time, the share by which it falls on each cell during the step.
    weakening: Vec<f64>,
}

impl Ground {
    /// The ground of a setup.
    pub fn new(setup: &Setup) -> Self {
        let mesh = &setup.mesh;
        let slopes =
            (0..mesh.cell_count()).map(|cell| norm(p1::gradient(mesh, &setup.support, cell)));
        let mut ground = Self {
            mesh: Arc::clone(mesh),
            support: setup.support.clone(),
            slopes: slopes.collect(),
            boundary: setup.boundary.clone(),
            repose: setup.repose,
            law: setup.law(),
            signed: setup.signed,
            steady: setup.steady,
            epsilon: setup.epsilon.unwrap_or(0.0),
            films: Vec::new(),
            least_reposes: Vec::new(),
            time: 0.0,
            reposes: Vec::new(),
            weakening: Vec::new(),
        };
        ground.move_to(0.0, &|cell| p1::cell_mean(mesh, &setup.initial, cell));
        if setup.epsilon.is_none() {
            ground.epsilon = layer::default_epsilon(0.0, ground.repose * ground.mean_width());
            if ground.layer() > 0.0 {
                let film = |cell| layer::default_epsilon(ground.cell_layer(cell), 0.0);
                ground.films = (0..mesh.cell_count()).map(film).collect();
            }
        }
        ground
    }

    /// Gives every cell this ε.
    pub fn set_epsilon(&mut self, epsilon: f64) {
        self.epsilon = epsilon;
        self.films.clear();
    }

    /// Gives the cells of each connected steep slope the greatest of their own ε. A step in the
    /// support is no part of a slope.
    pub fn share_epsilon(&mut self, steps: &[usize]) {
        let Self { mesh, films, .. } = self;
        let mut is_waiting: Vec<bool> = films.iter().map(|&film| film > 0.0).collect();
        for &step in steps.iter().filter(|_| !films.is_empty()) {
            is_waiting[step] = false;
        }
        for first in 0..films.len() {
            let mut slope = Vec::from_iter(std::mem::take(&mut is_waiting[first]).then_some(first));
            let mut done = 0;
            while let Some(&cell) = slope.get(done) {
                done += 1;
                let facets = mesh.cell_facets(cell).iter();
                let beside = facets.filter_map(|&facet| mesh.across(cell, facet as usize));
                slope.extend(beside.filter(|&other| std::mem::take(&mut is_waiting[other])));
            }
            let greatest = slope.iter().map(|&cell| films[cell]).fold(0.0, f64::max);
            slope.iter().for_each(|&cell| films[cell] = greatest);
        }
    }

    /// The ε of a cell.
    #[inline]
    pub fn epsilon_at(&self, cell: usize) -> f64 {
        self.films.get(cell).map_or(self.epsilon, |film| film.max(self.epsilon))
    }

    /// The greatest ε of the cells that have sand, given the mean thickness of each.
    pub fn epsilon_under(&self, thickness: impl Fn(usize) -> f64) -> f64 {
        let has_sand = |&cell: &usize| thickness(cell).abs() > TRACE * self.films[cell];
        let reached = (0..self.films.len()).filter(has_sand);
        reached.map(|cell| self.films[cell]).fold(self.epsilon, f64::max)
    }

    /// Keeps the repose of each cell from falling below a value of its own.
    pub fn set_least_reposes(&mut self, least: Vec<f64>) {
        self.least_reposes = least;
    }

    /// Brings the repose to the end of a step, given the mean thickness of each cell before it.
    pub fn begin(&mut self, step: &Step<'_>, thickness: impl Fn(usize) -> f64) {
        let mut before = Vec::new();
        if self.law.depends_on_time() {
            self.move_to(step.time, &thickness);
            before = std::mem::take(&mut self.reposes);
        }
        self.move_to(step.time + step.tau, &thickness);
        let fall = |(before, after): (&f64, &f64)| (1.0 - after / before).max(0.0);
        self.weakening = before.iter().zip(&self.reposes).map(fall).collect();
    }

    fn move_to(&mut self, time: f64, thickness: &dyn Fn(usize) -> f64) {
        self.time = time;
        if self.law.varying_repose.is_some() {
            let repose = |cell| self.repose_at(cell, thickness(cell)).slope;
            self.reposes = (0..self.mesh.cell_count()).map(repose).collect();
        }
    }

    /// The repose at a cell's centre at the end of the step, under a mean thickness of sand.
    pub fn repose_at(&self, cell: usize, thickness: f64) -> LocalRepose {
        let place = Place { cell, point: self.mesh.centre(cell) };
        let surface = p1::cell_mean(&self.mesh, &self.support, cell) + thickness;
        let repose = self.law.repose_at(place, self.time, surface);
        match self.least_reposes.get(cell) {
            Some(&least) if least > repose.slope => LocalRepose::new(least, 0.0),
            _ => repose,
        }
    }

    /// The share of a cell's sand that may fall because the repose does so during the step.
    #[inline]
    pub fn weakening(&self, cell: usize) -> f64 {
        self.weakening.get(cell).copied().unwrap_or(0.0)
    }

    /// For a scheme that needs ε > 0. On a support that is nowhere steep, where ε has
    /// no effect, a zero is replaced.
    ///
    /// # Errors
    /// [`Error::Invalid`] if ε is zero and the support is steep.
    pub fn require_epsilon(&mut self) -> Result<(), Error> {
        if self.epsilon > 0.0 {
            return Ok(());
        }
        if self.layer() > 0.0 {
            return Err(Error::Invalid(
                "on a support steeper than the sand this scheme needs `epsilon` above 0".into(),
            ));
        }
        self.epsilon = self.repose * self.mean_width();
        Ok(())
    }

    /// The slope bound on a cell. A repose that depends on the surface is that before the step.
    #[inline]
    pub fn bound(&self, cell: usize) -> SlopeBound {
        let repose = self.reposes.get(cell).copied().unwrap_or(self.repose);
        self.bound_with(cell, self.least_reposes.get(cell).map_or(repose, |k| k.max(repose)))
    }

    #[inline]
    fn bound_with(&self, cell: usize, repose: f64) -> SlopeBound {
        let film = self.films.get(cell).copied().unwrap_or(0.0);
        SlopeBound::new(repose, self.slopes[cell]).with_film(film)
    }

    /// The slope bound on a cell under this thickness.
    #[inline]
    pub fn bound_under(&self, cell: usize, thickness: f64) -> SlopeBound {
        if !self.law.depends_on_surface() {
            return self.bound(cell);
        }
        self.bound_with(cell, self.repose_at(cell, thickness).slope)
    }

    /// A cell's size h: its length, or the h of a mesh of such triangles.
    #[inline]
    pub fn width(&self, cell: usize) -> f64 {
        self.mesh.width(cell)
    }

    /// The size h of a cell of mean measure.
    pub fn mean_width(&self) -> f64 {
        self.mesh.mean_width()
    }

    /// (k1 − k0)·h on a cell. Its ratio to ε is the cell Péclet number.
    fn cell_layer(&self, cell: usize) -> f64 {
        self.bound(cell).steepness() * self.width(cell)
    }

    /// The greatest (k1 − k0)·h.
    pub fn layer(&self) -> f64 {
        (0..self.mesh.cell_count()).map(|cell| self.cell_layer(cell)).fold(0.0, f64::max)
    }

    /// The Péclet number of a cell.
    pub fn peclet(&self, cell: usize) -> f64 {
        self.cell_layer(cell) / self.epsilon_at(cell)
    }

    /// Whether sand flows on every slope, and none is at rest: by diffusion, or since r is above 1.
    pub fn creeps(&self) -> bool {
        self.law.power.exponent() - 1.0 > CREEP || self.law.diffusion > 0.0
    }

    /// Whether sand may start to move anywhere, so that no active set can be foretold.
    pub fn needs_every_cell(&self) -> bool {
        self.creeps() || self.steady || self.law.depends_on_time()
    }

    /// The length of the diagonal of the box round the mesh.
    pub fn size(&self) -> f64 {
        let [low, high] = self.mesh.bounds();
        norm(add_scaled(high, -1.0, low))
    }

    /// The mean thickness that a step's source adds to a cell, τ·Pʰfⁿ.
    #[inline]
    pub fn poured(&self, step: &Step<'_>, cell: usize) -> f64 {
        let moments = &step.source[cell * self.mesh.corners()..][..self.mesh.corners()];
        step.tau * moments.iter().sum::<f64>() / self.mesh.measure(cell)
    }

    /// The mean thickness that a step's source adds to a cell or takes from it, τ·Pʰ|fⁿ|.
    #[inline]
    pub fn exchanged(&self, step: &Step<'_>, cell: usize) -> f64 {
        let moments = &step.source[cell * self.mesh.corners()..][..self.mesh.corners()];
        step.tau * moments.iter().map(|moment| moment.abs()).sum::<f64>() / self.mesh.measure(cell)
    }

    /// What a user can change when a scheme with the paper's M_ε fails to converge.
    pub fn advice(&self) -> String {
        let advice = layer::advice(self.layer(), self.epsilon).filter(|_| self.films.is_empty());
        advice.unwrap_or("raise the option `max_iterations` or `tolerance`".into())
    }
}
