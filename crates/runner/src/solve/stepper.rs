//! The time loop: steps, retries and the account of the sand.

use std::time::Instant;

use sandflux_model::SourceTerm;
use sandflux_scheme::{Error as SchemeError, Scheme, Solution, Step, StepReport};

use sandflux_terrain::Window;

use super::landing::Landing;
use super::{Problem, diagnostics};
use crate::store::{Kind, Record, Slot};
use crate::{Error, Extent, Frame, Run, StepRecord, Summary};

/// How often a step that fails may be halved.
const HALVINGS: u32 = 6;
/// The share of the sand that the account may be out by.
const BALANCE: f64 = 1e-6;
/// How near to `until_height` a run stops, as a share of it.
pub(super) const HEIGHT_TOLERANCE: f64 = 1e-3;
/// How often a step may be tried again to land on `until_height`.
const HEIGHT_TRIES: u32 = 100;

/// A run under way.
pub(super) struct Stepper<'a> {
    problem: &'a Problem,
    scheme: Box<dyn Scheme>,
    /// The run so far; `done` counts planned steps.
    pub record: Record,
    /// A wider window of the terrain, once sand has come near the cut.
    pub wider: Option<Window>,
    thickness: Vec<f64>,
    sources: SourceTerm,
    /// The volume that the last attempt poured.
    poured: f64,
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
        let frames = vec![Frame { time: 0.0, solution }];
        let run = Run { mesh: mesh.clone(), summary, history: Vec::new(), frames };
        Ok(Self {
            problem,
            scheme,
            record: Record { run, done: 0, state: Vec::new() },
            wider: None,
            thickness,
            sources: problem.sources.clone(),
            poured: 0.0,
            spent: 0,
            rounding: mesh.total_measure() * (1e-12 * pile + 1e-14 * elevation),
        })
    }

    /// Goes on from a checkpoint, or says why it does not fit.
    pub fn restore(&mut self, mut record: Record) -> Result<(), String> {
        let mesh = &self.problem.setup.mesh;
        let Summary { time, reached_height, .. } = record.run.summary;
        let planned = self.problem.ends.get(record.done.wrapping_sub(1));
        if record.run.mesh != *mesh || !(reached_height || planned == Some(&time)) {
            return Err("it belongs to another run".into());
        }
        self.scheme.restore(&std::mem::take(&mut record.state)).map_err(|e| e.to_string())?;
        self.thickness = self.scheme.solution().thickness;
        record.run.mesh = mesh.clone();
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

    pub fn finished(&self) -> bool {
        self.record.done >= self.problem.ends.len() || self.record.run.summary.reached_height
    }

    /// Takes the next planned step, in substeps if it must.
    pub fn advance(&mut self) -> Result<(), Error> {
        let clock = Instant::now();
        // The times still to reach, nearest last, each with the halvings that led to it.
        let mut targets = vec![(self.problem.ends[self.record.done], 0)];
        let (mut landing, mut tries) = (None, 0);
        let solution = loop {
            let time = self.record.run.summary.time;
            let last = targets.len() - 1;
            let (end, halvings) = targets[last];
            let before = self.problem.case.until_height.map(|_| self.scheme.save());
            match self.attempt(time, end)? {
                Err(reason) if halvings == HALVINGS => return Err(self.unsolved(end, &reason)),
                Err(reason) => {
                    tracing::info!(time, tau = end - time, reason, "halving the step");
                    self.record.run.summary.retries += 1;
                    landing = None;
                    targets[last].1 += 1;
                    targets.push((time.midpoint(end), halvings + 1));
                }
                Ok((report, solution)) => {
                    let guessed = landing.is_some();
                    if let Some((guess, state)) = self.aim(&mut landing, end, &solution).zip(before)
                    {
                        tries += 1;
                        if tries > HEIGHT_TRIES {
                            return Err(self.unsolved(end, "no step lands on `until_height`"));
                        }
                        let lost = |e: SchemeError| self.problem.faulty(time, &e.to_string());
                        self.scheme.restore(&state).map_err(lost)?;
                        targets.truncate(targets.len() - usize::from(guessed));
                        targets.push((guess, halvings));
                        continue;
                    }
                    landing = None;
                    self.accept(end, &report, &solution)?;
                    targets.pop();
                    if targets.is_empty()
                        || self.wider.is_some()
                        || self.record.run.summary.reached_height
                    {
                        break solution;
                    }
                }
            }
        };
        let Record { run, done, .. } = &mut self.record;
        if self.problem.kept[*done] || run.summary.reached_height {
            run.frames.push(Frame { time: run.summary.time, solution });
        }
        *done += 1;
        run.summary.solve_seconds += clock.elapsed().as_secs_f64();
        if run.summary.reached_height && self.problem.case.height_for_each {
            self.end_turn();
        }
        Ok(())
    }

    /// Skips to the next switch of a source, if there is one, pouring nothing meanwhile.
    fn end_turn(&mut self) {
        let Record { run, done, .. } = &mut self.record;
        let ends = &self.problem.ends;
        run.summary.turns_at_height += 1;
        let switches = self.sources.switch_times().into_iter();
        // A step that ends within rounding of a switch stands for it.
        let mut steps =
            switches.map(|time| 1 + ends.partition_point(|&end| end < time * (1.0 - 1e-12)));
        if let Some(step) = steps.find(|step| (*done..ends.len()).contains(step)) {
            (*done, run.summary.time, run.summary.reached_height) = (step, ends[step - 1], false);
        }
    }

    /// The thickness before and after a step where it is now greatest, leaving out the
    /// places that earlier turns have brought to the `goal`.
    fn peak(&self, solution: &Solution, goal: f64) -> (f64, f64) {
        let pairs = self.thickness.iter().copied().zip(solution.thickness.iter().copied());
        let below = pairs.filter(|&(old, _)| old < goal * (1.0 - HEIGHT_TOLERANCE));
        below.max_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((goal, goal))
    }

    /// One call of the scheme. The inner error is the reason why it did not converge.
    fn attempt(
        &mut self,
        time: f64,
        end: f64,
    ) -> Result<Result<(StepReport, Solution), String>, Error> {
        let problem = self.problem;
        let tau = end - time;
        let moments = self.sources.moments(time, tau).map_err(|e| problem.case.bad_source(&e))?;
        self.poured = tau * moments.iter().sum::<f64>();
        match self.scheme.step(&Step::new(time, tau, moments)) {
            Ok(report) => {
                self.count(report.iterations);
                Ok(Ok((report, self.scheme.solution())))
            }
            Err(SchemeError::NotConverged { iterations, reason }) => {
                self.count(iterations);
                Ok(Err(reason))
            }
            Err(error @ SchemeError::Invalid(_)) => Err(problem.refusal(&error)),
            Err(error) => Err(problem.faulty(end, &error.to_string())),
        }
    }

    fn count(&mut self, iterations: u64) {
        let total = &mut self.record.run.summary.iterations;
        *total = total.saturating_add(iterations);
        self.spent = self.spent.saturating_add(iterations);
    }

    /// If a step to `end` passed `until_height`, or fell short of it in a `landing`, the end to
    /// try instead. A cone's volume, and so the time, goes with its height to the power d + 1.
    fn aim(&self, landing: &mut Option<Landing>, end: f64, solution: &Solution) -> Option<f64> {
        let goal = self.problem.case.until_height?;
        let excess =
            |height: f64| (height / goal).powi(self.problem.setup.mesh.corners() as i32) - 1.0;
        let (old, new) = self.peak(solution, goal);
        let (over, short) =
            (new > goal * (1.0 + HEIGHT_TOLERANCE), new < goal * (1.0 - HEIGHT_TOLERANCE));
        match landing {
            Some(bracket) if over || (short && !bracket.is_spent()) => {
                bracket.narrow((end, excess(new)))
            }
            None if over => {
                let start = (self.record.run.summary.time, excess(old));
                *landing = Some(Landing::new(start, (end, excess(new))));
            }
            _ => return None,
        }
        landing.as_ref().map(Landing::guess)
    }

    /// Enters a solved step in the history and in the account.
    fn accept(&mut self, end: f64, report: &StepReport, solution: &Solution) -> Result<(), Error> {
        let reached = (self.problem.case.until_height)
            .is_some_and(|goal| self.peak(solution, goal).1 >= goal * (1.0 - HEIGHT_TOLERANCE));
        let Run { mesh, summary, history, .. } = &mut self.record.run;
        self.wider = self.problem.site.as_ref().and_then(|site| site.outgrown(mesh, solution));
        let tau = end - summary.time;
        let volume = &mut summary.volume;
        volume.poured += self.poured;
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
        if volume.imbalance().abs() > BALANCE * (volume.initial + volume.poured) + self.rounding {
            let fault = format!(
                "its volume does not balance: of {:e} at first, {:e} poured and {:e} entered, \
                 {:e} is kept and {:e} spilled",
                volume.initial, volume.poured, volume.entered, volume.kept, volume.spilled
            );
            return Err(self.problem.faulty(end, &fault));
        }
        tracing::debug!(time = end, tau, step.iterations, step.residual, "step");
        history.push(step);
        self.thickness.clone_from(&solution.thickness);
        summary.time = end;
        summary.steps += 1;
        summary.reached_height = reached;
        Ok(())
    }

    fn unsolved(&self, end: f64, reason: &str) -> Error {
        let summary = &self.record.run.summary;
        Error::Solve(format!(
            "`{}` did not solve step {} at t = {}, even with tau cut to {:.3e}: {reason}",
            summary.scheme,
            self.record.done + 1,
            crate::number::short(summary.time),
            end - summary.time,
        ))
        .with_help("try a larger `epsilon`, a smaller `h` or `tau`, or another solver or scheme")
    }
}
