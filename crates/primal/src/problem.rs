//! One step's problem, and how good a solution to it is.

use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, norm};
use sandflux_scheme::Step;
use sandflux_stepping::{ActiveSet, CRITICAL, Ground, Scales};

use crate::elements::Elements;

/// The share of the sand by which a step may fail to balance, node by node.
const UNBALANCED: f64 = 1e-7;

/// The solution between steps.
pub(crate) struct State {
    /// W − w0 at each node.
    pub thickness: Vec<f64>,
    /// Q on each cell.
    pub flux: Vec<Vector>,
    /// ALG2's copy φ of the gradient on each cell; empty for other solvers.
    pub split: Vec<Vector>,
    /// For a cell of an initial pile that cannot stand, the thickness that may fall.
    pub unstable: Vec<f64>,
}

pub(crate) struct StepProblem<'a> {
    pub ground: &'a Ground,
    pub elements: &'a Elements,
    pub state: &'a State,
    pub step: &'a Step<'a>,
    /// The thickness at each node if nothing moved.
    pub load: Vec<f64>,
}

/// A flux, and the thickness that it leaves.
pub(crate) struct Outcome {
    pub thickness: Vec<f64>,
    pub flux: Vec<Vector>,
    pub spilled: f64,
    pub entered: f64,
}

/// How far an outcome is from obeying the flux law.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Residuals {
    /// The greatest |∇W| − M_ε.
    pub slope_excess: f64,
    /// The greatest excess of |∇W| over M_ε·|Q|^(r−1), relative to M_ε.
    pub defect: f64,
    /// (|M_ε·|Q|^r + ∇W·Q|, 1) / (M_ε·|Q|^r, 1).
    pub gap: f64,
}

impl<'a> StepProblem<'a> {
    pub fn new(
        ground: &'a Ground,
        elements: &'a Elements,
        state: &'a State,
        step: &'a Step<'a>,
    ) -> Self {
        let mut load = elements.load(step.source);
        for ((load, mass), thickness) in load.iter_mut().zip(&elements.mass).zip(&state.thickness) {
            *load = thickness + step.tau * *load / mass;
        }
        Self { ground, elements, state, step, load }
    }

    /// |∇W| and M_ε on a cell.
    fn slope_and_bound(&self, cell: usize, thickness: &[f64]) -> (f64, f64) {
        let element = &self.elements.cells[cell];
        let mean = element.mean(thickness);
        let bound = self.ground.bound_under(cell, mean).regularized(mean, self.ground.epsilon);
        (norm(element.slope(thickness)), bound)
    }

    /// The part of a cell's flux that is not diffusion, Q + ν·∇W.
    pub fn sliding(&self, cell: usize, flux: Vector, thickness: &[f64]) -> Vector {
        let diffusion = self.ground.law.diffusion;
        if diffusion == 0.0 || flux == [0.0; 2] {
            return flux;
        }
        add_scaled(flux, diffusion, self.elements.cells[cell].gradient(thickness))
    }

    /// |∇W|/M_ε on a cell.
    pub fn steepness(&self, cell: usize, thickness: &[f64]) -> f64 {
        let (slope, bound) = self.slope_and_bound(cell, thickness);
        slope / bound
    }

    /// The scale of an error in a cell's bound: k0 times its Péclet number, kept between
    /// 1 and 10. That is what an error of k0·h in the thickness would cause.
    pub fn error_scale(&self, cell: usize) -> f64 {
        let ground = self.ground;
        let peclet = ground.peclet(cell);
        ground.repose * if peclet > 1.0 { peclet.min(10.0) } else { 1.0 }
    }

    /// The thickness that is poured on a cell, is taken from it, or may fall from it; and whether
    /// the cell's sand last moved.
    fn drive(&self, cell: usize) -> (f64, bool) {
        let mut depth = self.ground.exchanged(self.step, cell) + self.state.unstable[cell];
        if self.ground.weakening(cell) > 0.0 {
            let thickness = self.elements.cells[cell].mean(&self.state.thickness);
            depth += self.ground.weakening(cell) * thickness.abs();
        }
        (depth, self.state.flux[cell] != [0.0; 2])
    }

    pub fn scales(&self) -> Scales {
        let scales = Scales::estimate(self.ground, self.step.tau, |cell| self.drive(cell));
        if !self.ground.creeps() {
            return scales;
        }
        let last = self.state.flux.iter().map(|&flux| norm(flux)).fold(0.0, f64::max);
        let slopes =
            (0..self.state.flux.len()).map(|cell| self.steepness(cell, &self.state.thickness));
        scales.with_creep(self.ground, self.step.tau, last, slopes.fold(0.0, f64::max))
    }

    /// The cells that last moved or must move now, and those that the front may reach.
    ///
    /// Level sand under an even source only rises, and is left out once the last step
    /// shows where the fronts are. No cell outside is steeper than it may be if nothing moves.
    pub fn predict(&self, scales: Scales) -> ActiveSet {
        if self.ground.needs_every_cell() {
            return ActiveSet::full(self.ground);
        }
        let mut active = ActiveSet::empty(self.ground);
        let (before, after) = (&self.state.thickness, self.at_rest().thickness);
        let driven = |&cell: &usize| {
            let changes = self.elements.cells[cell].present().any(|n| after[n] != before[n]);
            let (depth, moved) = self.drive(cell);
            moved
                || self.state.unstable[cell] > 0.0
                || (depth > 0.0 && !scales.warm)
                || (changes && self.steepness(cell, &after) > CRITICAL)
        };
        self.grow(&mut active, (0..self.state.flux.len()).filter(driven), scales.advance);
        active
    }

    pub fn grow(
        &self,
        active: &mut ActiveSet,
        seeds: impl IntoIterator<Item = usize>,
        distance: f64,
    ) {
        active.grow(self.ground, seeds, distance, |cell| {
            self.steepness(cell, &self.state.thickness) > CRITICAL
        });
    }

    /// Moves the sand by a flux, so that the volume balances to rounding. What
    /// arrives at a fixed node crosses the boundary.
    pub fn transport(&self, flux: Vec<Vector>) -> Outcome {
        let mut inflow = vec![0.0; self.load.len()];
        for (element, &flux) in
            self.elements.cells.iter().zip(&flux).filter(|&(_, &flux)| flux != [0.0; 2])
        {
            element.scatter(flux, &mut inflow);
        }
        let mut outcome =
            Outcome { thickness: self.load.clone(), flux, spilled: 0.0, entered: 0.0 };
        for (node, thickness) in outcome.thickness.iter_mut().enumerate() {
            let mass = self.elements.mass[node];
            *thickness += self.step.tau * inflow[node] / mass;
            if self.elements.fixed[node] {
                let volume = mass * std::mem::take(thickness);
                outcome.spilled += volume.max(0.0);
                outcome.entered += (-volume).max(0.0);
            }
        }
        outcome
    }

    /// The outcome of a flux of sliding sand and of the thickness that the solver found for it, with
    /// the diffusion of that thickness. There is none unless the fluxes do leave that thickness.
    ///
    /// This is for steps in which [`transport`](Self::transport) would magnify rounding errors too
    /// much: by τ·ν/h² with diffusion, and by τ·|Q|/h² towards a steady state.
    pub fn settle(&self, mut flux: Vec<Vector>, thickness: Vec<f64>) -> Option<Outcome> {
        for (flux, element) in flux.iter_mut().zip(&self.elements.cells) {
            *flux = add_scaled(*flux, -self.ground.law.diffusion, element.gradient(&thickness));
        }
        let outcome = self.transport(flux);
        let (mut gap, mut size) = (0.0, 0.0);
        for (node, mass) in self.elements.mass.iter().enumerate() {
            gap += mass * (outcome.thickness[node] - thickness[node]).abs();
            size += mass * self.load[node].abs();
        }
        (gap <= UNBALANCED * size).then_some(Outcome { thickness, ..outcome })
    }

    /// The outcome if nothing moves.
    pub fn at_rest(&self) -> Outcome {
        self.transport(vec![[0.0; 2]; self.state.flux.len()])
    }

    /// |∇W|, M_ε and |Q|^(r−1) on a cell. A flux below `least` counts as `least`.
    pub fn law(&self, cell: usize, outcome: &Outcome, least: f64) -> (f64, f64, f64) {
        let ((slope, bound), size) =
            (self.slope_and_bound(cell, &outcome.thickness), norm(outcome.flux[cell]));
        let flows = self.ground.creeps() || size > 0.0;
        (slope, bound, if flows { self.ground.law.power.gain(size.max(least)) } else { 1.0 })
    }

    /// Judges an outcome on the whole mesh.
    pub fn judge(&self, outcome: &Outcome, least: f64) -> Residuals {
        let (mut residuals, mut work) = (Residuals::default(), 0.0);
        for (cell, (element, &flux)) in self.elements.cells.iter().zip(&outcome.flux).enumerate() {
            let (slope, bound, gain) = self.law(cell, outcome, least);
            residuals.slope_excess = residuals.slope_excess.max(slope - bound);
            residuals.defect = residuals.defect.max(slope / bound - gain);
            let sliding = self.sliding(cell, flux, &outcome.thickness);
            let friction = bound * gain * norm(sliding);
            residuals.gap += element.measure
                * (friction + dot(element.slope(&outcome.thickness), sliding)).abs();
            work += element.measure * bound * gain * norm(flux);
        }
        residuals.gap /= work.max(f64::MIN_POSITIVE);
        residuals
    }
}
