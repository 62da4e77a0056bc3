//! A run whose states are built without the time loop, as when a place is filled to a level.

use std::time::Duration;

use sandflux_recovery::Trail;
use sandflux_scheme::{Solution, StepReport};

use crate::{Extent, Frame, Problem, Run, StepRecord, diagnostics};

/// A run that grows by stages. Time measures the volume.
pub struct Stages {
    run: Run,
}

impl Problem {
    /// Begins such a run.
    pub fn stages(&self, solution: Solution) -> Stages {
        let (mesh, mut summary) = (self.setup.mesh.clone(), self.summary.clone());
        summary.volume.initial = solution.volume(&mesh);
        let frames = vec![Frame { time: 0.0, solution, recovered: None }];
        Stages { run: Run { mesh, summary, history: Vec::new(), frames, trail: Trail::default() } }
    }
}

impl Stages {
    /// Adds a stage that took this volume. Only the first and the last are kept as frames.
    pub fn add(&mut self, volume: f64, report: &StepReport, solution: Solution) {
        let Run { mesh, summary, history, frames, .. } = &mut self.run;
        summary.time += volume;
        summary.steps += 1;
        summary.volume.poured += volume;
        summary.iterations += report.iterations;
        summary.volume.spilled += report.spilled;
        summary.volume.kept = solution.volume(mesh);
        summary.thickness = Extent::of(&solution.thickness);
        let mut step = StepRecord {
            time: summary.time,
            tau: volume,
            iterations: report.iterations,
            slope_excess: report.slope_excess,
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

    /// The run, which took so long.
    pub fn finish(self, spent: Duration) -> Run {
        let Run { mesh, mut summary, history, frames, .. } = self.run;
        summary.solve_seconds += spent.as_secs_f64();
        let frames = frames.into_iter().map(|frame| (frame.time, frame.solution)).collect();
        let mut run = Run::of_frames(mesh, summary, history, frames);
        let last = run.last().recovered.as_ref();
        run.summary.flux_error_estimate = last.and_then(|last| last.relative_error(&run.mesh));
        run
    }
}
