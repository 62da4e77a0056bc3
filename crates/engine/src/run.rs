//! What a simulation leaves behind.

use std::fmt;
use std::sync::Arc;

use sandflux_case::number::{percent, short};
use sandflux_model::Pile;
use sandflux_notice::{Notice, Wording};
use sandflux_recovery::{CellFlux, Convergence, Recovered, Trail};
use sandflux_scheme::{Mesh, Solution};
use serde::{Deserialize, Serialize};

use crate::Round;

/// A finished simulation.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The mesh.
    pub mesh: Arc<Mesh>,
    /// Its totals and its input.
    pub summary: Summary,
    /// One record for each step.
    pub history: Vec<StepRecord>,
    /// The fields at the start, at chosen times, and at the end.
    pub frames: Vec<Frame>,
    /// The flux of the last steps, until the run is finished.
    pub(crate) trail: Trail,
}

impl Run {
    /// A run that was made without the time loop, from its frames: each a time and a solution.
    /// Their flux is recovered in space alone.
    #[doc(hidden)]
    pub fn of_frames(
        mesh: Arc<Mesh>,
        summary: Summary,
        history: Vec<StepRecord>,
        frames: Vec<(f64, Solution)>,
    ) -> Self {
        let frame = |(time, solution): (f64, Solution)| {
            let recovered = if time == 0.0 {
                Recovered::at_rest(&mesh)
            } else {
                let mut trail = Trail::default();
                trail.push(1.0, 1.0, CellFlux::of(&mesh, &solution));
                Recovered::new(&mesh, &[], Convergence::Weak, &solution, &trail, None)
            };
            Frame { time, solution, recovered: Some(recovered) }
        };
        let frames = frames.into_iter().map(frame).collect();
        Self { mesh, summary, history, frames, trail: Trail::default() }
    }

    /// The final fields.
    ///
    /// # Panics
    /// If the frames have been taken away.
    pub fn last(&self) -> &Frame {
        self.frames.last().expect("a run has its final frame")
    }
}

/// The fields at one time.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Frame {
    /// The time.
    pub time: f64,
    /// The surface, and the flux of the step that ended then.
    pub solution: Solution,
    /// The flux at that very time, and the error of the scheme's own. Results that were stored
    /// without it have none.
    pub recovered: Option<Recovered>,
}

/// The contents of `summary.json`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// The version of this layout.
    pub format: u32,
    /// The version of Sandflux that made the run.
    pub version: String,
    /// The start of the digest of the program, and of the scheme's library if it has one.
    #[serde(default)]
    pub build: String,
    /// A digest of all that decides the result: the case, its files, and the builds
    /// of the program and of the scheme.
    pub key: String,
    /// The case's title.
    pub title: Option<String>,
    /// The scheme.
    pub scheme: String,
    /// Its solver, if it names any.
    pub solver: Option<String>,
    /// The number of cells.
    pub cells: usize,
    /// The number of steps solved, substeps included.
    pub steps: usize,
    /// The number of steps that failed, and were halved.
    pub retries: usize,
    /// Nonlinear iterations, failed ones included.
    pub iterations: u64,
    /// The time spent in the scheme's setup and in stepping.
    pub solve_seconds: f64,
    /// The final time: `t_end`, unless `until_height` was reached sooner.
    pub time: f64,
    /// Whether the run stopped because it reached `until_height`.
    pub reached_height: bool,
    /// With `height_for_each`, how many turns ended at that height.
    pub turns_at_height: usize,
    /// Whether the run has reached a steady state. Its time and the volumes that passed are then
    /// those of a few very long steps, and only their ratios have a meaning.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub steady: bool,
    /// If a steady state needed its sources and sinks to balance: by what share of their mean the
    /// sources exceeded the sinks, before both were scaled to that mean.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub balanced: Option<f64>,
    /// ∫ M·|q| in the last step. For a steady, signed case between walls, it is the cost of the
    /// optimal transport from the sources to the sinks.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub transport_cost: Option<f64>,
    /// The account of the sand.
    pub volume: Volume,
    /// The final thickness; negative where the scheme dug into the support.
    pub thickness: Extent,
    /// The greatest ε under the sand, if any ground is steep enough for ε to matter.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub epsilon: Option<f64>,
    /// An estimate of the relative L¹ error of the final flux, if sand moves then.
    pub flux_error_estimate: Option<f64>,
    /// Whether that flux is singular, so that the estimate is only a lower bound.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub flux_error_is_lower_bound: bool,
    /// The errors that a second, coarser run shows, if that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub verified: Option<Verified>,
    /// If the mesh was adapted, each mesh that was solved on.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub rounds: Vec<Round>,
    /// The figures of the pile, on terrain or where the case gives a density.
    pub pile: Option<Pile>,
    /// The volume that ran down bare ground steeper than repose, times the distance that it ran.
    /// It is measured on steep ground, for a scheme that does not declare that it carries streams.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stream_transport: Option<f64>,
    /// How the terrain's file was read.
    pub terrain: Option<sandflux_case::Reading>,
    /// What the user should know before trusting the result.
    pub warnings: Vec<String>,
    /// Each of those warnings, with its code.
    #[serde(default)]
    pub notices: Vec<Notice>,
    /// The case with its defaults filled in, as RON.
    pub input: String,
    /// The SHA-256 digest of each file that the case names.
    pub files: std::collections::BTreeMap<String, String>,
}

/// A run's relative L¹ errors, as fractions, estimated by solving again with coarser cells and steps.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Verified {
    /// That of the final thickness.
    pub thickness: f64,
    /// That of the final flux, if sand moves then.
    pub flux: Option<f64>,
}

impl Round {
    /// That of a finished run.
    #[doc(hidden)]
    pub fn of(summary: &Summary) -> Self {
        Self { cells: summary.cells, flux_error_estimate: summary.flux_error_estimate }
    }
}

impl Summary {
    /// Adds a warning.
    #[doc(hidden)]
    pub fn warn(&mut self, code: &str, message: impl Into<String>) {
        self.notify([Notice::new(code, message)]);
    }

    /// Adds some warnings.
    #[doc(hidden)]
    pub fn notify(&mut self, notices: impl IntoIterator<Item = Notice>) {
        for notice in notices {
            self.warnings.push(notice.message.clone());
            self.notices.push(notice);
        }
    }

    /// A notice for each warning. One that was stored without a code has the code `general`.
    #[doc(hidden)]
    pub fn coded(&self) -> Vec<Notice> {
        let coded = |message: &String| {
            let known = self.notices.iter().find(|notice| notice.message == *message);
            known.cloned().unwrap_or_else(|| Notice::new("general", message))
        };
        self.warnings.iter().map(coded).collect()
    }

    /// Gives every warning its notice, and puts both in the words of a front end.
    #[doc(hidden)]
    pub fn word(&mut self, wording: &Wording) {
        self.notices = self.coded().into_iter().map(|notice| notice.worded(wording)).collect();
        self.warnings = Notice::messages(&self.notices);
    }

    /// Starts from the rounds and the work of an earlier run.
    #[doc(hidden)]
    pub fn carry_work(&mut self, earlier: &Self) {
        self.rounds.clone_from(&earlier.rounds);
        (self.iterations, self.solve_seconds) = (earlier.iterations, earlier.solve_seconds);
    }
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { scheme, cells, steps, retries, iterations, solve_seconds, volume, .. } = self;
        let solver = self.solver.as_ref().map_or(String::new(), |solver| format!(" ({solver})"));
        let halved = if *retries > 0 { format!(" ({retries} halved)") } else { String::new() };
        let reason = if self.reached_height { ", where it reached its height" } else { "" };
        self.title.iter().try_for_each(|title| writeln!(f, "{title}"))?;
        let end =
            if self.steady { "a steady state".into() } else { format!("t = {}", short(self.time)) };
        writeln!(f, "{scheme}{solver} on {cells} cells, to {end}{reason}")?;
        writeln!(
            f,
            "  work       {steps} steps{halved}, {iterations} iterations, {solve_seconds:.2} s"
        )?;
        write!(f, "  volume     ")?;
        if volume.initial != 0.0 {
            write!(f, "{} at first, ", short(volume.initial))?;
        }
        let per = if self.steady { self.time } else { 1.0 };
        let passed = [volume.added(), volume.removed, volume.spilled, volume.entered];
        let [added, removed, spilled, entered] = passed.map(|volume| short(volume / per));
        let kept = short(volume.kept);
        let removed =
            if volume.removed > 0.0 { format!(", {removed} removed") } else { String::new() };
        let crossed = format!("{spilled} spilled, {entered} entered");
        if self.steady {
            writeln!(f, "{kept} kept")?;
            writeln!(f, "  per time   {added} poured{removed}, {crossed}")?;
        } else {
            writeln!(f, "{added} poured{removed}, {kept} kept, {crossed}")?;
        }
        if let Some(excess) = self.balanced {
            writeln!(
                f,
                "  balanced   sources and sinks differed by {:.1e} of their mean",
                excess.abs()
            )?;
        }
        if let Some(cost) = self.transport_cost.filter(|_| self.steady) {
            writeln!(f, "  transport  {} is the cost ∫ M·|q|", short(cost))?;
        }
        writeln!(f, "  thickness  {} to {}", short(self.thickness.min), short(self.thickness.max))?;
        if let Some(epsilon) = self.epsilon {
            writeln!(f, "  epsilon    {} at most, under the sand", short(epsilon))?;
        }
        // Beside a stockpile's figures, this would pass for their error.
        if let Some(estimate) = self.flux_error_estimate.filter(|_| self.pile.is_none()) {
            let bound = ", which is only a lower bound since the flux is singular";
            let bound = if self.flux_error_is_lower_bound { bound } else { "" };
            writeln!(f, "  flux       {:.2}% in error, by estimate{bound}", 100.0 * estimate)?;
        }
        if let Some(Verified { thickness, flux }) = self.verified {
            let flux = flux.map_or(String::new(), |flux| format!(", flux {}", percent(flux)));
            writeln!(
                f,
                "  verified   thickness {}{flux} in error, by estimate",
                percent(thickness)
            )?;
        }
        if !self.rounds.is_empty() {
            let cells: Vec<_> = self.rounds.iter().map(|round| round.cells.to_string()).collect();
            writeln!(f, "  adapted    {} cells", cells.join(", "))?;
        }
        self.pile.iter().try_for_each(|pile| write!(f, "{pile}"))
    }
}

/// Volumes since the start: initial + poured + entered = kept + spilled.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Volume {
    /// The pile that was there at first.
    pub initial: f64,
    /// What the scheme took from the sources, less what it gave to any sinks.
    pub poured: f64,
    /// What the sinks of a signed case took. Files leave it out when it is zero.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub removed: f64,
    /// What lies on the support.
    pub kept: f64,
    /// What left over the boundary.
    pub spilled: f64,
    /// What came in over the boundary.
    pub entered: f64,
    /// By how much `poured` exceeds what the sources gave: the error of a scheme's own rule in
    /// time, such as BDF2. Files leave it out when it is zero.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub overpoured: f64,
}

fn is_zero(value: &f64) -> bool {
    *value == 0.0
}

impl Volume {
    /// What the sources gave, before the sinks took any.
    #[doc(hidden)]
    pub fn added(&self) -> f64 {
        self.poured + self.removed
    }

    /// All the sand that was there at first, or was added or removed.
    pub(crate) fn handled(&self) -> f64 {
        self.initial + self.added() + self.removed
    }

    /// The sand not accounted for: kept + spilled − initial − poured − entered.
    pub fn imbalance(&self) -> f64 {
        self.kept + self.spilled - self.initial - self.poured - self.entered
    }
}

/// The least and the greatest value of a field.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Extent {
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

impl Extent {
    #[doc(hidden)]
    pub fn of(values: &[f64]) -> Self {
        let empty = Self { min: f64::INFINITY, max: f64::NEG_INFINITY };
        values.iter().fold(empty, |e, &v| Self { min: e.min.min(v), max: e.max.max(v) })
    }
}

/// The diagnostics of step n. Norms are those of L²(Ω).
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StepRecord {
    /// The time at its end.
    pub time: f64,
    /// Its length.
    pub tau: f64,
    /// Its nonlinear iterations, with those of the failed attempts before it.
    pub iterations: u64,
    /// The account so far.
    pub volume: Volume,
    /// The relative residual, in the scheme's own measure.
    pub residual: f64,
    /// The ε that the scheme used.
    pub epsilon: f64,
    /// The greatest excess of the slope over M_ε.
    pub slope_excess: f64,
    /// min (Wⁿ − w0).
    pub least_thickness: f64,
    /// max (Wⁿ − w0).
    pub greatest_thickness: f64,
    /// max (Wⁿ⁻¹ − Wⁿ), or zero if the surface fell nowhere.
    pub largest_drop: f64,
    /// ‖Wⁿ‖.
    pub surface_norm: f64,
    /// Σₖ ‖Wᵏ − Wᵏ⁻¹‖², over the steps so far.
    pub increments: f64,
    /// Σₖ τₖ ∫ |Qᵏ|ʳ, by the vertex rule.
    pub flux_sum: f64,
    /// Σₖ τₖ² ‖div Qᵏ‖², with the divergence taken within each cell.
    pub divergence_sum: f64,
    /// (Σₖ τₖ ∫ |∇Wᵏ|ᵖ)^(1/p) with 1/p + 1/r = 1, which is maxₖ |∇Wᵏ| at r = 1.
    /// The gradient is taken within each cell.
    pub gradient_bound: f64,
}
