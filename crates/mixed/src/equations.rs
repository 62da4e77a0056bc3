//! The equations of one step, and their derivative.

use ndarray::{Array1, Array2, Array3, Zip};
use sandflux_nonlinearity::vector::{add_scaled, dot, norm, project_onto_ball, scale};
use sandflux_nonlinearity::{Place, SlopeBound, Smoothed};
use sandflux_scheme::Point;
use sandflux_spaces::{Scalar, Vector};

use crate::discretization::Discretization;

/// One step of (Q_B,r), as equations for the flux alone.
///
/// The balance of volume gives the thickness d = W − w0 = g − τ·div Q, where g = dⁿ⁻¹ + τ·Pʰfⁿ.
/// The paper puts this into the law of the flux, which leaves R(Q) = 0 with
///
/// ```text
/// R(Q)·v = (M_ε(d)·|Q|^(r−2)·Q, v)ʰ + (∇w0, v) − (d, div v).
/// ```
///
/// The term in w0 is the paper's −(w0, div v), integrated by parts. In this form an open boundary
/// has W = w0 whatever w0 is there, and an altitude costs no accuracy.
///
/// The k0 in M_ε is the repose at the node, at the end of the step, and at the height w0 + d.
pub struct Equations<'a> {
    /// The spaces and the support.
    pub discretization: &'a Discretization,
    tau: f64,
    /// The time at the end of the step.
    time: f64,
    /// g at each node.
    predicted: Array2<Scalar>,
}

impl<'a> Equations<'a> {
    /// The step of length τ in which the thickness would become `predicted`, g, if no sand moved.
    pub fn new(discretization: &'a Discretization, predicted: &Array1<f64>, tau: f64) -> Self {
        let predicted = discretization.surface.interpolate(predicted);
        Self { discretization, tau, time: discretization.clock.time(), predicted }
    }

    /// Sets the time at which the repose is taken. Without this, it is the end of the step that the
    /// program has asked for.
    #[must_use]
    pub fn ending_at(self, time: f64) -> Self {
        Self { time, ..self }
    }

    /// The equations at a flux Q, with |Q| smoothed to n = √(|Q|² + μ²) for some μ > 0.
    pub fn at(&self, flux: &Array1<f64>, mu: f64) -> Linearization<'a> {
        let Discretization { law, bound: shape, .. } = self.discretization;
        let local =
            |q: &Vector, g: &Scalar, &support_gradient: &Point, site: &(Place, f64), &epsilon| {
                let (&(place, support), support_slope) = (site, norm(support_gradient));
                let thickness = g.value - self.tau * q.divergence;
                let repose = law.repose_at(place, self.time, support + thickness);
                let regularized = |sharp| shape.at(sharp, thickness, epsilon);
                let (bound, by_film) = regularized(SlopeBound::new(repose.slope, support_slope));
                let by_repose = repose.chain(support_slope, |sharp| regularized(sharp).0);
                let law = law.smoothed(q.value, mu, bound);
                let bound_derivative = (by_film + by_repose) * law.sliding();
                Local { thickness, support_gradient, bound, bound_derivative, law }
            };
        let nodes = Zip::from(&self.discretization.flux.interpolate(flux))
            .and(&self.predicted)
            .and(&self.discretization.support_gradient)
            .and(&self.discretization.sites)
            .and(&self.discretization.epsilons)
            .map_collect(local);
        Linearization { discretization: self.discretization, tau: self.tau, nodes }
    }
}

/// What the forms need at one node of the rule.
#[derive(Clone, Copy)]
struct Local {
    /// d.
    thickness: f64,
    /// G, for which (G, v)ʰ = (∇w0, v).
    support_gradient: Point,
    /// M_ε(d).
    bound: f64,
    /// M_ε′(d); zero where the flux is diffusion alone, which M does not affect.
    bound_derivative: f64,
    /// The gain n^(r−1) and the direction u = Q/n, whose product stands for |Q|^(r−2)·Q.
    law: Smoothed,
}

/// The equations of a step at one flux.
///
/// The primal-dual Newton method keeps a direction z at each node, with |z| ≤ 1, that stands for
/// u = Q/n. With z = u, as [`directions`](Self::directions) gives it, these are the exact residual
/// and Jacobian.
pub struct Linearization<'a> {
    discretization: &'a Discretization,
    tau: f64,
    nodes: Array2<Local>,
}

impl Linearization<'_> {
    /// u = Q/n at each node.
    pub fn directions(&self) -> Array2<Point> {
        self.nodes.map(|local| local.law.direction())
    }

    /// R·v = (M·n^(r−1)·z + G, v)ʰ − (d, div v), for each basis function v.
    pub fn residual(&self, z: &Array2<Point>) -> Array1<f64> {
        self.discretization.flux.linear(|v, node| {
            let Local { thickness, support_gradient, bound, law, .. } = self.nodes[node];
            let force = add_scaled(support_gradient, bound * law.gain(), z[node]);
            dot(force, v.value) - thickness * v.divergence
        })
    }

    /// The element matrices of
    ///
    /// ```text
    /// (M·H·dQ, v)ʰ − τ·(M′·div dQ·n^(r−1)·z, v)ʰ + τ·(div dQ, div v),
    /// ```
    ///
    /// where H = n^(r−2)·(I − (2 − r)·(z uᵀ + u zᵀ)/2) is the derivative of the law.
    pub fn jacobian(&self, z: &Array2<Point>) -> Array3<f64> {
        self.discretization.flux.bilinear_in_turn(|dq, node| {
            let Local { bound, bound_derivative, law, .. } = self.nodes[node];
            let rise = -self.tau * dq.divergence;
            let turn = scale(bound, law.tangent(z[node], dq.value));
            let force = add_scaled(turn, bound_derivative * rise * law.gain(), z[node]);
            move |v: Vector| dot(force, v.value) - rise * v.divergence
        })
    }

    /// Newton's step for the directions, u + (I − (z uᵀ + u zᵀ)/2)·dQ/n, projected on to |z| ≤ 1.
    pub fn next_directions(&self, z: &Array2<Point>, change: &Array1<f64>) -> Array2<Point> {
        let next = |local: &Local, &z: &Point, dq: &Vector| {
            project_onto_ball(local.law.next_direction(z, dq.value), 1.0)
        };
        let change = self.discretization.flux.interpolate(change);
        Zip::from(&self.nodes).and(z).and(&change).map_collect(next)
    }

    /// The greatest excess of the discrete slope M·n^(r−1)·|z| over M, which needs r > 1.
    pub fn slope_excess(&self, z: &Array2<Point>) -> f64 {
        let excess = |local: &Local, &z| local.bound * (local.law.gain() * norm(z) - 1.0);
        self.nodes.iter().zip(z).map(|(local, z)| excess(local, z)).fold(0.0, f64::max)
    }
}
