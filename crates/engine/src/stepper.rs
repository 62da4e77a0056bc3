//! The time loop: steps, retries and the account of the sand.

use std::time::Instant;

use sandflux_case::Error;
use sandflux_case::number::short;
use sandflux_model::SourceTerm;
use sandflux_recovery::{Recovered, Trail};
use sandflux_scheme::{Error as SchemeError, Scheme, Solution, Step, StepReport};

use crate::pouring::{self, Given, Instants};
use crate::{
    Collapse, Extent, Frame, Kind, Next, Notice, Problem, Record, Run, Slot, Solved, StepRecord,
    Verdict, Watch, diagnostics, film, recover, repose, steady,
};

/// How often a step that fails may be halved.
const HALVINGS: u32 = 6;
/// A long step towards a steady state is not halved, but cut to this share of itself.
const STEADY_SHARE: f64 = 0.1;
/// The share of the sand that the account may be out by.
const BALANCE: f64 = 1e-6;
/// A step pours nothing if it has less than this share of the sand that one cell holds at the
/// repose. The far tail of a smooth pulse would underflow in a solver.
const NEGLIGIBLE: f64 = 1e-18;

/// A run under way.
pub(crate) struct Stepper<'a> {
    problem: &'a Problem,
    scheme: Box<dyn Scheme>,
    /// The run so far; `done` counts planned steps.
    pub record: Record,
    /// Whether no step is left to take.
    pub finished: bool,
    thickness: Vec<f64>,
    sources: SourceTerm,
    /// The source of the last attempt.
    source: Vec<f64>,
    /// The source's total rate at each instant that the last attempt asked for.
    rates: Vec<f64>,
    /// The collapse of the initial pile, until the first step has been accepted.
    collapse: Collapse,
    /// Iterations since the last accepted step.
    spent: u64,
    /// The volume that rounding alone may cost the account.
    rounding: f64,
}

impl<'a> Stepper<'a> {
    /// Sets the scheme up at time zero.
    pub fn start(problem: &'a Problem) -> Result<Self, Error> {
        let clock = Instant::now();
        let mesh = &problem.setup.mesh;
        let scheme = problem.create_scheme()?;
        let solution = scheme.solution();
        let mut summary = problem.summary.clone();
        summary.volume.initial = solution.volume(mesh);
        summary.volume.kept = summary.volume.initial;
        summary.thickness = Extent::of(&solution.thickness);
        summary.solve_seconds += clock.elapsed().as_secs_f64();
        let support = Extent::of(&solution.support);
        let [low, high] = mesh.bounds();
        let pile = problem.setup.repose * (high[0] - low[0]).hypot(high[1] - low[1]);
        let elevation = support.max.abs().max(support.min.abs());
        let thickness = solution.thickness.clone();
        // Below zero, an initial pile's volume hides as much of the rest.
        let below: Vec<f64> = thickness.iter().map(|depth| -depth.min(0.0)).collect();
        let hidden = 2.0 * solution.location.integral(mesh, &below);
        let frames = vec![Frame { time: 0.0, solution, recovered: Some(Recovered::at_rest(mesh)) }];
        let run = Run {
            mesh: mesh.clone(),
            summary,
            history: Vec::new(),
            frames,
            trail: Trail::default(),
        };
        Ok(Self {
            problem,
            scheme,
            record: Record { run, done: 0, state: Vec::new() },
            finished: false,
            thickness,
            sources: problem.sources.clone(),
            source: Vec::new(),
            rates: Vec::new(),
            collapse: Collapse::default(),
            spent: 0,
            rounding: mesh.total_measure() * (1e-12 * pile + 1e-14 * elevation) + BALANCE * hidden,
        })
    }

    /// Goes on from a checkpoint, or says why it does not fit.
    pub fn restore(
        &mut self,
        mut record: Record,
        watches: &[&mut dyn Watch],
    ) -> Result<(), String> {
        let mesh = &self.problem.setup.mesh;
        let early = watches.iter().any(|watch| watch.has_finished(&record.run.summary));
        // An earlier release may have come to the same time in fewer steps.
        let planned = self.problem.ends.iter().position(|&end| end == record.run.summary.time);
        if record.run.mesh != *mesh || !(early || planned.is_some()) {
            return Err("it belongs to another run".into());
        }
        record.done = planned.map_or(record.done, |step| step + 1);
        self.scheme.restore(&std::mem::take(&mut record.state)).map_err(|e| e.to_string())?;
        self.thickness = self.scheme.solution().thickness;
        record.run.mesh = mesh.clone();
        self.finished = early || record.done == self.problem.ends.len();
        self.record = record;
        Ok(())
    }

    /// Stores the run so far, with the scheme's state.
    pub fn checkpoint(&mut self, slot: &Slot<'_>) -> Result<(), Error> {
        self.record.state = self.scheme.save();
        let written = slot.write(Kind::Checkpoint, &self.record);
        self.record.state = Vec::new();
        written
    }

    /// Takes the next planned step, in substeps if it must.
    pub fn advance(&mut self, watches: &mut [&mut dyn Watch]) -> Result<Next, Error> {
        let clock = Instant::now();
        let (problem, planned) = (self.problem, self.record.done);
        if planned == 0 {
            self.collapse = problem.collapse(&mut self.scheme)?;
        }
        let undoable = watches.iter().any(|watch| watch.undoes_steps());
        // The times still to reach, nearest last, each with the halvings that led to it.
        let mut targets = vec![(problem.ends[planned], 0)];
        // Whether the nearest is a watch's choice, which its next choice replaces.
        let mut chosen = false;
        let mut next = Next::Continue;
        while let Some(&(end, halvings)) = targets.last().filter(|_| next == Next::Continue) {
            let (start, last) = (self.record.run.summary.time, targets.len() - 1);
            let saved = if undoable { self.scheme.save() } else { Vec::new() };
            let replace = std::mem::take(&mut chosen);
            let (report, solution) = match self.attempt(start, end)? {
                Ok(solved) => solved,
                Err(reason) if halvings == HALVINGS => return Err(self.unsolved(end, &reason)),
                Err(reason) => {
                    tracing::info!(time = start, tau = end - start, reason, "halving the step");
                    self.record.run.summary.retries += 1;
                    targets[last].1 += 1;
                    let sooner = match problem.setup.steady {
                        true => start + STEADY_SHARE * (end - start),
                        false => start.midpoint(end),
                    };
                    targets.push((sooner, halvings + 1));
                    continue;
                }
            };
            let (source, before) = (&self.source, &self.thickness);
            let step = Solved { problem, planned, start, end, source, before, solution: &solution };
            let mut verdicts = watches.iter_mut().map(|watch| watch.review(&step));
            match verdicts.find(|verdict| !matches!(verdict, Verdict::Accept)) {
                Some(Verdict::Fail(reason)) => return Err(self.unsolved(end, reason)),
                Some(Verdict::EndAt(time)) => {
                    self.scheme
                        .restore(&saved)
                        .map_err(|e| problem.faulty(start, &e.to_string()))?;
                    targets.truncate(targets.len() - usize::from(replace));
                    targets.push((time, halvings));
                    chosen = true;
                }
                Some(Verdict::Accept) | None => {
                    targets.pop();
                    self.collapse = Collapse::default();
                    self.accept(end, &report, &solution)?;
                    let framed = targets.is_empty() && problem.kept[planned];
                    next = self.announce(watches, start, solution, framed);
                }
            }
        }
        let Record { run, done, .. } = &mut self.record;
        *done += 1;
        if let Next::SkipTo(steps) = next {
            (*done, run.summary.time) = (steps, problem.ends[steps - 1]);
        }
        self.finished = next == Next::Finish || *done >= problem.ends.len();
        if self.finished {
            run.summary.notify(Notice::each("overpoured", pouring::warning(&run.summary.volume)));
        }
        run.summary.solve_seconds += clock.elapsed().as_secs_f64();
        Ok(next)
    }

    /// Tells the watches of an accepted step, and keeps its frame if it is `framed` or they ask.
    fn announce(
        &mut self,
        watches: &mut [&mut dyn Watch],
        start: f64,
        solution: Solution,
        framed: bool,
    ) -> Next {
        let Record { run, done, .. } = &mut self.record;
        let step = Solved {
            problem: self.problem,
            planned: *done,
            start,
            end: run.summary.time,
            source: &self.source,
            before: &self.thickness,
            solution: &solution,
        };
        let answers = watches.iter_mut().map(|watch| watch.accepted(&step, run));
        let next = answers.max().unwrap_or(Next::Continue);
        let framed = next != Next::Abandon && (framed || next != Next::Continue);
        // A watch that undoes steps may ask for a frame after any of them.
        if framed || recover::is_read(&step) || watches.iter().any(|watch| watch.undoes_steps()) {
            recover::follow(&step, run);
        } else {
            run.trail.clear();
        }
        if framed {
            let recovered = recover::recover(&step, run);
            run.summary.flux_error_estimate = recovered.relative_error(&run.mesh);
            let mut frame = solution.clone();
            watches.iter_mut().for_each(|watch| watch.annotate(&step, &mut frame));
            run.frames.push(Frame { time: step.end, solution: frame, recovered: Some(recovered) });
        }
        self.thickness = solution.thickness;
        next
    }

    /// One call of the scheme. The inner error is the reason why it did not converge.
    fn attempt(
        &mut self,
        time: f64,
        end: f64,
    ) -> Result<Result<(StepReport, Solution), String>, Error> {
        let problem = self.problem;
        if problem.setup.cancel.is_cancelled() {
            return Err(Error::cancelled());
        }
        let (tau, law) = (end - time, problem.setup.law());
        if law.depends_on_time() && !law.depends_on_surface() {
            repose::check(&problem.case, &problem.setup, end, |_| 0.0)?;
        }
        let moments = self.sources.moments(time, tau).map_err(|e| problem.case.bad_source(&e))?;
        moments.clone_into(&mut self.source);
        let mesh = &problem.setup.mesh;
        let cell = problem.setup.repose * mesh.mean_width().powi(mesh.corners() as i32);
        if tau * steady::gross(&self.source) < NEGLIGIBLE * cell {
            self.source.fill(0.0);
        }
        let instants = Instants::new(&self.sources, time, tau);
        let source_at = |instant| instants.at(instant);
        let outcome =
            self.scheme.step(&Step::new(time, tau, &self.source).with_source_at(&source_at));
        let Given { rates, fault } = std::mem::take(&mut *instants.given());
        if let Some(fault) = fault {
            return Err(problem.case.bad_source(&fault));
        }
        self.rates = rates;
        match outcome {
            Ok(mut report) => {
                self.collapse.add_to_report(&mut report);
                self.count(report.iterations);
                let mut solution = self.scheme.solution();
                self.collapse.add_to_flux(&mut solution, tau);
                if law.depends_on_surface() {
                    let mean = |cell| solution.location.mean(mesh, &solution.thickness, cell);
                    repose::check(&problem.case, &problem.setup, end, mean)?;
                }
                Ok(Ok((report, solution)))
            }
            Err(_) if problem.setup.cancel.is_cancelled() => Err(Error::cancelled()),
            Err(SchemeError::NotConverged { iterations, reason }) => {
                self.count(iterations);
                Ok(Err(reason))
            }
            Err(error @ SchemeError::Invalid(_)) => Err(problem.refusal("scheme", &error)),
            Err(error) => Err(problem.faulty(end, &error.to_string())),
        }
    }

    fn count(&mut self, iterations: u64) {
        let total = &mut self.record.run.summary.iterations;
        *total = total.saturating_add(iterations);
        self.spent = self.spent.saturating_add(iterations);
    }

    /// Enters a solved step in the history and in the account.
    fn accept(&mut self, end: f64, report: &StepReport, solution: &Solution) -> Result<(), Error> {
        let Run { mesh, summary, history, .. } = &mut self.record.run;
        let tau = end - summary.time;
        let volume = &mut summary.volume;
        let rate = self.source.iter().sum::<f64>();
        let sinks = -self.source.iter().map(|moment| moment.min(0.0)).sum::<f64>();
        if self.problem.setup.signed {
            volume.removed += tau * sinks;
        }
        if let Some(poured) = report.poured {
            self.rates.push(rate);
            pouring::check_rate(poured / tau, &self.rates, sinks, history)
                .map_err(|fault| self.problem.faulty(end, &fault))?;
            volume.overpoured += poured - tau * rate;
        }
        volume.poured += report.poured.unwrap_or(tau * rate);
        volume.spilled += report.spilled;
        volume.entered += report.entered;
        volume.kept = solution.volume(mesh);
        summary.thickness = Extent::of(&solution.thickness);
        let mut step = StepRecord {
            time: end,
            tau,
            iterations: std::mem::take(&mut self.spent),
            volume: *volume,
            residual: report.residual,
            epsilon: report.epsilon,
            slope_excess: report.slope_excess,
            least_thickness: summary.thickness.min,
            greatest_thickness: summary.thickness.max,
            ..history.last().copied().unwrap_or_default()
        };
        diagnostics::advance(&mut step, mesh, self.problem.setup.r, &self.thickness, solution);
        if !(step.surface_norm + step.flux_sum + step.divergence_sum + volume.kept).is_finite() {
            return Err(self.problem.faulty(end, "its numbers are too large to measure"));
        }
        if volume.imbalance().abs() > BALANCE * volume.handled() + self.rounding {
            let fault = format!(
                "its volume does not balance: of {:e} at first, {:e} poured and {:e} entered, \
                 {:e} is kept and {:e} spilled",
                volume.initial, volume.poured, volume.entered, volume.kept, volume.spilled
            );
            return Err(self.problem.faulty(end, &fault));
        }
        tracing::debug!(time = end, tau, step.iterations, step.residual, "step");
        history.push(step);
        summary.time = end;
        summary.steps += 1;
        Ok(())
    }

    fn unsolved(&self, end: f64, reason: &str) -> Error {
        let summary = &self.record.run.summary;
        if self.problem.setup.steady {
            return Error::Solve(format!("`{}` found no steady state: {reason}", summary.scheme))
                .with_help("to see what the surface does, give `t_end` in place of `steady`");
        }
        Error::Solve(format!(
            "`{}` did not solve step {} at t = {}, even with tau cut to {:.3e}: {reason}",
            summary.scheme,
            self.record.done + 1,
            short(summary.time),
            end - summary.time,
        ))
        .with_help(self.advice())
    }

    /// What may help with a step that failed. Time is no matter where nothing is poured or creeps,
    /// and ε none on gentle ground.
    fn advice(&self) -> String {
        let setup = &self.problem.setup;
        let takes_time = self.source.iter().any(|&moment| moment != 0.0)
            || setup.creeps()
            || setup.diffusion > 0.0
            || setup.law().depends_on_time();
        let epsilon = if film::has_steep_ground(setup) { "a larger `epsilon`, " } else { "" };
        let tau = if takes_time { "a smaller `tau`, " } else { "" };
        format!("try {epsilon}{tau}another `h`, or another solver or scheme")
    }
}
