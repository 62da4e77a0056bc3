//! Piles that are symmetric about their source, in one and two dimensions.
//!
//! Each has a flank w = k0·(b − R) for a ≤ R ≤ b, which rises at one speed throughout.
//! Inside a lies a level top, or a steep cone with its film. The flux follows from the
//! balance: what crosses radius R is what is poured within R, less what stays there.

use std::f64::consts::PI;

/// A uniform source on a ball, over a flat floor with or without a cone on it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Radial {
    pub dim: usize,
    pub repose: f64,
    /// The radius R0 of the source; zero for a point.
    pub radius: f64,
    pub rate: f64,
    /// The radius at which sand falls off; may be infinite.
    pub rim: f64,
    pub hill: Option<Hill>,
}

/// The support max(height − slope·R, 0), and the ε of M_ε on it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Hill {
    pub height: f64,
    pub slope: f64,
    pub epsilon: f64,
}

impl Hill {
    pub fn base(self) -> f64 {
        self.height / self.slope
    }

    pub fn at(self, distance: f64) -> f64 {
        (self.height - self.slope * distance).max(0.0)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct RadialState {
    problem: Radial,
    /// The radius a at which the flank starts.
    inner: f64,
    /// The radius b of its foot.
    outer: f64,
}

impl Radial {
    /// The measure of a ball: 2R or πR².
    fn ball(&self, radius: f64) -> f64 {
        if self.dim == 1 { 2.0 * radius } else { PI * radius * radius }
    }

    /// The volume of a cone of this slope and base, cut off level at radius `top`.
    fn frustum(&self, slope: f64, top: f64, base: f64) -> f64 {
        slope * (self.ball(base) * base - self.ball(top) * top) / (self.dim + 1) as f64
    }

    /// The rate of pouring within a radius.
    fn poured_within(&self, distance: f64) -> f64 {
        self.rate * (distance / self.radius).min(1.0).powi(self.dim as i32)
    }

    /// Finds a and b from the volume, rate·time.
    pub fn at(&self, time: f64) -> Result<RadialState, &'static str> {
        let (k0, volume) = (self.repose, self.rate * time);
        let cone = (volume / self.frustum(k0, 0.0, 1.0)).powf(1.0 / (self.dim + 1) as f64);
        let state = |inner, outer| RadialState { problem: *self, inner, outer };
        let Some(hill) = self.hill else {
            // The level top rises with the source, until the flank has eaten it away.
            let run = volume / self.ball(self.radius) / k0;
            let outer = match run < cone {
                true => run + root(self.radius, |a| self.frustum(k0, a, a + run) - volume),
                false => cone,
            };
            let outer = outer.min(self.rim);
            return Ok(state((outer - run).max(0.0), outer));
        };

        let (base, epsilon) = (hill.base(), hill.epsilon);
        let foot = |a: f64| a + (hill.at(a) + epsilon) / k0;
        let held = |a: f64| {
            let flank = self.frustum(k0, a, foot(a)) - self.frustum(hill.slope, a, base);
            flank - epsilon * (self.ball(a) - state(a, foot(a)).film_within(a))
        };
        if held(base) > volume || foot(base) > self.rim * (1.0 + 1e-9) {
            return Err("with ε > 0 it needs a pile that is thicker than ε");
        }
        let outer = if held(0.0) > volume {
            foot(root(base, |a| volume - held(a)))
        } else {
            let whole = volume + self.frustum(hill.slope, 0.0, base);
            cone * (whole / volume).powf(1.0 / (self.dim + 1) as f64)
        };
        let outer = outer.min(self.rim);
        Ok(state(((hill.height + epsilon - k0 * outer) / (hill.slope - k0)).max(0.0), outer))
    }
}

impl RadialState {
    /// On a cone of slope s, |∇w| = M_ε makes the film ε·exp(γ·(R − a)), γ = (s − k0)/ε.
    /// This is γ, if there is a film.
    fn film_growth(&self) -> Option<f64> {
        let hill = self.problem.hill.filter(|hill| hill.epsilon > 0.0)?;
        Some((hill.slope - self.problem.repose) / hill.epsilon)
    }

    /// The integral of exp(γ·(R − a)) over the ball of this radius; zero without a film.
    fn film_within(&self, distance: f64) -> f64 {
        let Some(growth) = self.film_growth() else { return 0.0 };
        let x = growth * distance;
        let fall = (growth * (distance - self.inner)).exp();
        match self.problem.dim {
            1 => -2.0 * fall * (-x).exp_m1() / growth,
            _ => 2.0 * PI * fall * (x + (-x).exp_m1()) / (growth * growth),
        }
    }

    pub fn thickness(&self, distance: f64) -> f64 {
        let flank = |distance: f64| self.problem.repose * (self.outer - distance).max(0.0);
        match self.problem.hill {
            None => flank(distance.max(self.inner)),
            Some(hill) if distance >= self.inner => (flank(distance) - hill.at(distance)).max(0.0),
            Some(hill) => self
                .film_growth()
                .map_or(0.0, |growth| hill.epsilon * (growth * (distance - self.inner)).exp()),
        }
    }

    pub fn flux(&self, distance: f64) -> f64 {
        let problem = &self.problem;
        let spilling = self.outer >= problem.rim;
        if distance >= self.outer && !spilling {
            return 0.0;
        }
        // A level top keeps all that falls on it.
        let moving = |distance: f64| match problem.hill {
            None if self.inner > 0.0 => {
                problem.poured_within(distance) - problem.poured_within(distance.min(self.inner))
            }
            _ => problem.poured_within(distance),
        };
        // The area that rises, weighted by its speed relative to the flank's.
        let rising = |distance: f64| {
            let inside = distance.min(self.inner);
            self.film_within(inside) + problem.ball(distance) - problem.ball(inside)
        };
        let speed = if spilling { 0.0 } else { moving(self.outer) / rising(self.outer) };
        let perimeter = problem.dim as f64 * problem.ball(distance) / distance;
        (moving(distance) - speed * rising(distance)) / perimeter
    }
}

/// The root in [0, high] of a rising function, by bisection.
fn root(mut high: f64, function: impl Fn(f64) -> f64) -> f64 {
    let mut low = 0.0_f64;
    for _ in 0..64 {
        let middle = low.midpoint(high);
        if function(middle) > 0.0 { high = middle } else { low = middle }
    }
    low.midpoint(high)
}
