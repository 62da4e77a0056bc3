//! A case on its mesh, ready for its scheme.

mod stages;

use sandflux_case::number::{percent, short};
use sandflux_case::{Case, Error, Limits, MeshedDomain};
use sandflux_model::{Array, Height, Source, SourceTerm, check_no_influx_by_cell, smooth};
use sandflux_scheme::{Boundary, Cancel, Error as SchemeError, Factory, Info, Scheme, Setup};

use crate::follow::follow;
use crate::{Notice, Pace, Summary, repose, schedule, steady};

/// The most frames that are kept unasked.
const FRAMES: usize = 50;
/// The cells that those frames may have in all, at 64 bytes each.
const FRAME_CELLS: usize = 2_000_000;

/// Diffusion has a memory, which sand has not. So each automatic step is cut into this many.
const DIFFUSIVE_STEPS: f64 = 8.0;
/// Sources that were out of balance by more than this share draw a warning.
const UNBALANCED: f64 = 1e-3;

/// A case that has passed the checks that need no mesh.
#[derive(Clone)]
pub struct Resolved {
    /// The case, with its defaults filled in.
    pub case: Case,
    /// Its scheme.
    pub factory: Factory,
    /// What is known of the run before it starts, with its key.
    pub summary: Summary,
    /// A guess at the work, for ordering runs.
    pub cost: f64,
    /// Stops the run.
    pub cancel: Cancel,
}

impl Pace {
    /// The pace that suits a case's scheme and its sources, if it runs to its end.
    pub fn of(run: &Resolved, domain: &MeshedDomain) -> Self {
        let sources = &run.case.sources;
        let is_spread = sources.iter().filter_map(Source::bounds).any(|[low, high]| low != high);
        match run.factory.info().takes_long_steps && sources.iter().all(stands_still) {
            // A spread source is sampled anew in each step, which on a large mesh is most of the work.
            true if is_spread && domain.mesh.cell_count() > 250_000 => Self::ByHeight(3),
            true => Self::ByHeight(6),
            false => Self::Growing(None),
        }
    }
}

/// Whether a source is the same from one switch to the next.
fn stands_still(source: &Source) -> bool {
    match source {
        Source::During { source, .. } => stands_still(source),
        Source::Moving { .. } => false,
        other => other.bounds().is_some(),
    }
}

impl Resolved {
    /// What decides whether the scheme takes its settings.
    pub fn scheme_settings(&self) -> String {
        let Case { scheme, solver, epsilon, r, .. } = &self.case;
        format!("{:?}", (scheme, solver, self.case.options_text(), epsilon.map(|e| e > 0.0), r))
    }
}

/// A case on its mesh, with its planned steps.
pub struct Problem {
    /// The case.
    pub case: Case,
    pub(crate) factory: Factory,
    /// What the scheme is given.
    pub setup: Setup,
    /// The sources on the mesh.
    pub sources: SourceTerm,
    /// The times at which the planned steps end.
    pub ends: Vec<f64>,
    /// Whether each of them leaves a frame.
    pub(crate) kept: Vec<bool>,
    /// The summary before the first step.
    pub(crate) summary: Summary,
}

impl Problem {
    /// Makes every check that needs the mesh.
    pub fn new(
        run: &Resolved,
        domain: &MeshedDomain,
        pace: Pace,
        limits: &Limits,
    ) -> Result<Self, Error> {
        let Resolved { case, factory, mut summary, cancel, .. } = run.clone();
        let mesh = &domain.mesh;
        let mut setup = Setup::new(mesh.clone(), f64::NAN);
        setup.support = case.support_on(domain)?;
        if setup.support.iter().any(|&height| height != 0.0) {
            case.refuse_support("a mesh with elevations")?;
        }
        setup.initial = case.initial_on(domain)?;
        repose::lay(&case, &mut setup)?;
        setup.signed = case.signed;
        setup.diffusion = case.diffusion.unwrap_or(0.0);
        setup.steady = case.steady;
        setup.boundary = case.boundary_on(domain)?;
        setup.cancel = cancel;
        setup.epsilon = case.epsilon;
        setup.r = case.exponent();
        setup.solver.clone_from(&case.solver);
        setup.options = case.options_text();
        factory.check(&setup).map_err(|cause| case.place("scheme").error(cause))?;
        let is_open = |facet: usize| setup.boundary[facet] == Boundary::Open;
        let bare_repose = |cell| repose::at(&setup, cell, 0.0, 0.0);
        check_no_influx_by_cell(mesh, &setup.support, bare_repose, is_open).map_err(|cause| {
            case.place(if case.support.is_some() { "support" } else { "domain" }).error(cause)
        })?;
        if let Some(width) = case.epsilon.filter(|_| case.smooth_support) {
            setup.support = smooth(mesh, &setup.support, width);
        } else if let Some(Height::Formula(formula)) = case.support.clone() {
            setup.set_support_function(move |point| formula.eval(point, 0.0));
        }
        let place_sources = if case.signed { SourceTerm::signed } else { SourceTerm::new };
        let mut sources = place_sources(&case.sources, mesh.clone(), case.t_end)
            .map_err(|error| case.bad_source(&error))?;
        summary.notify(Notice::each("source", sources.warnings()));
        let ends = if case.steady {
            steady_ends(&case, &setup, &mut sources, &mut summary)?
        } else {
            let mut change = sources.change(case.t_end, setup.repose);
            if let Some(formula) = case.repose.in_time() {
                change.add_formula(mesh, formula, [0.0, case.t_end]);
            }
            let ends = step_ends(&case, &sources.switch_times(), pace);
            let (ends, too_long) = follow(&case, ends, &change, limits)?;
            summary.notify(Notice::each("steps-too-long", too_long));
            ends
        };
        let room = if matches!(pace, Pace::ByHeight(_)) { FRAME_CELLS / 4 } else { FRAME_CELLS };
        let frames = case.frames.unwrap_or((room / mesh.cell_count()).clamp(1, FRAMES));
        let times: Vec<f64> = case.keep.iter().copied().filter(|&time| time > 0.0).collect();
        let kept = if case.steady {
            vec![false; ends.len()]
        } else {
            schedule::kept(&ends, &times, frames)
        };
        summary.cells = mesh.cell_count();
        Ok(Self { case, factory, setup, sources, ends, kept, summary })
    }

    /// What the scheme declares.
    pub fn scheme_info(&self) -> &Info {
        self.factory.info()
    }

    /// The scheme in its initial state.
    pub fn create_scheme(&self) -> Result<Box<dyn Scheme>, Error> {
        self.factory.create(&self.setup).map_err(|error| match error {
            SchemeError::Invalid(_) if self.is_due_to_options(&error) => {
                self.refusal("options", &error)
            }
            SchemeError::Invalid(_) => self.refusal("scheme", &error),
            _ => self.faulty(0.0, &error.to_string()),
        })
    }

    /// Whether the scheme answers otherwise without the case's options. Asking it again works
    /// with any scheme, whatever its refusals say.
    fn is_due_to_options(&self, refusal: &SchemeError) -> bool {
        let mut plain = self.setup.clone();
        plain.options.clear();
        self.case.options.is_some() && self.factory.create(&plain).err().as_ref() != Some(refusal)
    }

    /// The scheme does not take the case, because of the value of `key`.
    pub(crate) fn refusal(&self, key: &str, cause: &SchemeError) -> Error {
        self.case.place(key).error(format!("`{}` refuses this case: {cause}", self.summary.scheme))
    }

    /// The scheme gave what cannot be a result.
    pub fn faulty(&self, time: f64, fault: &str) -> Error {
        if self.setup.cancel.is_cancelled() {
            return Error::cancelled();
        }
        Error::Solve(format!("`{}` failed at t = {}: {fault}", self.summary.scheme, short(time)))
    }
}

/// The long steps of a steady case. Its sources are balanced first, if they must be.
fn steady_ends(
    case: &Case,
    setup: &Setup,
    sources: &mut SourceTerm,
    summary: &mut Summary,
) -> Result<Vec<f64>, Error> {
    let mut moments = sources.moments(0.0, 1.0).map_err(|error| case.bad_source(&error))?.to_vec();
    summary.balanced = steady::balance(case, setup, &mut moments)?;
    let ends = steady::ends(setup, &moments);
    let Some(excess) = summary.balanced else { return Ok(ends) };
    if excess.abs() > UNBALANCED {
        summary.warn(
            "sources-balanced",
            format!(
                "the sources gave {} {} than the sinks took, so both were scaled to their mean",
                percent(excess.abs()),
                if excess > 0.0 { "more" } else { "less" },
            ),
        );
    }
    let balanced = Source::Array(Array::new("balanced".into(), move |_| Ok(moments.clone())));
    *sources = SourceTerm::signed(&[balanced], setup.mesh.clone(), case.t_end)
        .map_err(|error| case.bad_source(&error))?;
    Ok(ends)
}

/// The case's own steps, or else steps that grow from each time a source switches.
/// Either way a step ends at each switch, and at each time to keep.
fn step_ends(case: &Case, switches: &[f64], pace: Pace) -> Vec<f64> {
    let switches = switches.iter().copied().filter(|&time| time < case.t_end);
    let marks: Vec<f64> = [0.0].into_iter().chain(switches).chain([case.t_end]).collect();
    let phases = case.phases();
    let diffuses = case.diffusion.is_some_and(|diffusion| diffusion > 0.0);
    let mut ends = Vec::new();
    for &[start, end, tau] in &phases {
        ends.extend(schedule::uniform(start, end, tau));
    }
    for phase in marks.windows(2).filter(|_| phases.is_empty()) {
        let [start, end] = [phase[0], phase[1]];
        let exchanged = |source: &Source| Some((source.volume(end)? - source.volume(start)?).abs());
        let volume = case.sources.iter().map(exchanged).sum::<Option<f64>>();
        if volume == Some(0.0)
            && case.exponent() == 1.0
            && !diffuses
            && case.repose.in_time().is_none()
        {
            // At r = 1 a pile settles at once, and then rests.
            ends.push(end);
            continue;
        }
        match pace {
            Pace::ByHeight(count) => ends.extend(schedule::by_height(start, end, count)),
            Pace::Growing(enough) => {
                let share = |(enough, all): (f64, f64)| (enough / all).clamp(1e-9, 1.0);
                let scale = enough.zip(volume).map_or(1.0, share) * (end - start);
                ends.extend(schedule::growing(start, end, scale));
            }
        }
    }
    if diffuses && phases.is_empty() {
        let spans = [0.0].iter().chain(&ends).zip(&ends);
        let parts = |(&start, &end)| schedule::uniform(start, end, (end - start) / DIFFUSIVE_STEPS);
        ends = spans.flat_map(parts).collect();
    }
    schedule::cut(ends, &[&marks[..], &case.keep].concat())
}
