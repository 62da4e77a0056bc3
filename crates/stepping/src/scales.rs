//! Rough sizes of a step's solution, known before it is solved.

use std::f64::consts::PI;

use crate::ground::Ground;

/// The sizes that a solver measures against, so that units change nothing.
#[derive(Debug, Clone, Copy, Default)]
#[non_exhaustive]
pub struct Scales {
    /// The typical size of the flux; zero if nothing will move.
    pub flux: f64,
    /// How far the front of the moving sand may advance.
    pub advance: f64,
    /// Whether the last step's flux is a guide to this one's.
    pub warm: bool,
    /// The radius of the cone that the step's sand would make. No front advances further.
    pub cone: f64,
}

impl Scales {
    /// Estimates a step of length `tau` from two facts about each cell: the thickness
    /// that is poured on it or may fall from it, and whether its sand last moved.
    ///
    /// The flux is the volume per time over the rim of the source, or of the cone
    /// that one step's sand would make if that is wider. A steady state's cone is the domain.
    pub fn estimate(ground: &Ground, tau: f64, cell: impl Fn(usize) -> (f64, bool)) -> Self {
        let (mesh, repose) = (&ground.mesh, ground.repose);
        let (mut volume, mut square, mut deepest, mut moving, mut met) =
            (0.0, 0.0, 0.0_f64, 0.0, 0.0);
        for index in 0..mesh.cell_count() {
            let ((depth, moved), measure) = (cell(index), mesh.measure(index));
            volume += depth * measure;
            square += depth * depth * measure;
            deepest = deepest.max(depth);
            if moved {
                moving += measure;
                met += depth * measure;
            }
        }
        if volume <= 0.0 || square == 0.0 {
            return Self { warm: moving > 0.0, ..Self::default() };
        }
        let source = volume * volume / square;
        let (cone, rim) = if mesh.dim() == 1 {
            ((volume / repose).sqrt(), 2.0)
        } else {
            let widest = if ground.steady { ground.size() / 2.0 } else { f64::INFINITY };
            let cone = (3.0 * volume / (PI * repose)).cbrt().min(widest);
            (cone, 2.0 * PI * cone.max((source / PI).sqrt()))
        };
        let warm = met > 0.0;
        let rise = if warm { deepest.min(2.0 * volume / moving) } else { deepest };
        Self { flux: volume / (tau * rim), advance: cone.min(rise / repose), warm, cone }
    }

    /// Allows for creep, given the last step's greatest flux or, if that
    /// is zero, the greatest ratio of slope to bound. That ratio drives a flux of its
    /// (r − 1)th root, or by diffusion of ν·k0 times itself, but no more than would level the domain in one step.
    #[must_use]
    pub fn with_creep(mut self, ground: &Ground, tau: f64, last_flux: f64, steepest: f64) -> Self {
        let (law, size) = (&ground.law, ground.size());
        let level = 0.01 * steepest * ground.repose * size * size / tau;
        let driven = if law.diffusion > 0.0 {
            law.diffusion * ground.repose * steepest
        } else {
            steepest.powf(1.0 / (law.power.exponent() - 1.0))
        };
        self.flux =
            self.flux.max(if last_flux > 0.0 { 0.1 * last_flux } else { driven.min(level) });
        self
    }
}
