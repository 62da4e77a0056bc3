//! The equation of one edge: the fall of the surface across it balances the friction.
//!
//! With aₛ = (|q|^(r−1)·z, φₑ)ʰ on the cell of side s, the residual is
//! M₀·a₀ + M₁·a₁ + barrier − (W₀ − W₁). The two forms differ in M and the barrier.

use sandflux_nonlinearity::SlopeBound;

use crate::knob;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Form {
    /// The paper's: each cell has its own M_ε.
    Central,
    /// Both cells take M from the one upstream, and a barrier keeps sand from
    /// leaving a cell that has none.
    Upwind,
}

/// A resistance as a function of a cell's thickness, at one thickness.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Ramp {
    pub value: f64,
    pub slope: f64,
}

/// What a cell's thickness makes of its friction.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Friction {
    /// The slope bound M.
    pub bound: Ramp,
    /// The barrier against outflow, as a slope.
    pub barrier: Ramp,
    /// The thickness less that at which the two were evaluated.
    pub offset: f64,
}

#[derive(Clone, Copy)]
pub(crate) struct Knobs {
    pub kappa: f64,
    pub start: f64,
    pub bar: f64,
    pub theta: f64,
}
impl Knobs {
    pub fn new() -> Self {
        Self {
            kappa: knob("KAPPA", 2.0),
            start: knob("BSTART", 0.0),
            bar: knob("BAR", 2.0),
            theta: knob("THETA", 0.0),
        }
    }
}

fn plus(x: f64, theta: f64) -> (f64, f64) {
    if x >= theta {
        (x, 1.0)
    } else if x <= -theta {
        (0.0, 0.0)
    } else {
        ((x + theta).powi(2) / (4.0 * theta), (x + theta) / (2.0 * theta))
    }
}

impl Form {
    #[inline]
    pub fn friction(self, bound: SlopeBound, thickness: f64, epsilon: f64, k: Knobs) -> Friction {
        match self {
            Self::Central => Friction {
                bound: Ramp {
                    value: bound.regularized(thickness, epsilon),
                    slope: bound.derivative(thickness, epsilon),
                },
                barrier: Ramp::default(),
                offset: 0.0,
            },
            Self::Upwind => {
                let ramp = |base: f64, size: f64, start: f64| {
                    let (v, s) = plus(start - thickness / epsilon, k.theta);
                    Ramp { value: base + size * v, slope: -size * s / epsilon }
                };
                Friction {
                    bound: ramp(bound.bare() - bound.steepness(), k.kappa * bound.steepness(), 1.0),
                    barrier: ramp(0.0, k.bar * bound.bare(), k.start),
                    offset: 0.0,
                }
            }
        }
    }
}

/// One side of an edge.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Half {
    /// The height of its surface above the support on the edge.
    pub height: f64,
    /// Its a, counted from near to far, for the smoothed law and for the direction z.
    pub smooth: f64,
    pub dual: f64,
    pub friction: Friction,
}

/// The sign of an edge's flux: smoothed, as an unknown of its own, and the slope
/// of the linearized relation between that unknown and the flux.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Sense {
    pub smooth: f64,
    pub dual: f64,
    pub slope: f64,
}

impl Sense {
    /// For y = Q/n with n = √(Q² + μ²): dy = (1 − y·Q/n)·dQ/n.
    #[inline]
    pub fn new(flux: f64, dual: f64, mu: f64, trust: f64) -> Self {
        let inverse = 1.0 / (flux * flux + mu * mu).sqrt();
        Self {
            smooth: flux * inverse,
            dual,
            slope: (1.0 - trust * dual * flux * inverse) * inverse,
        }
    }
}

/// An edge's equation, linearized.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Balance {
    /// The residual of the smoothed law, which Newton's method drives to zero.
    pub residual: f64,
    /// The residual with z in place of the smoothed law, which judges a solution.
    pub defect: f64,
    /// The M of each side.
    pub bounds: [f64; 2],
    /// The residual's derivative in each side's thickness.
    pub by_thickness: [f64; 2],
    /// The barrier's derivative in the edge's flux.
    pub by_flux: f64,
}

impl Form {
    /// The equation of an edge between cells `width` apart. `sense` is called only
    /// where there is a barrier.
    #[inline]
    pub fn balance(
        self,
        [near, far]: [Half; 2],
        width: f64,
        sense: impl FnOnce() -> Sense,
    ) -> Balance {
        let (ours, theirs) = (near.friction.bound, far.friction.bound);
        let dual = near.dual + far.dual;
        let (bounds, by_thickness) = match self {
            Self::Central => {
                ([ours.value, theirs.value], [ours.slope * near.dual, theirs.slope * far.dual])
            }
            Self::Upwind if dual >= 0.0 => ([ours.value; 2], [ours.slope * dual, 0.0]),
            Self::Upwind => ([theirs.value; 2], [0.0, theirs.slope * dual]),
        };
        let fall = near.height - far.height;
        let mut balance = Balance {
            residual: bounds[0] * near.smooth + bounds[1] * far.smooth - fall,
            defect: bounds[0] * near.dual + bounds[1] * far.dual - fall,
            bounds,
            by_thickness,
            by_flux: 0.0,
        };
        // h·(β₀·(1 + y)/2 − β₁·(1 − y)/2): the barrier of the cell that the flux leaves.
        let (out, back, half) = (near.friction.barrier, far.friction.barrier, 0.5 * width);
        if out.value + back.value > 0.0 {
            let sense = sense();
            let barrier = |y: f64| half * (out.value * (1.0 + y) - back.value * (1.0 - y));
            balance.residual += barrier(sense.smooth);
            balance.defect += barrier(sense.dual);
            balance.by_thickness[0] += half * out.slope * (1.0 + sense.dual);
            balance.by_thickness[1] -= half * back.slope * (1.0 - sense.dual);
            balance.by_flux = half * (out.value + back.value) * sense.slope;
        }
        let shift = balance.by_thickness[0] * near.friction.offset
            + balance.by_thickness[1] * far.friction.offset;
        balance.residual += shift;
        balance.defect += shift;
        balance.by_thickness = [balance.by_thickness[0] - 1.0, balance.by_thickness[1] + 1.0];
        balance
    }
}
