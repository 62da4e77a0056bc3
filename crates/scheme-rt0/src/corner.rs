//! The flux law at one corner of each cell of a pack, linearized for either solver.

use sandflux_nonlinearity::lanes::Lanes;
use sandflux_nonlinearity::vector::{Vector, add_scaled, dot, norm, scale};
use sandflux_nonlinearity::{PowerLaw, Smoothed};

/// A vector for each cell of a pack.
pub(crate) type Vectors = Vector<Lanes>;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linearization {
    /// Primal-dual Newton on the law smoothed by μ.
    Newton,
    /// The paper's: M lagged, and the law's secant smoothed by μ.
    Picard,
}

pub(crate) struct Corner {
    flux: Vectors,
    /// The value of |q|^(r−2)·q that the residual uses.
    pub law: Vectors,
    smoothed: Smoothed<Lanes>,
    linearization: Linearization,
}

impl Corner {
    /// A flux under `threshold` is diffusion alone.
    #[inline(always)]
    pub fn new(
        power: PowerLaw,
        linearization: Linearization,
        flux: Vectors,
        mu: f64,
        threshold: Lanes,
    ) -> Self {
        let smoothed = power.diffusive(flux, mu, threshold);
        let law = match linearization {
            Linearization::Newton => scale(smoothed.gain(), smoothed.direction()),
            Linearization::Picard => power.gradient(flux),
        };
        Self { flux, law, smoothed, linearization }
    }

    /// The law with the direction z in place of q/|q|.
    #[inline(always)]
    pub fn dual(&self, z: Vectors) -> Vectors {
        scale(self.smoothed.gain(), z)
    }

    /// The direction z where the sand slides, and zero where it only diffuses.
    #[inline(always)]
    pub fn sliding(&self, z: Vectors) -> Vectors {
        scale(self.smoothed.sliding(), z)
    }

    /// The change in the law for a change in the flux.
    #[inline(always)]
    pub fn tangent(&self, z: Vectors, change: Vectors) -> Vectors {
        match self.linearization {
            Linearization::Newton => self.smoothed.tangent(z, change),
            Linearization::Picard => scale(self.smoothed.viscosity(), change),
        }
    }

    /// min(|q/n − z|, compliance·|q|)²: either z is the flux's direction, or the flux is nil.
    #[inline(always)]
    pub fn squared_misfit(&self, z: Vectors, compliance: Lanes) -> Lanes {
        let turn = add_scaled(self.smoothed.direction(), -Lanes::ONE, z);
        let size = scale(compliance, self.flux);
        dot(turn, turn).min(dot(size, size))
    }

    /// The direction after a change in the flux.
    #[inline(always)]
    pub fn next_direction(&self, z: Vectors, change: Vectors) -> Vectors {
        match self.linearization {
            Linearization::Newton => {
                let next = self.smoothed.next_direction(z, change);
                scale(1.0 / Lanes::ONE.max(norm(next)), next)
            }
            Linearization::Picard => scale(
                1.0 / self.smoothed.gain(),
                add_scaled(self.law, Lanes::ONE, self.tangent(z, change)),
            ),
        }
    }
}
