//! The numbers that steer the interior-point method: the option `tuning`.
//!
//! They change the way to a solution and its cost, but not the test that accepts it. A *gap*
//! is the mean of s·y over the typical flux times k0. A film is *resolved* if its Péclet number
//! is at most 2. Errors of a bound are in units of the option `film_tolerance`.

use sandflux_scheme::Error;
use sandflux_stepping::check_tuning;
use serde::Deserialize;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Tuning {
    /// The start is moved into the cones by this share of the typical flux, and a third as much
    /// of k0, in a step with no earlier flux to start from, and in any other.
    pub cold_shift: f64,
    pub warm_shift: f64,
    /// Restart: after this many iterations the solve starts again, with this many times the shift.
    pub restart_after: u64,
    pub restart_factor: f64,

    /// Mehrotra's method: a step aims at the gap times this power of the predictor's reduction.
    pub centring_power: i32,
    /// Whether the step has his second-order correction.
    pub corrector: bool,
    /// The fraction of the way to the boundary of the cones that a step may go.
    pub step_fraction: f64,
    /// The same for a whole step under `closing_gap`. Earlier, an iterate so near the boundary
    /// would magnify rounding errors.
    pub closing_fraction: f64,
    pub closing_gap: f64,

    /// Whether to solve only on the active set.
    pub active_set: bool,
    /// The gap under which the cells next to it are checked.
    pub growth_gap: f64,

    /// The proximal term acts on sand thinner than this many ε. It must reach well past the
    /// kink at ε, and leave thicker sand its exact bound.
    pub film_depth: f64,
    /// A step is blocked if it is shorter than the first, and whole if longer than the second.
    pub blocked_length: f64,
    pub whole_length: f64,
    /// On a resolved film the term does not start above this gap. A step that can do without
    /// it then keeps the exact M_ε.
    pub start_gap: f64,
    /// The term's weight after the first blocked step; 0 switches the term off.
    pub first_weight: f64,
    /// The factors on the weight after a later blocked step, and after a whole one.
    pub weight_growth: f64,
    pub weight_decay: f64,
    /// Local weights: the factor on the weight near a cell that blocks a step, the factor by
    /// which that excess fades elsewhere, and the most that it may be.
    pub local_growth: f64,
    pub local_decay: f64,
    pub local_limit: f64,
    /// While the term's centres move, no step aims at a gap under this many mean defects.
    pub gap_floor: f64,
    /// The centres are frozen once the gap and the error of the bounds are under these two.
    pub freeze_gap: f64,
    pub freeze_error: f64,

    /// On a resolved film, the most that the term may move a bound once frozen; 0 for no limit.
    pub trust_radius: f64,
    /// The error at which centres with such a radius are frozen.
    pub trust_error: f64,

    /// Backtracking frees the centres after this many iterations, or one step this short.
    pub patience: u64,
    pub stuck_length: f64,
    /// The factor by which it lowers the error at which they are next frozen.
    pub caution: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            cold_shift: 1.0,
            warm_shift: 0.06,
            restart_after: 500,
            restart_factor: 4.0,
            centring_power: 4,
            corrector: true,
            step_fraction: 0.95,
            closing_fraction: 0.99,
            closing_gap: 1e-5,
            active_set: true,
            growth_gap: 1e-2,
            film_depth: 2.0,
            blocked_length: 0.3,
            whole_length: 0.9,
            start_gap: 1e-2,
            first_weight: 1e-4,
            weight_growth: 1.2,
            weight_decay: 0.8,
            local_growth: 2.0,
            local_decay: 0.95,
            local_limit: 1e4,
            gap_floor: 3.0,
            freeze_gap: 1e-3,
            freeze_error: 0.6,
            trust_radius: 0.7,
            trust_error: 3.0,
            patience: 30,
            stuck_length: 0.02,
            caution: 0.7,
        }
    }
}

impl Tuning {
    /// Refuses numbers with which the iteration would leave the cones or never end.
    pub fn check(&self) -> Result<(), Error> {
        check_tuning(&[
            ("cold_shift", self.cold_shift, 1e-6..=10.0),
            ("warm_shift", self.warm_shift, 1e-6..=10.0),
            ("restart_factor", self.restart_factor, 1.5..=1e6),
            ("step_fraction", self.step_fraction, 0.1..=0.999),
            ("closing_fraction", self.closing_fraction, 0.1..=0.999),
            // The cells next to the active set must be checked before a step is accepted.
            ("growth_gap", self.growth_gap, 1e-4..=1.0),
            ("film_depth", self.film_depth, 1.0..=4.0),
            ("first_weight", self.first_weight, 0.0..=1.0),
            ("weight_growth", self.weight_growth, 1.0..=10.0),
            ("local_growth", self.local_growth, 1.0..=10.0),
            ("weight_decay", self.weight_decay, 0.1..=1.0),
        ])
    }
}
