//! All that differs between the paper's scheme B and its upwind form.

use sandflux_nonlinearity::SlopeBound;
use sandflux_scheme::{Error, Setup};
use sandflux_stepping::Ground;

use crate::law::{EdgeBounds, Friction, Half, Ramp};

/// The upwind form's default ε, in units of k0·h.
const UPWIND_EPSILON: f64 = 1e-3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// The paper's: each cell has its own M_ε.
    Central,
    /// Both cells of an edge take M = k0 + (k1 − k0)·max(1 − d/ε, 0) from the one that z
    /// leaves. The flux may leave a cell against z, so a barrier β = k1·max(−d/ε, 0) also
    /// resists any flux out of a cell that is dug.
    Upwind,
}

impl Form {
    /// The form to solve a setup in. Where there is no support the two are one problem, and the
    /// upwind barrier would only keep a signed surface from falling below zero.
    pub fn suited_to(self, setup: &Setup) -> Self {
        let is_flat = setup.support.iter().all(|&height| height == 0.0);
        if is_flat && !setup.features().is_empty() { Self::Central } else { self }
    }

    /// The ground of a setup, with the form's ε. Only the upwind form can take ε = 0.
    pub fn ground(self, setup: &Setup) -> Result<Ground, Error> {
        let mut ground = Ground::new(setup);
        match self {
            Self::Central => ground.require_epsilon()?,
            Self::Upwind => {
                let default = UPWIND_EPSILON * ground.repose * ground.mean_width();
                ground.set_epsilon(setup.epsilon.unwrap_or(default));
            }
        }
        Ok(ground)
    }

    /// A cell's slope bound.
    pub fn bound(self, ground: &Ground, cell: usize) -> SlopeBound {
        match self {
            Self::Central => ground.bound(cell),
            Self::Upwind => {
                SlopeBound::new(ground.bound(cell).repose(), self.support_slope(ground, cell))
            }
        }
    }

    /// The slope that gives a cell its k1. The upwind one is the steepest of the cell and its
    /// neighbours.
    fn support_slope(self, ground: &Ground, cell: usize) -> f64 {
        if self == Self::Central {
            return ground.slopes[cell];
        }
        let facets = ground.mesh.cell_facets(cell).iter();
        let neighbours = facets.filter_map(|&facet| ground.mesh.across(cell, facet as usize));
        neighbours.map(|other| ground.slopes[other]).fold(ground.slopes[cell], f64::max)
    }

    /// Whether a cell of this thickness is too thinly covered to give sand to a neighbour.
    pub fn is_dry(self, thickness: f64, epsilon: f64) -> bool {
        self == Self::Upwind && thickness <= epsilon
    }

    /// Whether ε may be far under h, so that the continuation must lower it along with μ.
    pub fn continues_epsilon(self) -> bool {
        self == Self::Upwind
    }

    /// M and β on a cell of this thickness.
    #[inline]
    pub fn friction(self, bound: SlopeBound, thickness: f64, epsilon: f64) -> Friction {
        let paper = Ramp {
            value: bound.regularized(thickness, epsilon),
            slope: bound.derivative(thickness, epsilon),
        };
        if self == Self::Central || thickness >= 0.0 {
            return Friction { bound: paper, ..Friction::default() };
        }
        let ramp = |base: f64, rise: f64| Ramp {
            value: base - rise * thickness / epsilon,
            slope: -rise / epsilon,
        };
        Friction {
            bound: ramp(paper.value, bound.steepness()),
            barrier: ramp(0.0, bound.bare()),
            offset: 0.0,
        }
    }

    /// Likewise, for a repose that depends on the surface.
    pub fn varying_friction(
        self,
        ground: &Ground,
        cell: usize,
        thickness: f64,
        epsilon: f64,
    ) -> Friction {
        let repose = ground.repose_at(cell, thickness);
        let support_slope = self.support_slope(ground, cell);
        let with = |bound| self.friction(bound, thickness, epsilon);
        let mut friction = with(SlopeBound::new(repose.slope, support_slope));
        friction.bound.slope += repose.chain(support_slope, |bound| with(bound).bound.value);
        friction
    }

    /// Which M each side of an edge takes.
    #[inline(always)]
    pub fn edge_bounds(self, near: &Half, far: &Half) -> EdgeBounds {
        let (ours, theirs, dual) = (near.friction.bound, far.friction.bound, near.dual + far.dual);
        let (values, slopes) = match self {
            Self::Central => (
                [ours.value, theirs.value],
                [ours.slope * near.sliding, theirs.slope * far.sliding],
            ),
            Self::Upwind if dual >= 0.0 => ([ours.value; 2], [ours.slope * dual, 0.0]),
            Self::Upwind => ([theirs.value; 2], [0.0, theirs.slope * dual]),
        };
        EdgeBounds { values, slopes }
    }

    /// What a user can change when Newton's method fails.
    pub fn advice(self, ground: &Ground) -> String {
        match self {
            Self::Central => ground.advice(),
            Self::Upwind => "raise `epsilon`, or the option `max_iterations`".into(),
        }
    }
}
