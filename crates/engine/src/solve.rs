//! Carries a problem from time zero to its end, with checkpoints on the way.

use std::time::{Duration, Instant};

use sandflux_case::number::short;
use sandflux_case::{Error, Limits};

use crate::steady::watch::Steady;
use crate::stepper::Stepper;
use crate::{Kind, Next, Notice, Problem, Run, Slot, Summary, Watch, brink, cost, film, recover};

/// What a run needs besides its case and its mesh.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    /// The bounds on its size.
    pub limits: &'a Limits,
    /// Where its checkpoints go.
    pub slot: Option<&'a Slot<'a>>,
    /// Hears how many steps are done, and how many are planned.
    pub progress: &'a dyn Fn(usize, usize),
    /// Makes the watches that every run has.
    pub watches: &'a dyn Fn(&Problem) -> Vec<Box<dyn Watch>>,
}

/// How the time loop ended.
pub enum Ending {
    /// With a result.
    Complete(Run),
    /// A watch gave the run up. This is as far as it came.
    Abandoned(Run),
}

impl Problem {
    /// Takes every step, from the last checkpoint if there is one. The `own` watches are
    /// called before those of the context.
    pub fn solve(
        &self,
        context: &Context<'_>,
        own: &mut [&mut dyn Watch],
    ) -> Result<Ending, Error> {
        let Context { slot, progress, .. } = *context;
        let mut common = (context.watches)(self);
        if self.setup.steady {
            common.push(Box::new(Steady));
        }
        let mut watches: Vec<&mut dyn Watch> = Vec::new();
        own.iter_mut().for_each(|watch| watches.push(&mut **watch));
        common.iter_mut().for_each(|watch| watches.push(&mut **watch));

        let mut stepper = self.stepper(slot, &watches)?;
        let (mut since, mut cost) = (Instant::now(), Duration::ZERO);
        progress(stepper.record.done, self.ends.len());
        while !stepper.finished {
            if stepper.advance(&mut watches)? == Next::Abandon {
                return Ok(Ending::Abandoned(stepper.record.run));
            }
            progress(stepper.record.done, self.ends.len());
            if let Some(slot) = slot.filter(|slot| slot.checkpoint_due(since.elapsed(), cost)) {
                let clock = Instant::now();
                stepper.checkpoint(slot)?;
                (since, cost) = (Instant::now(), clock.elapsed());
            }
        }
        let mut run = stepper.record.run;
        run.trail.clear();
        // An estimate of over 100% is that of a flux that converges at no point.
        run.summary.flux_error_is_lower_bound = recover::is_singular(&run, self.scheme_info())
            && run.summary.flux_error_estimate.is_some_and(|estimate| estimate < 1.0);
        run.summary.transport_cost = cost::transport_cost(&self.setup, &run);
        let epsilon = run.history.iter().map(|step| step.epsilon).fold(0.0, f64::max);
        run.summary.epsilon =
            (epsilon > 0.0 && film::has_steep_ground(&self.setup)).then_some(epsilon);
        self.warn(&mut run);
        watches.iter_mut().for_each(|watch| watch.conclude(&mut run));
        Ok(Ending::Complete(run))
    }

    /// Whether `march` would take the problem, so that it can be advised.
    pub(crate) fn suits_marching(&self) -> bool {
        !self.setup.creeps() && self.setup.features().is_empty()
    }

    /// What lessens digging into the support.
    fn against_digging(&self) -> &'static str {
        if self.setup.creeps() {
            "with r above 1 the support creeps like the sand, and an `r` nearer to 1 lessens that"
        } else if self.suits_marching() {
            "a smaller `h` lessens that, and the scheme \"march\" never digs"
        } else {
            "a smaller `h` lessens that"
        }
    }

    /// Adds to a finished run the warnings that only its end can give.
    fn warn(&self, run: &mut Run) {
        let film = film::warning(&self.setup, run);
        run.summary.notify(Notice::each("film", film));
        let brink = self.case.support.as_ref().and_then(|_| brink::warning(&self.setup, run));
        run.summary.notify(Notice::each("step-in-support", brink));
        let Summary { volume, thickness, retries, .. } = run.summary;
        // With sinks, sand may well come in, and the surface fall below zero.
        let given = if self.setup.signed { 0.0 } else { volume.initial + volume.poured };
        if given > 0.0 && volume.entered > 1e-3 * given {
            run.summary.warn(
                "entered",
                format!(
                    "a volume of {} came in over the Open boundary, against {} poured; \
                 an Outflow boundary lets none in",
                    short(volume.entered),
                    short(volume.poured),
                ),
            );
        }
        // If all has spilled, there is no pile to measure against.
        let mesh = &run.mesh;
        let cell = (mesh.total_measure() / mesh.cell_count() as f64).powf(1.0 / mesh.dim() as f64);
        if -thickness.min > (0.05 * thickness.max).max(0.005 * cell) && given > 0.0 {
            run.summary.warn(
                "dug-into-support",
                format!(
                    "the scheme dug {} into the support, under a pile {} thick; {}",
                    short(-thickness.min),
                    short(thickness.max),
                    self.against_digging()
                ),
            );
        }
        if retries > 0 && !self.case.phases().is_empty() {
            run.summary.warn(
                "steps-halved",
                format!(
                    "{retries} step(s) did not converge and were halved, so tau was not as given"
                ),
            );
        }
    }

    /// A stepper at the last checkpoint, or else at time zero.
    fn stepper(
        &self,
        slot: Option<&Slot<'_>>,
        watches: &[&mut dyn Watch],
    ) -> Result<Stepper<'_>, Error> {
        let mut stepper = Stepper::start(self)?;
        let Some(slot) = slot else { return Ok(stepper) };
        let Some(found) = slot.read(Kind::Checkpoint) else { return Ok(stepper) };
        match found.and_then(|record| stepper.restore(record, watches)) {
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
