//! The runs that a study needs, and the tables that they will fill.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use sandflux_case::input::Pointer;
use sandflux_case::{Case, Error, bound};
use sandflux_engine::{Cache, Engine, Resolved, Store};

use sandflux_model::Exact;

use crate::expand::{Variants, expand, row_count};
use crate::row::Truth;
use crate::spec::{Against, ExactFlux, Sweep};
use crate::truth::Truths;
use crate::{Measure, Outcome, Parameter, Row, Series, Study, SweepResult, When, expect};

/// A study, checked and expanded into its distinct runs.
pub struct Plan<'a> {
    pub(crate) study: &'a Study,
    pub(crate) runner: &'a Engine,
    pub(crate) cache: Cache,
    /// Longest first.
    pub(crate) jobs: Vec<Job>,
    /// The cases of each series that has today's default scheme.
    unnamed: Vec<Vec<Case>>,
    pub(crate) outline: Outcome,
}

pub(crate) struct Job {
    pub label: String,
    pub run: Resolved,
}

impl Study {
    /// Checks the study, and lists its runs. Nothing is solved.
    ///
    /// # Errors
    /// [`Error::Input`], with the line and the spot.
    pub fn plan<'a>(&'a self, runner: &'a Engine) -> Result<Plan<'a>, Error> {
        self.plan_for(runner, None)
    }

    /// With a store, a series that names no scheme takes the one that it was stored with.
    fn plan_for<'a>(
        &'a self,
        runner: &'a Engine,
        store: Option<&Store>,
    ) -> Result<Plan<'a>, Error> {
        let listed = self.root.at("sweeps");
        if self.spec.sweeps.is_empty() {
            return Err(listed.error("a study needs at least one sweep"));
        }
        let rows = self.spec.sweeps.iter().map(|sweep| row_count(self, sweep)).sum();
        bound(rows, runner.limits().runs, "runs", |message| listed.error(message))?;
        let document = &self.root.document;
        let outline = Outcome {
            title: self.spec.title.clone().unwrap_or_else(|| document.name.clone()),
            input: document.text.clone(),
            published_in: self.spec.published_in.clone(),
            sweeps: Vec::new(),
        };
        let (cache, jobs, unnamed) = Default::default();
        let mut plan = Plan { study: self, runner, cache, jobs, unnamed, outline };
        let cases = self.cases(runner.limits())?;
        let cell_size = |case: &Case| {
            // The digest comes first, since it points at the name of a file that is not there.
            case.domain_file()
                .map(|file| plan.cache.digest(case, &file, runner.limits()))
                .transpose()?;
            Ok(runner.site(case, &plan.cache)?.domain()?.mesh.mean_width())
        };
        let mut expanded = Vec::new();
        for (index, sweep) in self.spec.sweeps.iter().enumerate() {
            let (name, case) = choose_case(sweep, &listed.at(index), &cases)?;
            expanded.push((sweep, name, expand(self, sweep, &listed.at(index), case, &cell_size)?));
        }
        for variants in expanded.iter_mut().flat_map(|(.., series)| series) {
            let mut cases: Vec<Case> = variants.cases.iter().map(|v| v.case.clone()).collect();
            if runner.keep_former_scheme(&mut cases, &plan.cache, store)? {
                variants
                    .cases
                    .iter_mut()
                    .zip(cases)
                    .for_each(|(variant, case)| variant.case = case);
            } else if cases[0].scheme.is_none() {
                plan.unnamed.push(cases);
            }
        }
        // Every limit is checked before the first mesh is generated. An exact solution is
        // checked on the mesh, so the sweeps that may have one get theirs now.
        let mut to_mesh = Vec::new();
        for (sweep, _, series) in &expanded {
            for case in series.iter().flat_map(|variants| &variants.cases).map(|v| &v.case) {
                runner.resolve(case, &plan.cache)?;
                if !matches!(
                    sweep.against,
                    Some(Against::Finest | Against::Reference(_) | Against::Nothing)
                ) {
                    to_mesh.push(case);
                }
            }
        }
        runner.open_all(to_mesh, &plan.cache)?;
        for (index, (sweep, name, series)) in expanded.into_iter().enumerate() {
            let result = plan.add_sweep(sweep, &listed.at(index), name, series)?;
            plan.outline.sweeps.push(result);
        }
        let mut keys = BTreeSet::new();
        plan.jobs.retain(|job| keys.insert(job.run.summary.key.clone()));
        plan.jobs.sort_by(|a, b| b.run.cost.total_cmp(&a.run.cost));
        Ok(plan)
    }
}

impl Plan<'_> {
    /// The number of distinct runs, references included.
    pub fn runs(&self) -> usize {
        self.jobs.len()
    }

    /// The outcome's tables, with no results in them yet.
    pub fn outline(&self) -> &Outcome {
        &self.outline
    }

    /// The mesh and terrain files that its runs read.
    #[doc(hidden)]
    pub fn files(&self) -> Vec<PathBuf> {
        self.jobs.iter().flat_map(|job| job.run.case.domain_files()).map(|(_, path)| path).collect()
    }

    /// The plan to follow in place of this one, if the store has some series under an earlier
    /// default scheme.
    pub(crate) fn migrated(&self, store: &Store) -> Option<Self> {
        let moves = |cases: &Vec<Case>| {
            self.runner.keep_former_scheme(&mut cases.clone(), &self.cache, Some(store)) == Ok(true)
        };
        self.unnamed
            .iter()
            .any(moves)
            .then(|| self.study.plan_for(self.runner, Some(store)).ok())?
    }

    /// The store, told of this plan's runs so that it can find those of other builds.
    pub(crate) fn open(&self, store: &Store) -> Store {
        store.opened_for(self.jobs.iter().map(|job| &job.run.summary))
    }

    fn add_sweep(
        &mut self,
        sweep: &Sweep,
        place: &Pointer,
        case_name: &str,
        all: Vec<Variants>,
    ) -> Result<SweepResult, Error> {
        let mut result = heading(sweep, place, case_name);
        if self.outline.sweeps.iter().any(|other| other.name == result.name) {
            let message = format!("there is already a sweep \"{}\"", result.name);
            return Err(place
                .at("name")
                .error(message)
                .with_help("give each sweep a `name` of its own"));
        }
        let Self { study, runner, cache, jobs, .. } = self;
        let truths = Truths { study, runner, cache, place: place.at("against") };
        let cases = all.iter().flat_map(|variants| &variants.cases).map(|variant| &variant.case);
        let against = truths.choose(sweep.against.as_ref(), result.parameter, cases)?;
        result.against = truths.describe(&against)?;
        let step_mean = sweep.exact_flux == ExactFlux::StepMean;
        if step_mean {
            if matches!(against, Against::Finest | Against::Reference(_) | Against::Nothing) {
                let message = format!(
                    "this needs an exact solution, and errors are against {}",
                    result.against
                );
                return Err(place.at("exact_flux").error(message));
            }
            result.against += ", with its flux averaged over the last step";
        }
        for variants in all {
            let mut series = empty_series(runner, &variants)?;
            if result.series.iter().any(|other| other.label == series.label) {
                let error =
                    place.at("schemes").error(format!("two series are named \"{}\"", series.label));
                return Err(error.with_help("tell them apart, as in (scheme: \"…\", label: \"…\")"));
            }
            for variant in &variants.cases {
                let run = runner.resolve(&variant.case, cache)?;
                let (mut row, reference) =
                    (Row::new(variant, &run)?, truths.of(&against, &run, &variant.case)?);
                let label = result.label(&series, &row);
                row.truth = reference.0;
                row.step_mean = step_mean && !run.factory.info().flux_at_end;
                jobs.push(Job { label: label.clone(), run });
                jobs.extend(
                    reference.1.map(|run| Job { label: format!("reference of {label}"), run }),
                );
                series.rows.push(row);
            }
            if let (Against::Finest, [coarser @ .., finest]) = (&against, &mut series.rows[..]) {
                for (row, variant) in coarser.iter_mut().zip(&variants.cases) {
                    truths.check_same_domain(
                        &variant.case,
                        &variants.cases[variants.cases.len() - 1].case,
                    )?;
                    row.truth = Some(Truth::Finest(finest.key.clone()));
                }
            }
            result.series.push(series);
        }
        let mut rows = result.series.iter().flat_map(|series| &series.rows);
        let has_flux = !matches!(against, Against::Formula { flux: None, .. })
            && rows.all(|row| row.exact().is_none_or(Exact::has_flux));
        if against == Against::Nothing {
            if !sweep.times.is_empty() {
                let error =
                    place.at("times").error("this sweep has nothing to take errors against");
                return Err(
                    error.with_help("give `against`; or use `keep` to store fields for figures")
                );
            }
            result.measures.clear();
        } else if result.measures.is_empty() {
            result.measures.push(Measure::SurfaceL1);
            result.measures.extend(has_flux.then_some(Measure::FluxL1));
        }
        expect::prepare(sweep, place, &mut result)?;
        match result.measures.iter().find(|measure| measure.is_of_flux() && !has_flux) {
            Some(measure) => {
                Err(truths.place.error(format!("`{}` needs the exact `flux` here", measure.name())))
            }
            None => Ok(result),
        }
    }
}

/// A sweep's names and title, with no series yet.
fn heading(sweep: &Sweep, place: &Pointer, case_name: &str) -> SweepResult {
    let varied = sweep.varied(place).and_then(|(settings, _)| settings.into_iter().next());
    let name = sweep.name.as_deref().or(varied.as_ref().map(|s| s.name())).unwrap_or(case_name);
    let title = match varied.as_ref().filter(|_| sweep.name.is_none()) {
        Some(s) if s.parameter() == Parameter::Mesh => "Convergence on a family of meshes".into(),
        Some(s) if s.parameter() == Parameter::Cells => "Convergence on adapted meshes".into(),
        Some(s) if s.parameter().refines() => format!("Convergence in {}", s.symbol()),
        Some(s) => format!("Dependence on {}", s.symbol()),
        None => name.into(),
    };
    SweepResult {
        name: name.into(),
        title: sweep.title.clone().unwrap_or(title),
        case: case_name.into(),
        parameter: varied.as_ref().map(|setting| setting.parameter()),
        varied: varied.as_ref().map_or("", |setting| setting.name()).into(),
        against: String::new(),
        measures: sweep.measures.clone(),
        series: Vec::new(),
        checks: Vec::new(),
        when: When::End,
        over_time: Vec::new(),
    }
}

fn empty_series(runner: &Engine, variants: &Variants) -> Result<Series, Error> {
    let first = &variants.cases[0].case;
    let scheme = runner.scheme_of(first)?.info().name.clone();
    let solver = first.solver.as_ref().map(|solver| format!(" ({solver})"));
    let label = variants.label.clone().unwrap_or(scheme.clone() + &solver.unwrap_or_default());
    let (rows, fitted, extrapolations) = Default::default();
    Ok(Series { label: label + &variants.crossed, scheme, rows, fitted, extrapolations })
}

fn choose_case<'a>(
    sweep: &Sweep,
    place: &Pointer,
    cases: &'a BTreeMap<String, Case>,
) -> Result<(&'a String, &'a Case), Error> {
    let found = match &sweep.case {
        Some(name) => cases.get_key_value(name),
        None => cases.first_key_value().filter(|_| cases.len() == 1),
    };
    found.ok_or_else(|| {
        (place.at("case").error("the sweep's `case` must name one of the study's cases"))
            .with_choices(sweep.case.as_deref().unwrap_or_default(), cases.keys())
    })
}
