//! A run whose states are built without the time loop, as when a place is filled to a level.

use std::time::Duration;

use sandflux_recovery::{CellFlux, Convergence, Recovered, Trail};
use sandflux_scheme::Solution;

use crate::{Extent, Frame, Problem, Run, StepRecord, diagnostics};

/// A run that grows by stages, each of which keeps all its sand. Time measures the volume.
pub struct Stages {
    run: Run,
}

impl Problem {
    /// Begins such a run.
    pub fn stages(&self, solution: Solution) -> Stages {
        let (mesh, mut summary) = (self.setup.mesh.clone(), self.summary.clone());
        summary.volume.initial = solution.volume(&mesh);
        let frames =
            vec![Frame { time: 0.0, solution, recovered: Some(Recovered::at_rest(&mesh)) }];
        Stages { run: Run { mesh, summary, history: Vec::new(), frames, trail: Trail::default() } }
    }
}

impl Stages {
    /// Adds a stage that took this volume. Only the first and the last are kept as frames.
    pub fn add(&mut self, volume: f64, solution: Solution) {
        let Run { mesh, summary, history, frames, .. } = &mut self.run;
        summary.time += volume;
        summary.steps += 1;
        summary.volume.poured += volume;
        summary.volume.kept = solution.volume(mesh);
        summary.thickness = Extent::of(&solution.thickness);
        let mut step = StepRecord {
            time: summary.time,
            tau: volume,
            volume: summary.volume,
            least_thickness: summary.thickness.min,
            greatest_thickness: summary.thickness.max,
            ..history.last().copied().unwrap_or_default()
        };
        let before = &frames[frames.len() - 1].solution.thickness;
        diagnostics::advance(&mut step, mesh, 1.0, before, &solution);
        history.push(step);
        frames.truncate(1);
        frames.push(Frame { time: summary.time, solution, recovered: None });
    }

    /// The run, which took so long. Its last flux is recovered in space alone.
    pub fn finish(mut self, spent: Duration) -> Run {
        self.run.summary.solve_seconds += spent.as_secs_f64();
        let Run { mesh, summary, history, frames, .. } = &mut self.run;
        if let Some((step, Frame { solution, recovered, .. })) =
            history.last().zip(frames.last_mut())
        {
            let mut trail = Trail::default();
            trail.push(step.tau, 1.0, CellFlux::of(mesh, solution));
            let last = Recovered::new(mesh, &[], Convergence::Weak, solution, &trail, None);
            summary.flux_error_estimate = recovered.insert(last).relative_error(mesh);
        }
        self.run
    }
}
