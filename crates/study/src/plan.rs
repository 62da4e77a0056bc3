//! The runs that a study needs, and the tables that they will fill.

use std::collections::{BTreeMap, BTreeSet};

use sandflux_case::input::Place;
use sandflux_case::{Case, Error, bound};
use sandflux_driver::{Cache, Runner};
use sandflux_model::Exact;
use sandflux_scheme::Boundary;
use sandflux_timeloop::Resolved;

use crate::expand::Variants;
use crate::spec::{Against, Sweep};
use crate::{Measure, Outcome, Row, Series, Study, SweepResult, expect};

/// A study, checked and expanded into its distinct runs.
pub struct Plan<'a> {
    pub(crate) study: &'a Study,
    pub(crate) runner: &'a Runner,
    pub(crate) cache: Cache,
    /// Longest first.
    pub(crate) jobs: Vec<Job>,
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
    pub fn plan<'a>(&'a self, runner: &'a Runner) -> Result<Plan<'a>, Error> {
        let listed = self.root.at("sweeps");
        if self.spec.sweeps.is_empty() {
            return Err(listed.error("a study needs at least one sweep"));
        }
        let rows = self.spec.sweeps.iter().map(|sweep| self.row_count(sweep)).sum();
        bound(rows, runner.limits().runs, "runs", |message| listed.error(message))?;
        let document = &self.root.document;
        let outline = Outcome {
            title: self.spec.title.clone().unwrap_or_else(|| document.name.clone()),
            input: document.text.clone(),
            published_in: self.spec.published_in.clone(),
            sweeps: Vec::new(),
        };
        let mut plan =
            Plan { study: self, runner, cache: Cache::default(), jobs: Vec::new(), outline };
        let cases = self.cases(runner.limits())?;
        let mut expanded = Vec::new();
        for (index, sweep) in self.spec.sweeps.iter().enumerate() {
            let (name, case) = choose_case(sweep, &listed.at(index), &cases)?;
            expanded.push((sweep, name, self.expand(sweep, &listed.at(index), case)?));
        }
        // Every limit is checked before the first mesh is made. An exact solution is
        // recognized on the mesh, so the sweeps that may have one get theirs now.
        let mut to_mesh = Vec::new();
        for (sweep, _, series) in &expanded {
            for (_, case) in series.iter().flat_map(|variants| &variants.cases) {
                runner.resolve(case, &plan.cache)?;
                if matches!(sweep.against, None | Some(Against::Exact | Against::ExactAtEpsilon)) {
                    to_mesh.push(case);
                }
            }
        }
        plan.cache.mesh_all(to_mesh, runner.limits())?;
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

    fn add_sweep(
        &mut self,
        sweep: &Sweep,
        place: &Place,
        case_name: &str,
        all: Vec<Variants>,
    ) -> Result<SweepResult, Error> {
        let parameter = sweep.vary.as_ref().map(|vary| vary.parts().0);
        let name = sweep.name.as_deref().or(parameter.map(|p| p.name())).unwrap_or(case_name);
        if self.outline.sweeps.iter().any(|other| other.name == name) {
            let error = place.at("name").error(format!("there is already a sweep \"{name}\""));
            return Err(error.with_help("give each sweep a `name` of its own"));
        }
        let mut result = SweepResult {
            name: name.into(),
            title: sweep.title.clone().unwrap_or_else(|| match parameter {
                Some(parameter) if sweep.name.is_none() => {
                    format!("Convergence in {}", parameter.symbol())
                }
                _ => name.into(),
            }),
            case: case_name.into(),
            parameter,
            against: String::new(),
            measures: sweep.measures.clone(),
            series: Vec::new(),
            checks: Vec::new(),
        };
        let against = sweep.against.clone().unwrap_or_else(|| {
            let mut cases = all.iter().flat_map(|variants| &variants.cases);
            match cases.all(|(_, case)| matches!(self.exact(case, false), Ok(Ok(_)))) {
                true => Against::Exact,
                false if parameter.is_some() => Against::Finest,
                false => Against::Nothing,
            }
        });
        result.against = self.describe(&against, &place.at("against"))?;
        for variants in all {
            let first = &variants.cases[0].1;
            let scheme = self.runner.scheme_of(first)?.info().name.clone();
            let solver = first.solver.as_ref().map(|solver| format!(" ({solver})"));
            let label = variants.label.unwrap_or(scheme.clone() + &solver.unwrap_or_default());
            let label = label + &variants.crossed;
            if result.series.iter().any(|other| other.label == label) {
                let error = place.at("schemes").error(format!("two series are named \"{label}\""));
                return Err(error.with_help("tell them apart, as in (scheme: \"…\", label: \"…\")"));
            }
            let (fitted, extrapolations) = Default::default();
            let mut series = Series { label, scheme, rows: Vec::new(), fitted, extrapolations };
            for (value, case) in variants.cases {
                let label = |row: &Row| result.label(&series, row);
                let row = self.add_row(value, &case, &against, &place.at("against"), label)?;
                series.rows.push(row);
            }
            if let (Against::Finest, [coarser @ .., finest]) = (&against, &mut series.rows[..]) {
                coarser.iter_mut().for_each(|row| row.reference = Some(finest.key.clone()));
            }
            result.series.push(series);
        }
        if against == Against::Nothing {
            result.measures.clear();
        } else if result.measures.is_empty() {
            result.measures = vec![Measure::SurfaceL1, Measure::FluxL1];
        }
        expect::prepare(sweep, place, &mut result)?;
        Ok(result)
    }

    fn add_row(
        &mut self,
        value: Option<f64>,
        case: &Case,
        against: &Against,
        place: &Place,
        label: impl Fn(&Row) -> String,
    ) -> Result<Row, Error> {
        let run = self.runner.resolve(case, &self.cache)?;
        let mut times: Vec<f64> = case.keep.iter().copied().chain([0.0, case.t_end]).collect();
        times.sort_by(f64::total_cmp);
        times.dedup();
        let mut row = Row {
            value,
            h: case.h,
            tau: case.tau,
            epsilon: case.epsilon,
            r: case.exponent(),
            times,
            summary: None,
            failure: None,
            errors: BTreeMap::new(),
            orders: BTreeMap::new(),
            published: BTreeMap::new(),
            key: run.summary.key.clone(),
            reference: None,
            exact: None,
            store: None,
            missing: false,
        };
        self.jobs.push(Job { label: label(&row), run });
        match against {
            Against::Exact | Against::ExactAtEpsilon => {
                let exact = self.exact(case, *against == Against::ExactAtEpsilon)?;
                row.exact = Some(exact.map_err(|reason| {
                    place.error(reason).with_help("use `Finest`, or a `Reference`")
                })?);
            }
            Against::Reference(name) => {
                let place = self.study.root.at("references").at(name);
                let changed = self.study.spec.references[name].apply(case, &place);
                if changed.t_end != case.t_end {
                    return Err(place.at("t_end").error("a reference ends when its run does"));
                }
                let run = self.runner.resolve(&changed, &self.cache)?;
                if run.summary.key != row.key {
                    row.reference = Some(run.summary.key.clone());
                    self.jobs.push(Job { label: format!("reference of {}", label(&row)), run });
                }
            }
            Against::Finest | Against::Nothing => {}
        }
        Ok(row)
    }

    /// The exact solution of a case, or why none is known.
    fn exact(&self, case: &Case, regularized: bool) -> Result<Result<Exact, String>, Error> {
        let domain = &self.cache.site(case, self.runner.limits())?.domain;
        let (support, slope) = (case.support_on(domain)?, case.slope()?);
        let walled = case.boundary_on(domain)?.contains(&Boundary::Wall);
        if case.initial.is_some() {
            return Ok(Err("no exact solution is known for a case with an initial pile".into()));
        }
        if regularized && case.epsilon.is_none() {
            return Ok(Err("the case gives no `epsilon`".into()));
        }
        let epsilon = case.epsilon.filter(|_| regularized).unwrap_or(0.0);
        let exact = Exact::of(&domain.mesh, &support, &case.sources, slope, !walled)
            .map(|exact| exact.regularized(epsilon))
            .and_then(|exact| exact.at(case.t_end).map(|_| exact));
        Ok(exact.map_err(|reason| reason.to_string()))
    }

    fn describe(&self, against: &Against, place: &Place) -> Result<String, Error> {
        let references = &self.study.spec.references;
        Ok(match against {
            Against::Exact => "the exact solution".into(),
            Against::ExactAtEpsilon => "the exact solution at the same ε".into(),
            Against::Finest => "the finest run".into(),
            Against::Nothing => "nothing".into(),
            Against::Reference(name) => {
                let changes = references.get(name).ok_or_else(|| {
                    (place.error(format!("`references` has no \"{name}\"")))
                        .with_choices(name, references.keys())
                })?;
                changes.label.clone().unwrap_or(format!("the same run with {}", changes.describe()))
            }
        })
    }
}

fn choose_case<'a>(
    sweep: &Sweep,
    place: &Place,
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
