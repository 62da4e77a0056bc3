//! A case on its mesh, ready for its scheme.

use std::f64::consts::PI;

use sandflux_model::{SourceTerm, check_no_influx, smooth};
use sandflux_scheme::{Boundary, Error as SchemeError, Factory, Scheme, Setup};

use super::schedule;
use crate::case::{Ground, Site};
use crate::number::short;
use crate::runner::Resolved;
use crate::{Case, Error, Limits, Summary};

/// The most frames that are kept unasked.
const FRAMES: usize = 50;
/// The cells that those frames may have in all, at 64 bytes each.
const FRAME_CELLS: usize = 2_000_000;

pub(crate) struct Problem {
    pub(super) case: Case,
    factory: Factory,
    pub(super) setup: Setup,
    pub(super) sources: SourceTerm,
    pub(super) site: Option<Site>,
    /// The times at which the planned steps end.
    pub(super) ends: Vec<f64>,
    /// Whether each of them leaves a frame.
    pub(super) kept: Vec<bool>,
    /// The summary before the first step.
    pub(super) summary: Summary,
}

impl Problem {
    /// Makes every check that needs the mesh.
    pub fn new(run: &Resolved, ground: &Ground, limits: &Limits) -> Result<Self, Error> {
        let Resolved { case, factory, mut summary, .. } = run.clone();
        let mesh = &ground.mesh;
        let mut setup = Setup::new(mesh.clone(), case.slope()?);
        setup.support = case.support_on(ground)?;
        setup.initial = case.initial_on(ground)?;
        setup.boundary = case.boundary_on(ground)?;
        setup.epsilon = case.epsilon;
        setup.r = case.exponent();
        setup.solver.clone_from(&case.solver);
        setup.options = case.options_text();
        factory.check(&setup).map_err(|cause| case.place("scheme").error(cause))?;
        let is_open = |facet: usize| setup.boundary[facet] == Boundary::Open;
        check_no_influx(mesh, &setup.support, setup.repose, is_open).map_err(|cause| {
            case.place(if case.support.is_some() { "support" } else { "domain" }).error(cause)
        })?;
        if let Some(width) = case.epsilon.filter(|_| case.smooth_support) {
            setup.support = smooth(mesh, &setup.support, width);
        }
        let sources = SourceTerm::new(&case.sources, mesh.clone(), case.t_end)
            .map_err(|error| case.bad_source(&error))?;
        let ends = step_ends(&case, &setup, &sources.switch_times());
        case.bound_steps(ends.len() as f64, limits)?;
        let frames = case.frames.unwrap_or((FRAME_CELLS / mesh.cell_count()).clamp(2, FRAMES));
        let times: Vec<f64> = case.keep.iter().copied().filter(|&time| time > 0.0).collect();
        let kept = schedule::kept(&ends, &times, frames);
        summary.cells = mesh.cell_count();
        summary.warnings = sources.warnings().to_vec();
        Ok(Self { case, factory, setup, sources, site: ground.site.clone(), ends, kept, summary })
    }

    /// The scheme in its initial state.
    pub fn create_scheme(&self) -> Result<Box<dyn Scheme>, Error> {
        self.factory.create(&self.setup).map_err(|error| match error {
            SchemeError::Invalid(_) => self.refusal(&error),
            _ => self.faulty(0.0, &error.to_string()),
        })
    }

    /// The scheme does not take the case.
    pub(super) fn refusal(&self, error: &SchemeError) -> Error {
        let cause = error.to_string();
        let key = if self.case.options.is_some() && cause.contains("option") {
            "options"
        } else {
            "scheme"
        };
        self.case.place(key).error(format!("`{}` refuses this case: {cause}", self.summary.scheme))
    }

    /// The scheme gave what cannot be a result.
    pub(super) fn faulty(&self, time: f64, fault: &str) -> Error {
        Error::Solve(format!("`{}` failed at t = {}: {fault}", self.summary.scheme, short(time)))
    }
}

/// The case's own steps, or else steps that grow from each time a source switches.
/// Either way a step ends at each switch, and at each time to keep.
fn step_ends(case: &Case, setup: &Setup, switches: &[f64]) -> Vec<f64> {
    let switches = switches.iter().copied().filter(|&time| time < case.t_end);
    let marks: Vec<f64> = [0.0].into_iter().chain(switches).chain([case.t_end]).collect();
    let phases = case.phases();
    let mut ends = Vec::new();
    for &[start, end, tau] in &phases {
        ends.extend(schedule::uniform(start, end, tau));
    }
    for phase in marks.windows(2).filter(|_| phases.is_empty()) {
        let [start, end] = [phase[0], phase[1]];
        let poured =
            |time| case.sources.iter().map(|source| source.volume(time)).sum::<Option<f64>>();
        let volume = poured(end).zip(poured(start)).map(|(after, before)| after - before);
        if volume == Some(0.0) && setup.r == 1.0 {
            // At r = 1 a pile settles at once, and then rests.
            ends.push(end);
            continue;
        }
        // The pouring may stop at a height long before the phase does.
        let share = case.until_height.zip(volume).map_or(1.0, |(height, volume)| {
            let base = height / setup.repose;
            let cone = height * if setup.mesh.dim() == 1 { base } else { PI * base * base / 3.0 };
            (cone / volume).clamp(1e-9, 1.0)
        });
        ends.extend(schedule::growing(start, end, share * (end - start)));
    }
    schedule::cut(ends, &[&marks[..], &case.keep].concat())
}
