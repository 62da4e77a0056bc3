//! The equation of one edge: the fall of the surface across it balances the friction.
//!
//! With aₛ = (|q|^(r−1)·z, φₑ)ʰ on the cell of side s, the residual is
//! M₀·a₀ + M₁·a₁ + barrier − (W₀ − W₁).

/// A resistance, and its derivative in the cell's thickness.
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
    /// The barrier β against outflow, as a slope.
    pub barrier: Ramp,
    /// The thickness less that at which the two were evaluated.
    pub offset: f64,
}

impl Friction {
    /// A friction that does not depend on the thickness.
    pub fn steady(bound: f64, barrier: f64) -> Self {
        Self {
            bound: Ramp { value: bound, slope: 0.0 },
            barrier: Ramp { value: barrier, slope: 0.0 },
            offset: 0.0,
        }
    }

    /// The error of this linearization, relative to the `actual` bound.
    #[inline]
    pub fn model_error(self, actual: Self) -> f64 {
        let error =
            |own: Ramp, actual: Ramp| (own.value + own.slope * self.offset - actual.value).abs();
        (error(self.bound, actual.bound) + error(self.barrier, actual.barrier)) / actual.bound.value
    }
}

/// The M that each side of an edge takes, and the derivatives of M₀·a₀ + M₁·a₁ in
/// each side's thickness.
pub(crate) struct EdgeBounds {
    pub values: [f64; 2],
    pub slopes: [f64; 2],
}

/// The equation of an edge between cells `width` apart. `sign` is called only
/// where there is a barrier.
#[inline(always)]
pub(crate) fn balance(
    EdgeBounds { values: bounds, mut slopes }: EdgeBounds,
    near: &Half,
    far: &Half,
    width: f64,
    sign: impl FnOnce() -> FluxSign,
) -> Balance {
    let mut residual = bounds[0] * near.smooth + bounds[1] * far.smooth;
    let mut defect = bounds[0] * near.dual + bounds[1] * far.dual;
    let mut by_flux = 0.0;
    // h·(β₀·(1 + y)/2 − β₁·(1 − y)/2): the barrier of the cell that the flux leaves.
    let (out, back, half) = (near.friction.barrier, far.friction.barrier, 0.5 * width);
    if out.value + back.value > 0.0 {
        let sign = sign();
        let barrier = |y: f64| half * (out.value * (1.0 + y) - back.value * (1.0 - y));
        residual += barrier(sign.smooth);
        defect += barrier(sign.dual);
        slopes[0] += half * out.slope * (1.0 + sign.dual);
        slopes[1] -= half * back.slope * (1.0 - sign.dual);
        by_flux = half * (out.value + back.value) * sign.slope;
    }
    let rest = slopes[0] * near.friction.offset + slopes[1] * far.friction.offset
        - (near.height - far.height);
    let row = Row { bounds, by_thickness: [slopes[0] - 1.0, slopes[1] + 1.0], by_flux };
    Balance { residual: residual + rest, defect: defect + rest, row }
}

/// One side of an edge.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Half {
    /// The height of its surface above the support on the edge.
    pub height: f64,
    /// Its a, counted from near to far, for the smoothed law and for the direction z.
    pub smooth: f64,
    pub dual: f64,
    /// The part of `dual` that is not diffusion alone. Only its friction changes with M.
    pub sliding: f64,
    pub friction: Friction,
}

/// The sign y of an edge's flux: smoothed, as an unknown of its own, and the slope
/// of the linearized relation between that unknown and the flux.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct FluxSign {
    pub smooth: f64,
    pub dual: f64,
    pub slope: f64,
}

impl FluxSign {
    /// For y = Q/n with n = √(Q² + μ²): dy = (1 − newton_weight·y·Q/n)·dQ/n.
    #[inline]
    pub fn new(flux: f64, dual: f64, mu: f64, newton_weight: f64) -> Self {
        let inverse = 1.0 / (flux * flux + mu * mu).sqrt();
        Self {
            smooth: flux * inverse,
            dual,
            slope: (1.0 - newton_weight * dual * flux * inverse) * inverse,
        }
    }
}

/// An edge's equation, linearized.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Balance {
    /// The residual of the smoothed law, which Newton's method drives to zero.
    pub residual: f64,
    /// The residual with z in place of the smoothed law, which judges a solution.
    pub defect: f64,
    pub row: Row,
}

/// What an edge's row of the Jacobian needs.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Row {
    /// The M of each side.
    pub bounds: [f64; 2],
    /// The residual's derivative in each side's thickness.
    pub by_thickness: [f64; 2],
    /// The barrier's derivative in the edge's flux.
    pub by_flux: f64,
}
