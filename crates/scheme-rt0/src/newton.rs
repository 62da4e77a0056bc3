//! The default solver: primal-dual Newton on a region that grows as it must.

use sandflux_scheme::Error;
use sandflux_stepping::{Extent, Scales};

use crate::corner::Linearization;
use crate::law::Form;
use crate::path::Path;
use crate::polish::polish;
use crate::problem::Problem;
use crate::region::{Iterate, Region};
use crate::settings::Settings;
use crate::stepper::Solved;
use crate::system::System;

/// The flux that is taken as zero, in units of the smoothing μ.
const LEAK: f64 = 10.0;

pub(crate) fn solve(
    problem: &Problem<'_>,
    scales: Scales,
    settings: Settings,
) -> Result<Solved, Error> {
    let mut work = Work::new(problem, scales);
    let mut path = Path::new(problem, scales, settings.tolerance, work.system.region.mean_width());
    let (mut iterations, mut change, mut residual) = (0, f64::INFINITY, f64::INFINITY);
    let (mut confirmations, mut polished) = (0, false);
    while iterations < settings.max_iterations {
        let stage = path.stage();
        if path.has_stepped() {
            let quality = work.system.linearize(&work.iterate, stage);
            residual = quality.residual();
            tracing::trace!(iterations, stage.mu, stage.epsilon, change, residual, "newton");
            confirmations = if path.is_final() && residual <= settings.tolerance {
                confirmations + 1
            } else {
                0
            };
            // Where the flux is not unique, it may go on changing at a residual that is met.
            let solved =
                confirmations > 2 || (confirmations > 0 && change < 10.0 * settings.tolerance);
            let negligible = LEAK * stage.mu;
            if solved || (change < 0.3 && quality.defect.worst < 3.0) {
                let least = if solved { negligible } else { negligible.max(1e-3 * scales.flux) };
                if work.grow(problem, least) {
                    path.widen(solved);
                    continue;
                }
            }
            if solved {
                let Work { system, iterate, .. } = work;
                return Ok(Solved { system, iterate, stage, iterations, quality, negligible });
            }
            if !polished && path.review(change, quality, &mut work.iterate, &mut work.checkpoint) {
                continue;
            }
            let aim = 3.0 * settings.tolerance;
            if !polished
                && path.is_final()
                && polish(problem, &work.system, &mut work.iterate, stage, aim)
            {
                iterations += 1;
                polished = true;
                continue;
            }
        } else {
            work.system.linearize(&work.iterate, stage);
        }
        iterations += 1;
        change = work.system.advance(&mut work.iterate, stage);
        path.count_step();
        polished = false;
    }
    let advice = match problem.form {
        Form::Central => problem.ground.advice(),
        Form::Upwind => "lower `tau`, raise `epsilon`, or raise the option `max_iterations`".into(),
    };
    let reason = format!(
        "Newton's method stopped at a residual of {residual:.1e} after {iterations} iterations; {advice}"
    );
    Err(Error::NotConverged { iterations, reason })
}

/// The region being solved on, and the iterates on it.
struct Work {
    extent: Extent,
    system: System,
    iterate: Iterate,
    /// The iterate that the path returns to when it is lost.
    checkpoint: Iterate,
    /// How far the region grows next; it doubles each time.
    reach: f64,
}

impl Work {
    fn new(problem: &Problem<'_>, scales: Scales) -> Self {
        let extent = problem.predict(scales.advance);
        let system =
            System::new(problem, Region::new(problem, &extent), Linearization::Newton, scales.flux);
        let iterate = system.region.start(problem);
        let reach = scales.advance.max(2.0 * system.region.mean_width());
        Self { extent, system, checkpoint: iterate.clone(), iterate, reach }
    }

    /// Grows the region wherever a flux above `least` crosses its rim, and says whether any does.
    fn grow(&mut self, problem: &Problem<'_>, least: f64) -> bool {
        let leaks = self.system.region.leaks(problem, &self.iterate.flux, least);
        if leaks.is_empty() {
            return false;
        }
        problem.grow(&mut self.extent, leaks, self.reach);
        self.reach *= 2.0;
        let region = Region::new(problem, &self.extent);
        for iterate in [&mut self.iterate, &mut self.checkpoint] {
            *iterate = region.inherit(problem, &self.system.region, iterate);
        }
        self.system.grow(problem, region);
        true
    }
}
