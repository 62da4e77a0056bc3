//! The numbers that steer Newton's method: the option `tuning`.
//!
//! They change the way to a solution and its cost, but not the test that accepts it.
//! A *level* is the smoothing μ over the step's typical flux. A *change* is Σ|dQ| / Σ|Q|
//! for one Newton step. A *defect* is the greatest error in a slope, over its bound.

use sandflux_scheme::Error;
use sandflux_stepping::check_tuning;
use serde::Deserialize;

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Tuning {
    /// Predictor: the flux, over the typical one, down critical slopes when there is no earlier one.
    pub sliding: f64,

    /// Continuation: the first level of a step with no earlier flux to start from.
    pub cold_level: f64,
    /// The first level of any other step.
    pub warm_level: f64,
    /// The factor by which the level falls.
    pub reduction: f64,
    /// The level falls once the change and the defect are under these two.
    pub near_change: f64,
    pub near_defect: f64,
    /// Under this change it falls without a look at the defect.
    pub sure_change: f64,
    /// Whether the upwind form's ε falls along with μ.
    pub epsilon_continuation: bool,

    /// Backtracking: a step stalls unless it lowers the best residual by this factor.
    pub progress: f64,
    /// The stalls after which a level is given up.
    pub patience: u32,
    /// The factor by which each backtrack tightens `near_defect`, and the reduction after one.
    pub caution: f64,
    /// The factor by which the level rises when a shorter reduction would not help.
    pub rise: f64,

    /// Damping, after a backtrack: the stalls after which it sets in.
    pub damp_after: u32,
    /// The weight of Newton's matrix against Picard's in a damped step.
    pub newton_weight: f64,

    /// Whether to solve only on the active set.
    pub active_set: bool,
    /// How far the set reaches beyond the moving sand, over the front's expected advance.
    pub margin: f64,
    /// The set may grow before the step is solved, once the change and the defect are under
    /// these two, where the flux over its rim exceeds this share of the typical one.
    pub growth_change: f64,
    pub growth_defect: f64,
    pub growth_flux: f64,

    /// Nonlinear elimination: the most local steps in one go.
    pub local_steps: u32,
    /// Their cells in all, over those of the active set. At 1 they cost about one global step.
    pub local_work: f64,
    /// The layers of neighbours that are solved for with an unconverged cell.
    pub local_layers: u32,
    /// The greatest share of the active set that is worth a local solve.
    pub local_share: f64,
    /// A cell is unconverged if its error exceeds this many tolerances.
    pub local_error: f64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            sliding: 0.5,
            cold_level: 0.01,
            warm_level: 3e-3,
            reduction: 0.03,
            near_change: 0.1,
            near_defect: 1.0,
            sure_change: 0.05,
            epsilon_continuation: true,
            progress: 0.7,
            patience: 8,
            caution: 0.3,
            rise: 10.0,
            damp_after: 3,
            newton_weight: 0.7,
            active_set: true,
            margin: 1.2,
            growth_change: 0.3,
            growth_defect: 3.0,
            growth_flux: 1e-3,
            local_steps: 12,
            local_work: 1.0,
            local_layers: 2,
            local_share: 0.3,
            local_error: 2.0,
        }
    }
}

impl Tuning {
    /// Refuses numbers with which the level would not be positive, or would not fall.
    pub fn check(&self) -> Result<(), Error> {
        check_tuning(&[
            ("sliding", self.sliding, 0.0..=10.0),
            ("cold_level", self.cold_level, 0.0..=10.0),
            ("warm_level", self.warm_level, 0.0..=10.0),
            ("reduction", self.reduction, 0.0..=0.9),
            ("caution", self.caution, 0.01..=1.0),
            ("rise", self.rise, 1.0..=1e3),
            ("newton_weight", self.newton_weight, 0.0..=1.0),
            ("margin", self.margin, 0.0..=100.0),
        ])
    }
}
