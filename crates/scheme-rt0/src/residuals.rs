//! How far an iterate is from solving the equations.

/// A tally of errors.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Errors {
    pub worst: f64,
    sum: f64,
    count: f64,
}

impl Errors {
    #[inline]
    pub fn record(&mut self, error: f64) {
        *self = self.join(Self { worst: error, sum: error, count: 1.0 });
    }

    #[inline]
    pub fn join(self, other: Self) -> Self {
        let worst = if other.worst > self.worst { other.worst } else { self.worst };
        Self { worst, sum: self.sum + other.sum, count: self.count + other.count }
    }

    /// The mean error, or a hundredth of the greatest if that is more.
    fn size(self) -> f64 {
        let mean = self.sum / self.count.max(1.0);
        if mean.is_nan() { f64::INFINITY } else { mean.max(0.01 * self.worst) }
    }
}

/// Both parts are errors in the slope, relative to its bound.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Residuals {
    /// The defect of each edge's equation, over M·h.
    pub defect: Errors,
    /// On each cell, the greatest difference between z and the direction of a flux
    /// that matters, or the error of the linearized friction if that is more.
    pub misfit: Errors,
}

impl Residuals {
    pub fn worst(self) -> f64 {
        self.defect.worst.max(self.misfit.worst)
    }

    /// The number that the tolerance bounds.
    pub fn size(self) -> f64 {
        self.defect.size().max(self.misfit.size())
    }
}
