//! Chooses what the errors of each row are taken against.

use std::collections::BTreeMap;

use sandflux_case::input::Pointer;
use sandflux_case::{Case, Domain, Error};
use sandflux_engine::{Cache, Engine, Resolved};
use sandflux_model::{Exact, Height, Source};
use sandflux_scheme::{Boundary, Feature};

use crate::changes::Changes;
use crate::row::Truth;
use crate::spec::Against;
use crate::{Formulas, Parameter, Study};

/// Finds the truths of one sweep.
pub(crate) struct Truths<'a> {
    pub study: &'a Study,
    pub runner: &'a Engine,
    pub cache: &'a Cache,
    /// Where the sweep's `against` stands.
    pub place: Pointer,
}

impl Truths<'_> {
    /// What a sweep's errors are against: what it says, or else the best that there is.
    pub fn choose<'c>(
        &self,
        given: Option<&Against>,
        parameter: Option<Parameter>,
        mut cases: impl Iterator<Item = &'c Case>,
    ) -> Result<Against, Error> {
        let same_problem = parameter != Some(Parameter::Repose);
        // The other solutions must be asked for, so that no earlier study changes its truth.
        let is_known = |case: &Case| {
            matches!(case.sources[..], [Source::Disk { .. } | Source::Point { .. }])
                && case.features().is_empty()
                && matches!(self.exact(case, false), Ok(Ok(exact)) if exact.has_flux())
        };
        Ok(match given {
            Some(Against::Finest) if !same_problem => {
                let error = self.place.error("runs with another repose solve another problem");
                return Err(error.with_help("use `Exact`, a `Reference`, or `Nothing`"));
            }
            Some(given) => given.clone(),
            None if cases.all(is_known) => Against::Exact,
            None if parameter.is_some() && same_problem => Against::Finest,
            None => Against::Nothing,
        })
    }

    /// The words that follow "errors against".
    pub fn describe(&self, against: &Against) -> Result<String, Error> {
        Ok(match against {
            Against::Exact => "the exact solution".into(),
            Against::ExactAtEpsilon => {
                "the exact solution for the built-in M_ε, at the same ε".into()
            }
            Against::Formula { surface, .. } => format!("the surface {}", surface.text()),
            Against::Finest => "the finest run".into(),
            Against::Nothing => "nothing".into(),
            Against::Reference(name) => {
                let changes = self.changes(name)?;
                changes.label.clone().unwrap_or_else(|| changes.describe())
            }
        })
    }

    /// The truth of a row, unless that is another row; and the run that it needs, if any.
    pub fn of(
        &self,
        against: &Against,
        run: &Resolved,
        case: &Case,
    ) -> Result<(Option<Truth>, Option<Resolved>), Error> {
        Ok(match against {
            Against::Exact | Against::ExactAtEpsilon => {
                let exact = self.exact(case, *against == Against::ExactAtEpsilon)?;
                let help = "use `Formula(surface: \"…\")`, `Finest`, or a `Reference`";
                (
                    Some(Truth::Exact(exact.map_err(|why| self.place.error(why).with_help(help))?)),
                    None,
                )
            }
            Against::Formula { surface, flux } => {
                let formulas =
                    Formulas { surface: surface.clone(), flux: flux.clone().map(Into::into) };
                let site = self.runner.site(case, self.cache)?;
                formulas
                    .check(&site.domain()?.mesh, case.t_end)
                    .map_err(|why| self.place.error(why))?;
                (Some(Truth::Formulas(formulas)), None)
            }
            Against::Reference(name) => match self.reference(name, case)? {
                same if same.summary.key == run.summary.key => (None, None),
                other => (Some(Truth::Reference(other.summary.key.clone())), Some(other)),
            },
            Against::Finest | Against::Nothing => (None, None),
        })
    }

    fn changes(&self, name: &str) -> Result<&Changes, Error> {
        let references: &BTreeMap<_, _> = &self.study.spec.references;
        references.get(name).ok_or_else(|| {
            let error = self.place.error(format!("`references` has no \"{name}\""));
            error.with_choices(name, references.keys())
        })
    }

    fn reference(&self, name: &str, case: &Case) -> Result<Resolved, Error> {
        let place = self.study.root.at("references").at(name);
        let changes = self.changes(name)?;
        let mut changed = changes.apply(case, &place)?;
        if changed.scheme.is_none() {
            // A reference keeps the elements of its run, even at r = 1.
            let mut both = [changed, case.clone()];
            self.runner.keep_former_scheme(&mut both, self.cache, None)?;
            [changed, _] = both;
        }
        changed.adapt.take_if(|_| changes.fix_the_mesh());
        if changed.t_end != case.t_end {
            return Err(place.at("t_end").error("a reference ends when its run does"));
        }
        if changed.repose != case.repose {
            return Err(place.at("repose").error("a reference has the repose of its run"));
        }
        let run = self.runner.resolve(&changed, self.cache)?;
        self.check_same_domain(case, &changed).map(|()| run)
    }

    /// Refuses a mesh file that covers other ground than the run that is compared with it.
    /// Meshes of one curved domain differ by less than a cell at its boundary.
    pub fn check_same_domain(&self, case: &Case, reference: &Case) -> Result<(), Error> {
        let Domain::Mesh(file) = &reference.domain else { return Ok(()) };
        let site = |case| self.runner.site(case, self.cache);
        let (ours, theirs) = (site(case)?, site(reference)?);
        let (ours, theirs) = (&ours.domain()?.mesh, &theirs.domain()?.mesh);
        let cell = ours.mean_width().max(theirs.mean_width());
        let [a, b] = [ours, theirs].map(|mesh| mesh.bounds());
        let mut gaps = a.as_flattened().iter().zip(b.as_flattened()).map(|(a, b)| (a - b).abs());
        if ours.dim() == theirs.dim() && gaps.all(|gap| gap <= cell / 2.0) {
            return Ok(());
        }
        Err(reference.place("domain").error(format!(
            "{} spans {:?} to {:?}, but a run that is compared with it spans {:?} to {:?}",
            file.display(),
            b[0],
            b[1],
            a[0],
            a[1],
        )))
    }

    /// The exact solution of a case, or why none is known.
    fn exact(&self, case: &Case, regularized: bool) -> Result<Result<Exact, String>, Error> {
        if let Some(feature) = case.features().into_iter().find(|&f| f != Feature::Diffusion) {
            return Ok(Err(format!("no exact solution is known for a case with {feature}")));
        }
        let site = self.runner.site(case, self.cache)?;
        let domain = site.domain()?;
        let (support, slope) = (case.support_on(domain)?, case.slope()?);
        let boundary = case.boundary_on(domain)?;
        if case.initial.is_some() {
            return Ok(Err("no exact solution is known for a case with an initial pile".into()));
        }
        if regularized && case.epsilon.is_none() {
            return Ok(Err("the case gives no `epsilon`".into()));
        }
        let epsilon = case.epsilon.filter(|_| regularized).unwrap_or(0.0);
        let formula =
            if let Some(Height::Formula(formula)) = &case.support { Some(formula) } else { None };
        let is_open = |facet: usize| boundary[facet] != Boundary::Wall;
        let exact = Exact::of_any(&domain.mesh, &support, formula, &case.sources, slope, &is_open)
            .map(|exact| exact.regularized(epsilon))
            .and_then(|exact| exact.at(case.t_end).map(|_| exact))
            .or_else(|reason| {
                let table =
                    Exact::of_drained_table(&domain.mesh, &support, &case.sources, slope, &is_open);
                table.filter(|table| table.at(case.t_end).is_ok()).ok_or(reason)
            });
        Ok(exact.map_err(|reason| reason.to_string()))
    }
}
