//! The algebra of the cone x₀ ≥ |(x₁, x₂)|, for an interior-point method.

use sandflux_nonlinearity::lanes::Lanes;

/// A point (x₀, x₁, x₂) for each cell of a pack.
pub(crate) type Triple = [Lanes; 3];

#[inline(always)]
pub(crate) fn dot(a: Triple, b: Triple) -> Lanes {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// a + t·b.
#[inline(always)]
pub(crate) fn add_scaled(a: Triple, t: Lanes, b: Triple) -> Triple {
    [a[0] + t * b[0], a[1] + t * b[1], a[2] + t * b[2]]
}

/// a − b.
#[inline(always)]
pub(crate) fn subtract(a: Triple, b: Triple) -> Triple {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

#[inline(always)]
fn scale(t: Lanes, a: Triple) -> Triple {
    [t * a[0], t * a[1], t * a[2]]
}

/// J·a = (a₀, −a₁, −a₂).
#[inline(always)]
fn reflect(a: Triple) -> Triple {
    [a[0], -a[1], -a[2]]
}

/// a₀² − a₁² − a₂², which is positive inside the cone.
#[inline(always)]
fn determinant(a: Triple) -> Lanes {
    let size = (a[1] * a[1] + a[2] * a[2]).sqrt();
    (a[0] - size) * (a[0] + size)
}

/// 1/α for the step α at which x + α·dx leaves the cone; at most zero if it never does.
#[inline(always)]
pub(crate) fn inverse_step(x: Triple, dx: Triple) -> Lanes {
    let (c, b, a) = (determinant(x), dot(reflect(x), dx), dot(reflect(dx), dx));
    ((b * b - a * c).max(Lanes::ZERO).sqrt() - b) / c
}

/// The Nesterov–Todd scaling of a pair (s, y) inside the cone: the symmetric
/// automorphism P of the cone for which P·s = P⁻¹·y = λ.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Scaling {
    /// P² = size²·(2·w·wᵀ − J).
    w: Triple,
    size: Lanes,
    lambda: Triple,
    /// The determinant of λ.
    product: Lanes,
}

impl Scaling {
    #[inline(always)]
    pub fn new(s: Triple, y: Triple) -> Self {
        let (s_size, y_size) = (determinant(s).sqrt(), determinant(y).sqrt());
        let product = s_size * y_size;
        let half = 1.0 / (2.0 + 2.0 * dot(s, y) / product).sqrt();
        let w = add_scaled(scale(half / y_size, y), half / s_size, reflect(s));
        let mut scaling =
            Self { w, size: (y_size / s_size).sqrt(), lambda: [Lanes::ZERO; 3], product };
        scaling.lambda = scaling.forward(s);
        scaling
    }

    /// P²·x.
    #[inline(always)]
    pub fn squared(&self, x: Triple) -> Triple {
        let square = self.size * self.size;
        add_scaled(scale(2.0 * square * dot(self.w, x), self.w), -square, reflect(x))
    }

    /// The b for which dy + P²·ds = b − y is Newton's step towards s∘y = ν·e, with
    /// Mehrotra's second-order term from an earlier step (ds, dy).
    #[inline(always)]
    pub fn target(&self, nu: f64, ds: Triple, dy: Triple) -> Triple {
        let (a, b, l) = (self.forward(ds), self.backward(dy), self.lambda);
        let wanted = [nu - dot(a, b), -(a[0] * b[1] + b[0] * a[1]), -(a[0] * b[2] + b[0] * a[2])];
        // Solves λ∘x = wanted.
        let first = dot(reflect(l), wanted) / self.product;
        self.forward([first, (wanted[1] - first * l[1]) / l[0], (wanted[2] - first * l[2]) / l[0]])
    }

    #[inline(always)]
    fn forward(&self, x: Triple) -> Triple {
        boost(self.w, self.size, x)
    }

    #[inline(always)]
    fn backward(&self, x: Triple) -> Triple {
        boost(reflect(self.w), 1.0 / self.size, x)
    }
}

/// The hyperbolic rotation that takes (1, 0, 0) to w, times `size`.
#[inline(always)]
fn boost(w: Triple, size: Lanes, x: Triple) -> Triple {
    let inner = w[1] * x[1] + w[2] * x[2];
    let along = x[0] + inner / (1.0 + w[0]);
    [size * (w[0] * x[0] + inner), size * (x[1] + along * w[1]), size * (x[2] + along * w[2])]
}
