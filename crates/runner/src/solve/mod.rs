//! Carries a problem from time zero to its end, with checkpoints on the way.

mod diagnostics;
mod landing;
mod problem;
mod schedule;
mod stepper;
mod window;

use std::time::{Duration, Instant};

pub(crate) use problem::Problem;
use stepper::{HEIGHT_TOLERANCE, Stepper};
use window::Attempt;
pub(crate) use window::solve;

use crate::number::short;
use crate::pile::FILM;
use crate::store::{Kind, Slot};
use crate::{Error, Pile, Run, Summary};

/// A pile on terrain that covers fewer triangles than this gets a warning.
const FEW_CELLS: usize = 100;

impl Problem {
    /// Takes every step, from the slot's checkpoint if it has one.
    fn solve(
        &self,
        slot: Option<&Slot<'_>>,
        progress: &dyn Fn(usize, usize),
    ) -> Result<Attempt, Error> {
        let mut stepper = self.stepper(slot)?;
        let (mut since, mut cost) = (Instant::now(), Duration::ZERO);
        progress(stepper.record.done, self.ends.len());
        while !stepper.finished() {
            stepper.advance()?;
            if stepper.wider.is_some() {
                return Ok(Attempt { run: stepper.record.run, wider: stepper.wider });
            }
            progress(stepper.record.done, self.ends.len());
            if let Some(slot) = slot.filter(|slot| slot.checkpoint_due(since.elapsed(), cost)) {
                let clock = Instant::now();
                stepper.checkpoint(slot)?;
                (since, cost) = (Instant::now(), clock.elapsed());
            }
        }
        Ok(Attempt { run: self.conclude(stepper.record.run), wider: None })
    }

    /// Adds to a finished run the warnings that only its end can give.
    fn conclude(&self, mut run: Run) -> Run {
        self.measure_pile(&mut run);
        let Summary { volume, thickness, warnings, reached_height, retries, .. } = &mut run.summary;
        let given = volume.initial + volume.poured;
        if given > 0.0 && volume.entered > 1e-3 * given {
            warnings.push(format!(
                "a volume of {} came in over the Open boundary, against {} poured; \
                 an Outflow boundary lets none in",
                short(volume.entered),
                short(volume.poured),
            ));
        }
        // If all has spilled, there is no pile to measure against.
        let mesh = &run.mesh;
        let cell = (mesh.total_measure() / mesh.cell_count() as f64).powf(1.0 / mesh.dim() as f64);
        if -thickness.min > (0.05 * thickness.max).max(0.005 * cell) && given > 0.0 {
            warnings.push(format!(
                "the scheme dug {} into the support, under a pile {} thick; a smaller `h` lessens \
                 that, and the scheme \"rt0-upwind\" with its own `epsilon` avoids it",
                short(-thickness.min),
                short(thickness.max)
            ));
        }
        if *retries > 0 && !self.case.phases().is_empty() {
            warnings.push(format!(
                "{retries} step(s) did not converge and were halved, so tau was not as given"
            ));
        }
        if let Some(height) = self.case.until_height.filter(|_| !*reached_height) {
            warnings.push(format!("the run came to t_end before the pile was {height} thick"));
        }
        let passed = |height: &f64| thickness.max > height * (1.0 + HEIGHT_TOLERANCE);
        if let Some(height) =
            self.case.until_height.filter(|_| self.case.height_for_each).filter(passed)
        {
            warnings.push(format!(
                "the piles merge, so a later one raised an earlier to {}, past {height}, and may \
                 itself have stopped short",
                short(thickness.max)
            ));
        }
        run
    }

    fn measure_pile(&self, run: &mut Run) {
        if self.site.is_none() && (self.case.density.is_none() || run.mesh.dim() == 1) {
            return;
        }
        let in_feet = self.site.as_ref().is_some_and(|site| site.terrain.raster().is_in_feet());
        let pile = Pile::of(&run.mesh, &run.last().solution, self.case.density, in_feet);
        let thickness = run.last().solution.thickness.iter();
        let cells = thickness.filter(|&&depth| depth > FILM * pile.peak_thickness).count();
        if self.site.is_some()
            && cells < FEW_CELLS
            && run.summary.volume.kept > run.summary.volume.spilled
        {
            run.summary.warnings.push(format!(
                "the pile covers only {cells} triangle(s), so its shape is rough; \
                 a smaller `h` (--h) resolves it"
            ));
        }
        run.summary.pile = Some(pile);
    }

    /// A stepper at the last checkpoint, or else at time zero.
    fn stepper(&self, slot: Option<&Slot<'_>>) -> Result<Stepper<'_>, Error> {
        let mut stepper = Stepper::start(self)?;
        let Some(slot) = slot else { return Ok(stepper) };
        let Some(found) = slot.read(Kind::Checkpoint) else { return Ok(stepper) };
        match found.and_then(|record| stepper.restore(record)) {
            Ok(()) => {
                let (done, steps) = (stepper.record.done, self.ends.len());
                tracing::warn!("resuming from a checkpoint, after step {done} of {steps}");
                Ok(stepper)
            }
            Err(cause) => {
                slot.discard(Kind::Checkpoint, &cause);
                Stepper::start(self)
            }
        }
    }
}
