//! The paper's augmented Lagrangian iteration, ALG2, with its stopping test.

use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, norm, project_onto_ball, scale};
use sandflux_scheme::Error;
use sandflux_stepping::{Ground, Scales};

use crate::elements::{ActiveMesh, Elements};
use crate::problem::{Outcome, StepProblem};
use crate::settings::Settings;

/// The linear problem of step (i), factored anew only when τ or ρ changes.
pub(crate) struct Alg2 {
    patch: ActiveMesh,
    factored: Option<(f64, f64)>,
}

impl Alg2 {
    pub fn new(ground: &Ground, elements: &Elements) -> Self {
        Self { patch: ActiveMesh::new(ground, elements, 0..elements.cells.len()), factored: None }
    }

    /// Near the paper's 1 on its flat case and 0.05 on its off-centre cone.
    pub fn default_rho(ground: &Ground, scales: Scales) -> f64 {
        scales.flux / ground.repose * if ground.layer() > 0.0 { 0.09 } else { 0.6 }
    }

    /// Iterates until the relative L¹ changes of W and of φ, which `split` holds,
    /// are below their tolerances.
    pub fn solve(
        &mut self,
        problem: &StepProblem<'_>,
        settings: &Settings,
        rho: f64,
        gradient_tolerance: f64,
        split: &mut [Vector],
    ) -> Result<(Outcome, u64), Error> {
        let (ground, tau) = (problem.ground, problem.step.tau);
        self.factor(tau, rho)?;
        let patch = &mut self.patch;
        let inertia: Vec<f64> = patch
            .restrict(&problem.load)
            .iter()
            .zip(&patch.mass)
            .map(|(load, mass)| mass * load / tau)
            .collect();
        let support = support_at_unknowns(ground, patch);
        let (mut flux, mut thickness) =
            (problem.state.flux.clone(), patch.restrict(&problem.state.thickness));
        // The flux with which step (i) balances; it is Q at convergence.
        let mut balancing = vec![[0.0; 2]; flux.len()];
        let mut next = inertia.clone();
        let mut changes = [f64::MAX; 2];
        for iterations in
            (1..=settings.max_iterations).take_while(|_| !settings.cancel.is_cancelled())
        {
            next.copy_from_slice(&inertia);
            for (element, &cell) in patch.elements.iter().zip(&patch.cells) {
                element.scatter(
                    add_scaled(
                        flux[cell],
                        rho,
                        add_scaled(split[cell], -1.0, element.support_slope),
                    ),
                    &mut next,
                );
            }
            patch.solver.solve(&mut next);
            let (mut moved, mut size) = ([0.0; 2], [0.0; 2]);
            for (((new, old), mass), support) in
                next.iter().zip(&thickness).zip(&patch.mass).zip(&support)
            {
                moved[0] += mass * (new - old).abs();
                size[0] += mass * (support + new).abs();
            }
            std::mem::swap(&mut thickness, &mut next);
            for (element, &cell) in patch.elements.iter().zip(&patch.cells) {
                let trial = add_scaled(element.slope(&thickness), -1.0 / rho, flux[cell]);
                let bound =
                    ground.bound(cell).regularized(element.mean(&thickness), ground.epsilon);
                let projected = project_onto_ball(trial, radius(ground, bound, norm(trial), rho));
                balancing[cell] = scale(rho, add_scaled(split[cell], -1.0, trial));
                flux[cell] = scale(rho, add_scaled(projected, -1.0, trial));
                moved[1] += element.measure * norm(add_scaled(projected, -1.0, split[cell]));
                size[1] += element.measure * norm(projected);
                split[cell] = projected;
            }
            changes = [0, 1].map(|k| moved[k] / size[k].max(f64::MIN_POSITIVE));
            tracing::trace!(iterations, surface = changes[0], gradient = changes[1], "alg2");
            if changes[0] < settings.tolerance && changes[1] < gradient_tolerance {
                return Ok((Outcome { flux, ..problem.transport(balancing) }, iterations));
            }
        }
        let reason = format!(
            "alg2's surface still changed by {:.1e} after {} iterations; use the default solver or another `rho`, or {}",
            changes[0],
            settings.max_iterations,
            ground.advice()
        );
        Err(Error::NotConverged { iterations: settings.max_iterations, reason })
    }

    fn factor(&mut self, tau: f64, rho: f64) -> Result<(), Error> {
        if self.factored.take() != Some((tau, rho)) {
            let blocks = self.patch.elements.iter().map(|element| {
                let (gradients, weight) = (element.gradients, rho * element.measure);
                let mut block = gradients.map(|a| gradients.map(|b| weight * dot(a, b)));
                for (i, mass) in self.patch.diagonal(element, tau).into_iter().enumerate() {
                    block[i][i] += mass;
                }
                block
            });
            let blocks: Vec<_> = blocks.collect();
            self.patch.solver.factor(&blocks).map_err(|error| Error::Broken(error.to_string()))?;
        }
        self.factored = Some((tau, rho));
        Ok(())
    }
}

/// The support near each unknown, from the mean height of the boundary, which is
/// the paper's zero. It weighs the stopping test, so a datum must not loosen that.
fn support_at_unknowns(ground: &Ground, patch: &ActiveMesh) -> Vec<f64> {
    let mesh = &*ground.mesh;
    let heights = mesh
        .boundary_facets()
        .map(|facet| sandflux_spaces::p1::facet_mean(mesh, &ground.support, facet));
    let datum = heights.sum::<f64>() / mesh.boundary_facets().count() as f64;
    let mut support = vec![0.0; patch.nodes.len()];
    for (element, &cell) in patch.elements.iter().zip(&patch.cells) {
        let height = sandflux_spaces::p1::cell_mean(mesh, &ground.support, cell) - datum;
        for unknown in element.present() {
            support[unknown] += element.share * element.measure * height / patch.mass[unknown];
        }
    }
    support
}

/// The size of φ in step (ii), for a trial gradient of size `trial`: M at r = 1, and
/// otherwise M·x^(r−1), where the flux x solves M·x^(r−1) + x/ρ = `trial`.
#[inline]
fn radius(ground: &Ground, bound: f64, trial: f64, rho: f64) -> f64 {
    if !ground.creeps() {
        return bound;
    }
    let excess = ground.law.power.exponent() - 1.0;
    // The left side is convex in ln x, so Newton's method falls monotonically from above.
    let mut x = (rho * trial).min((trial / bound).powf(1.0 / excess));
    while x > f64::MIN_POSITIVE {
        let friction = bound * ground.law.power.gain(x);
        let fall = (friction + x / rho - trial) / (excess * friction + x / rho);
        if fall <= 1e-9 {
            break;
        }
        x *= (-fall).exp();
    }
    trial - x / rho
}
