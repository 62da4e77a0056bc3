//! Turns a sweep into the cases of its series.

use std::collections::BTreeMap;
use std::path::PathBuf;

use sandflux_case::input::{self, Place};
use sandflux_case::{Case, Error, Limits, number};

use crate::spec::{Changes, Raw, Sweep, Tie};
use crate::{Parameter, Study};

/// The cases of one series, coarsest first, each with its value of the varied parameter.
pub(crate) struct Variants {
    /// The label that the study gives the scheme, if it gives one.
    pub label: Option<String>,
    /// The crossed values, as they follow the label.
    pub crossed: String,
    pub cases: Vec<(Option<f64>, Case)>,
}

impl Study {
    /// The cases by name. A lone `case` is named "case".
    pub(crate) fn cases(&self, limits: &Limits) -> Result<BTreeMap<String, Case>, Error> {
        let read = |raw: &Raw, place: Place| {
            if input::opening(raw) == Some('(') {
                return Ok(input::parse_raw::<Case>(raw, &place)?.placed(place));
            }
            let path = place.resolve(&input::parse_raw::<PathBuf>(raw, &place)?);
            if !path.exists() {
                return Err(place.error(format!("there is no file {}", path.display())));
            }
            Case::read(&path, limits)
        };
        match (&self.spec.case, &self.spec.cases) {
            (Some(raw), named) if named.is_empty() => {
                Ok([("case".into(), read(raw, self.root.at("case"))?)].into())
            }
            (None, named) if !named.is_empty() => (named.iter())
                .map(|(name, raw)| Ok((name.clone(), read(raw, self.root.at("cases").at(name))?)))
                .collect(),
            _ => Err(self.root.at("case").error("a study has either `case` or `cases`")),
        }
    }

    /// The schemes of a sweep, and where they are listed.
    fn schemes<'a>(&'a self, sweep: &'a Sweep, place: &Place) -> (&'a [Raw], Place) {
        if sweep.schemes.is_empty() {
            (&self.spec.schemes, self.root.at("schemes"))
        } else {
            (&sweep.schemes, place.at("schemes"))
        }
    }

    /// The number of rows of a sweep, without making them.
    pub(crate) fn row_count(&self, sweep: &Sweep) -> f64 {
        let schemes = self.schemes(sweep, &self.root).0.len();
        let varied = sweep.vary.as_ref().map_or(1, |vary| vary.parts().1.len());
        let crossed = sweep.cross.iter().map(|(_, values)| values.len());
        crossed.chain([schemes, varied]).map(|count| count.max(1) as f64).product()
    }

    pub(crate) fn expand(
        &self,
        sweep: &Sweep,
        place: &Place,
        case: &Case,
    ) -> Result<Vec<Variants>, Error> {
        check_roles(sweep, place)?;
        let mut base = case.clone();
        base.title = None;
        base.frames = Some(1);
        if !sweep.keep.is_empty() {
            base.keep.clone_from(&sweep.keep);
            base.moved("keep", place.at("keep"));
        }
        let (schemes, listed) = self.schemes(sweep, place);
        let fixed = place.at("set");
        let mut series = Vec::new();
        for (index, raw) in schemes.iter().enumerate() {
            let place = listed.at(index);
            let changes = if input::opening(raw) == Some('(') {
                input::parse_raw(raw, &place)?
            } else {
                Changes { scheme: Some(input::parse_raw(raw, &place)?), ..Changes::default() }
            };
            // The scheme changes first, so that the sweep's solver and options outlast it.
            let chosen = Changes { scheme: changes.scheme.clone(), ..Changes::default() };
            let case =
                changes.apply(&sweep.set.apply(&chosen.apply(&base, &place), &fixed), &place);
            series.push((changes.label, String::new(), case));
        }
        if series.is_empty() {
            series.push((None, String::new(), sweep.set.apply(&base, &fixed)));
        }
        for (parameter, values) in sweep.cross.iter() {
            let place = place.at("cross").at(parameter.name());
            distinct(values, &place)?;
            let mut product = Vec::new();
            for (label, crossed, case) in &series {
                for (index, &value) in values.iter().enumerate() {
                    let mut case = case.clone();
                    set(&mut case, parameter, value, place.at(index));
                    let crossed = format!("{crossed}, {} = {value}", parameter.symbol());
                    product.push((label.clone(), crossed, case));
                }
            }
            series = product;
        }
        (series.into_iter())
            .map(|(label, crossed, case)| {
                Ok(Variants { label, crossed, cases: vary(sweep, place, case)? })
            })
            .collect()
    }
}

impl Changes {
    /// The case with these changes, which stand at `place`. A solver and options
    /// belong to their scheme, so a change of scheme drops them.
    pub(crate) fn apply(&self, case: &Case, place: &Place) -> Case {
        let mut case = case.clone();
        if self.scheme.is_some() && self.scheme != case.scheme {
            if case.scheme.is_some() {
                (case.solver, case.options) = (None, None);
            }
            case.scheme.clone_from(&self.scheme);
            case.moved("scheme", place.at("scheme"));
        }
        if self.solver.is_some() {
            case.solver.clone_from(&self.solver);
            case.moved("solver", place.at("solver"));
        }
        if self.options.is_some() {
            case.options.clone_from(&self.options);
            case.moved("options", place.at("options"));
        }
        if let Some(t_end) = self.t_end {
            case.t_end = t_end;
            case.moved("t_end", place.at("t_end"));
        }
        for (parameter, value) in self.parameters() {
            set(&mut case, parameter, value, place.at(parameter.name()));
        }
        case
    }

    fn parameters(&self) -> impl Iterator<Item = (Parameter, f64)> {
        let given = Parameter::ALL.into_iter().zip([self.h, self.tau, self.r, self.epsilon]);
        given.filter_map(|(parameter, value)| Some((parameter, value?)))
    }

    /// The changes in words.
    pub(crate) fn describe(&self) -> String {
        let names = self.scheme.iter().chain(&self.solver).cloned();
        let numbers = self.parameters().map(|(p, value)| format!("{} = {value}", p.symbol()));
        names.chain(numbers).collect::<Vec<_>>().join(", ")
    }
}

fn set(case: &mut Case, parameter: Parameter, value: f64, place: Place) {
    match parameter {
        Parameter::H => case.h = Some(value),
        Parameter::Tau => (case.tau, case.steps) = (Some(value), Vec::new()),
        Parameter::R => case.r = Some(value),
        Parameter::Epsilon => case.epsilon = Some(value),
    }
    case.moved(parameter.name(), place);
}

fn vary(sweep: &Sweep, place: &Place, case: Case) -> Result<Vec<(Option<f64>, Case)>, Error> {
    let Some((parameter, values)) = sweep.vary.as_ref().map(|vary| vary.parts()) else {
        return Ok(vec![(None, case)]);
    };
    let listed = place.at("vary").at(0);
    distinct(values, &listed)?;
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[b].total_cmp(&values[a]));
    let variant = |index: usize| {
        let mut case = case.clone();
        set(&mut case, parameter, values[index], listed.at(index));
        let size = parameter.abscissa(values[index]);
        for (tied, tie) in sweep.tie.iter() {
            let place = place.at("tie").at(tied.name());
            let value = match tie {
                Tie::Times(factor) => number::tidy(tied.limit() + factor * size),
                Tie::Power { factor, exponent } => {
                    number::tidy(tied.limit() + factor * size.powf(*exponent))
                }
                Tie::Values(own) if own.len() == values.len() => own[index],
                Tie::Values(own) => {
                    let (own, needed) = (own.len(), values.len());
                    return Err(place.error(format!("{own} values are tied to {needed}")));
                }
            };
            set(&mut case, tied, value, place);
        }
        Ok((Some(values[index]), case))
    };
    order.into_iter().map(variant).collect()
}

fn distinct(values: &[f64], place: &Place) -> Result<(), Error> {
    if values.is_empty() {
        return Err(place.error("the list is empty"));
    }
    match (0..values.len()).find(|&index| values[..index].contains(&values[index])) {
        Some(index) => Err(place.at(index).error("this value is in the list twice")),
        None => Ok(()),
    }
}

/// A parameter is varied, tied, crossed or set, and only one of these.
fn check_roles(sweep: &Sweep, place: &Place) -> Result<(), Error> {
    if sweep.set.scheme.is_some() || sweep.set.label.is_some() {
        return Err(place.at("set").error("a scheme and its label belong in `schemes`"));
    }
    let varied = sweep.vary.as_ref().map(|vary| vary.parts().0);
    if varied.is_none() && sweep.tie.iter().next().is_some() {
        return Err(place.at("tie").error("there is no `vary` to tie these to"));
    }
    let roles: Vec<(&str, Parameter)> = (varied.map(|p| ("vary", p)).into_iter())
        .chain(sweep.tie.iter().map(|(p, _)| ("tie", p)))
        .chain(sweep.cross.iter().map(|(p, _)| ("cross", p)))
        .chain(sweep.set.parameters().map(|(p, _)| ("set", p)))
        .collect();
    for (index, &(role, parameter)) in roles.iter().enumerate() {
        if let Some((first, _)) = roles[..index].iter().find(|(_, other)| *other == parameter) {
            let name = parameter.name();
            return Err(place.at(role).at(name).error(format!("`{name}` is in `{first}` too")));
        }
    }
    Ok(())
}
