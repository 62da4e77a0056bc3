//! The default solver: primal-dual Newton on a region that grows as it must.

use sandflux_scheme::Error;
use sandflux_stepping::Extent;

use crate::law::Form;
use crate::path::Path;
use crate::polish::polish;
use crate::problem::Problem;
use crate::quality::Quality;
use crate::region::{Iterate, Leak, Region};
use crate::settings::Settings;
use crate::stepper::Solved;
use crate::system::System;

/// The flux that is taken as zero, in units of the smoothing μ.
const LEAK: f64 = 10.0;
/// The most that this may change the slope across a cell, in units of the tolerance.
const TILT: f64 = 30.0;

pub(crate) fn solve(
    problem: &Problem<'_>,
    settings: Settings,
    [system, spare]: &mut [System; 2],
) -> Result<Solved, Error> {
    let mut work = Work::new(problem, system);
    let mut path = Path::new(problem, settings.tolerance, work.system.region.mean_width());
    let (mut iterations, mut change, mut residual) = (0, f64::INFINITY, f64::INFINITY);
    let (mut confirmations, mut polished) = (0, false);
    while iterations < settings.max_iterations {
        let stage = path.stage();
        if path.has_stepped() {
            let mut quality = Quality::default();
            if !path.is_surely_near(change) {
                quality = work.system.linearize(&work.iterate, stage);
                residual = quality.residual();
            }
            tracing::trace!(iterations, stage.mu, stage.epsilon, change, residual, "newton");
            confirmations = if path.is_final() && residual <= settings.tolerance {
                confirmations + 1
            } else {
                0
            };
            // Where the flux is not unique, it may go on changing at a residual that is met.
            let solved =
                confirmations > 2 || (confirmations > 0 && change < 10.0 * settings.tolerance);
            let leak = Leak { flux: LEAK * stage.mu, share: TILT * settings.tolerance };
            if solved || (change < 0.3 && quality.defect.worst < 3.0) {
                let rough =
                    Leak { flux: leak.flux.max(1e-3 * problem.scales.flux), share: f64::MAX };
                if work.grow(problem, if solved { leak } else { rough }) {
                    path.widen(solved);
                    continue;
                }
            }
            if solved {
                return Ok(Solved { iterate: work.iterate, stage, iterations, quality, leak });
            }
            if !polished && path.review(change, quality, &mut work.iterate, &mut work.checkpoint) {
                continue;
            }
            let aim = 3.0 * settings.tolerance;
            if !polished
                && path.is_final()
                && polish(problem, work.system, spare, &mut work.iterate, stage, aim)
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
struct Work<'a> {
    extent: Extent,
    system: &'a mut System,
    iterate: Iterate,
    /// The iterate that the path returns to when it is lost.
    checkpoint: Iterate,
    /// How far the region grows next; it doubles each time.
    reach: f64,
}

impl<'a> Work<'a> {
    fn new(problem: &Problem<'_>, system: &'a mut System) -> Self {
        let extent = problem.predict();
        system.move_to(problem, Region::new(problem, &extent));
        let iterate = system.region.start(problem);
        let reach = problem.scales.advance.max(2.0 * system.region.mean_width());
        Self { extent, system, checkpoint: iterate.clone(), iterate, reach }
    }

    /// Grows the region wherever more than a leak crosses its rim, and says whether any does.
    fn grow(&mut self, problem: &Problem<'_>, leak: Leak) -> bool {
        let leaks = self.system.region.leaks(problem, &self.iterate.flux, leak);
        if leaks.is_empty() {
            return false;
        }
        problem.grow(&mut self.extent, leaks, self.reach);
        self.reach *= 2.0;
        let region = Region::new(problem, &self.extent);
        for iterate in [&mut self.iterate, &mut self.checkpoint] {
            *iterate = region.inherit(problem, &self.system.region, iterate);
        }
        self.system.move_to(problem, region);
        true
    }
}
