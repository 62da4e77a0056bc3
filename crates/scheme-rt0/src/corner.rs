//! The flux law at the corners of a cell, linearized for either solver.

use sandflux_linalg::Block;
use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, project_onto_ball, scale};
use sandflux_nonlinearity::{PowerLaw, Smoothed};

use crate::region::Cell;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linearization {
    /// Primal-dual Newton on the law smoothed by μ.
    Newton,
    /// The paper's: M lagged, and the law's secant smoothed by μ.
    Picard,
}

/// The law at one corner.
pub(crate) struct Corner {
    flux: Vector,
    /// The value of |q|^(r−2)·q that the residual uses.
    pub law: Vector,
    smoothed: Smoothed,
    linearization: Linearization,
}

impl Corner {
    #[inline(always)]
    pub fn new(power: PowerLaw, linearization: Linearization, flux: Vector, mu: f64) -> Self {
        let smoothed = power.smoothed(flux, mu);
        let law = match linearization {
            Linearization::Newton => scale(smoothed.gain(), smoothed.direction()),
            Linearization::Picard => power.gradient(flux),
        };
        Self { flux, law, smoothed, linearization }
    }

    /// The law with the direction z in place of q/|q|.
    #[inline(always)]
    pub fn dual(&self, z: Vector) -> Vector {
        scale(self.smoothed.gain(), z)
    }

    #[inline(always)]
    fn tangent(&self, z: Vector, change: Vector) -> Vector {
        match self.linearization {
            Linearization::Newton => self.smoothed.tangent(z, change),
            Linearization::Picard => scale(self.smoothed.viscosity(), change),
        }
    }

    /// min(|q/n − z|, compliance·|q|)²: either z is the flux's direction, or the flux is nil.
    #[inline(always)]
    pub fn squared_misfit(&self, z: Vector, compliance: f64) -> f64 {
        let (turn, size) =
            (add_scaled(self.smoothed.direction(), -1.0, z), scale(compliance, self.flux));
        dot(turn, turn).min(dot(size, size))
    }

    /// The direction after a change in the flux.
    #[inline(always)]
    pub fn next_direction(&self, z: Vector, change: Vector) -> Vector {
        match self.linearization {
            Linearization::Newton => {
                project_onto_ball(self.smoothed.next_direction(z, change), 1.0)
            }
            Linearization::Picard => scale(
                1.0 / self.smoothed.gain(),
                add_scaled(self.law, 1.0, self.tangent(z, change)),
            ),
        }
    }

    /// Adds this corner's part of ∂aᵢ/∂Fₖ = (H·φₖ, φᵢ)ʰ, given its index j in the
    /// cell. The block stays exactly symmetric.
    #[inline(always)]
    pub fn add_stiffness(&self, cell: &Cell, j: usize, z: Vector, weight: f64, block: &mut Block) {
        let ([a, b], next, last) = (cell.arms[j], (j + 1) % 3, (j + 2) % 3);
        let (along_a, along_b, share) =
            (self.tangent(z, a), self.tangent(z, b), weight * cell.density);
        block[next][next] += share * dot(along_a, a);
        block[last][last] += share * dot(along_b, b);
        block[next][last] = share * dot(along_a, b);
        block[last][next] = block[next][last];
    }
}
