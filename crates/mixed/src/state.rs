//! The state between steps, and the way from one to the next. It is the same code for every pair.

use ndarray::{Array1, Axis};
use sandflux_nonlinearity::vector::norm;
use sandflux_scheme::{Error, Location, Setup, StepReport};
use sandflux_stepping::{self as stepping, ActiveSet, CRITICAL, Ground};

use crate::discretization::Discretization;
use crate::equations::Equations;
use crate::newton::{End, Iterate, Newton, Scales, Solved};
use crate::patch::Patch;
use crate::settings::Settings;
use crate::{output, support};

/// Sand has moved where its flux was over this many times the last μ.
const MOVED: f64 = 1e3;
/// Diffusion smooths the law itself, so μ need only fall to this share of ν·k0.
const UNDER_DIFFUSION: f64 = 1e-5;
/// Sand that is thinner than this share of k0·h, or of its ε, does not count.
const TRACE: f64 = 1e-2;

pub(crate) struct State {
    pub discretization: Discretization,
    settings: Settings,
    ground: Ground,
    /// The cells in which the support jumps, if the surface is not constant on cells.
    steps: Vec<usize>,
    pub thickness: Array1<f64>,
    pub iterate: Iterate,
}

impl State {
    pub fn new(setup: &Setup, discretization: Discretization) -> Result<Self, Error> {
        let Discretization { flux, surface, .. } = &discretization;
        let initial = |cell, at| Location::Vertex.evaluate(&setup.mesh, &setup.initial, cell, at);
        Ok(Self {
            settings: Settings::new(setup)?,
            ground: Ground::new(setup),
            steps: match surface.space().element().degree() {
                0 => Vec::new(),
                _ => setup.steps_in_support(),
            },
            thickness: support::project(surface.space(), 1, &initial)?,
            iterate: Iterate {
                flux: flux.space().zeros(),
                directions: flux.sample(|_, _| [0.0; 2]),
            },
            discretization,
        })
    }

    /// Solves a step that ends at `time`, on an active set that grows until no sand leaves it.
    pub fn advance(
        &mut self,
        time: f64,
        predicted: &Array1<f64>,
        tau: f64,
    ) -> Result<StepReport, Error> {
        let scales = self.scales(predicted, tau);
        let (mut active, mut reach) = self.predict(predicted, tau, scales);
        let mut newton = Newton::new(&self.settings, scales);
        let mut iterate = self.iterate.clone();
        let mut thickness = predicted.clone();
        let solved = loop {
            let cells: Vec<usize> = active.cells().collect();
            if cells.is_empty() {
                iterate.flux.fill(0.0);
                break Solved::default();
            }
            let patch = Patch::new(
                &self.discretization,
                cells,
                |rim| Equations::new(rim, predicted, tau).ending_at(time),
                &iterate.directions,
                scales.last_mu,
            );
            let equations = Equations::new(&patch.discretization, predicted, tau).ending_at(time);
            let mut own = iterate.on(&patch);
            let end = newton.solve(&equations, &patch, &mut own)?;
            iterate.take(own, &patch);
            match end.ok_or_else(|| self.unsolved())? {
                End::Solved(solved) => {
                    // The thickness comes from the flux, so the volume balances to rounding.
                    patch.confine(&mut iterate.flux);
                    thickness.scaled_add(-tau, &patch.discretization.divergence(&iterate.flux)?);
                    break solved;
                }
                End::Reached(cells) => {
                    active.grow(&self.ground, cells, reach, |cell| self.is_critical(cell));
                    reach *= 2.0;
                }
            }
        };
        let epsilon = self.epsilon_under(&thickness)?;
        let [leaving, entering] = output::crossing(&self.discretization, &iterate.flux);
        let mut report = StepReport::new(newton.iterations, tau * leaving, tau * entering);
        report.residual = solved.residual;
        report.slope_excess = solved.slope_excess;
        report.epsilon = epsilon;
        self.thickness = thickness;
        self.iterate = iterate;
        Ok(report)
    }

    /// The greatest ε under the sand. Refuses sand on a step: a surface that varies within that
    /// cell cannot thin to nothing at the brink, and holds back too much.
    fn epsilon_under(&self, thickness: &Array1<f64>) -> Result<f64, Error> {
        let Discretization { surface, epsilons, epsilon: greatest, .. } = &self.discretization;
        let least = epsilons.iter().copied().fold(*greatest, f64::min);
        if least == *greatest && self.steps.is_empty() {
            return Ok(least);
        }
        let trace = TRACE * self.ground.repose * self.ground.mean_width();
        let depths = surface.interpolate(thickness);
        let is_over = |cell: usize, least| depths.row(cell).iter().any(|d| d.value.abs() > least);
        if let Some(&step) = self.steps.iter().find(|&&cell| is_over(cell, trace)) {
            let centre = &self.ground.mesh.centre(step)[..self.ground.mesh.dim()];
            return Err(Error::Invalid(format!(
                "sand reaches a step in the support near {centre:.4?}, and this scheme would hold \
                 too much of it back; use the scheme \"rt0\", or make the step a ramp several \
                 cells wide"
            )));
        }
        let own = epsilons.column(0).into_iter().enumerate();
        let reached = own.filter(|&(cell, epsilon)| is_over(cell, TRACE * epsilon));
        Ok(reached.map(|(_, &epsilon)| epsilon).fold(least, f64::max))
    }

    fn unsolved(&self) -> Error {
        let (iterations, advice) = (self.settings.max_iterations, self.discretization.advice());
        let reason =
            format!("Newton's method did not converge in {iterations} iterations; {advice}");
        Error::NotConverged { iterations, reason }
    }

    /// The cells that are poured on or last moved, and those that the front may reach; and how far
    /// that is.
    fn predict(&self, predicted: &Array1<f64>, tau: f64, scales: Scales) -> (ActiveSet, f64) {
        if self.ground.needs_every_cell() || !self.is_settled() {
            return (ActiveSet::full(&self.ground), 0.0);
        }
        let Discretization { flux, surface, .. } = &self.discretization;
        let poured = surface.interpolate(&(predicted - &self.thickness));
        let poured = poured.fold_axis(Axis(1), 0.0, |most, depth| depth.value.abs().max(*most));
        let least = MOVED * scales.last_mu;
        let moved = flux.interpolate(&self.iterate.flux);
        let moved = moved.fold_axis(Axis(1), false, |&moved, q| moved || norm(q.value) > least);
        let reach =
            stepping::Scales::estimate(&self.ground, tau, |cell| (poured[cell], moved[cell]))
                .advance;
        let seeds = (0..poured.len()).filter(|&cell| poured[cell] > 0.0 || moved[cell]);
        let mut active = ActiveSet::empty(&self.ground);
        active.grow(&self.ground, seeds, reach, |cell| self.is_critical(cell));
        (active, reach.max(2.0 * self.ground.mean_width()))
    }

    /// Whether the directions satisfy the equations wherever no sand moves. Before the first solve
    /// they are zero, which does so only on level, bare ground.
    fn is_settled(&self) -> bool {
        let is_level = self.discretization.support_gradient.iter().all(|&slope| slope == [0.0; 2]);
        let is_bare = self.thickness.iter().all(|&depth| depth == 0.0);
        (is_level && is_bare) || self.iterate.directions.iter().any(|&z| z != [0.0; 2])
    }

    fn is_critical(&self, cell: usize) -> bool {
        self.iterate.directions.row(cell).iter().any(|&z| norm(z) > CRITICAL)
    }

    /// The typical flux is a volume per time and per width of the domain. That volume is the
    /// step's sand; without any, it is the pile's, or one cell's if that is more.
    fn scales(&self, predicted: &Array1<f64>, tau: f64) -> Scales {
        let (Discretization { surface, repose, law, .. }, mesh) =
            (&self.discretization, self.discretization.mesh());
        let volume = |thickness: &Array1<f64>| {
            let depth = surface.interpolate(thickness);
            surface.integral(|node| depth[node].value.abs())
        };
        let cell = mesh.total_measure() / mesh.cell_count() as f64;
        let h = mesh.mean_width();
        let (poured, pile) = (volume(&(predicted - &self.thickness)), volume(predicted));
        let pile = pile.max(repose * h * cell);
        let moving = if poured > 1e-12 * pile { poured } else { pile };
        let breadth = if mesh.dim() == 1 { 1.0 } else { mesh.total_measure().sqrt() };
        let at_rest = self.iterate.flux.iter().all(|&value| value == 0.0);
        let first = if at_rest { pile.max(moving) } else { self.settings.warm_mu * moving };
        let flux = moving / (tau * breadth);
        let last_mu = (self.settings.last_mu * flux).max(UNDER_DIFFUSION * law.diffusion * repose);
        Scales {
            flux,
            first_mu: (first / (tau * breadth)).max(last_mu),
            last_mu,
            least_transport: moving * h / tau,
            divergence: repose * h / tau,
        }
    }
}

impl Iterate {
    /// The part of it that lies on a patch.
    fn on(&self, patch: &Patch) -> Self {
        let mut flux = self.flux.clone();
        patch.confine(&mut flux);
        Self { flux, directions: self.directions.select(Axis(0), &patch.cells) }
    }

    /// Takes the flux and the directions of such a part.
    fn take(&mut self, part: Self, patch: &Patch) {
        for (&cell, directions) in patch.cells.iter().zip(part.directions.rows()) {
            self.directions.row_mut(cell).assign(&directions);
        }
        self.flux = part.flux;
    }
}
