//! Turns a sweep into the cases of its series.

use sandflux_case::input::{self, Pointer};
use sandflux_case::{Case, Error, number};

use crate::changes::Changes;
use crate::setting::Setting;
use crate::spec::{Raw, Sweep, Tie};
use crate::{Parameter, Study};

/// The cases of one series, coarsest first.
#[derive(Clone)]
pub(crate) struct Variants {
    /// The label that the study gives the scheme, if it gives one.
    pub label: Option<String>,
    /// The crossed values, as they follow the label.
    pub crossed: String,
    pub cases: Vec<Variant>,
}

/// The case of one row.
#[derive(Clone)]
pub(crate) struct Variant {
    pub case: Case,
    /// The varied parameter.
    pub setting: Option<Setting>,
    /// Its value as a number; for a mesh, the mean size of the cells.
    pub value: Option<f64>,
    /// The number that orders are taken in, and that ties follow.
    pub size: Option<f64>,
}

/// Gives the mean size of the cells of a case whose domain is a mesh file.
pub(crate) type CellSize<'a> = &'a dyn Fn(&Case) -> Result<f64, Error>;

/// The schemes of a sweep, and where they are listed.
fn schemes<'a>(study: &'a Study, sweep: &'a Sweep, place: &Pointer) -> (&'a [Raw], Pointer) {
    if sweep.schemes.is_empty() {
        (&study.spec.schemes, study.root.at("schemes"))
    } else {
        (&sweep.schemes, place.at("schemes"))
    }
}

/// The number of rows of a sweep, without making them.
pub(crate) fn row_count(study: &Study, sweep: &Sweep) -> f64 {
    let lists = sweep.crossed(&study.root).into_iter().chain(sweep.varied(&study.root));
    let counts =
        lists.map(|(list, _)| list.len()).chain([schemes(study, sweep, &study.root).0.len()]);
    counts.map(|count| count.max(1) as f64).product()
}

/// The series of the sweep at `place`.
pub(crate) fn expand(
    study: &Study,
    sweep: &Sweep,
    place: &Pointer,
    case: &Case,
    cell_size: CellSize<'_>,
) -> Result<Vec<Variants>, Error> {
    check_roles(sweep, place)?;
    let mut base = case.clone();
    base.title = None;
    base.frames = Some(1);
    if !sweep.keep.is_empty() {
        base.keep.clone_from(&sweep.keep);
        base.moved("keep", place.at("keep"));
    }
    let (schemes, listed) = schemes(study, sweep, place);
    let fixed = place.at("set");
    let mut series = Vec::new();
    for (index, raw) in schemes.iter().enumerate() {
        let place = listed.at(index);
        let changes = if input::opening(raw) == Some('(') {
            input::parse_raw(raw, &place)?
        } else {
            Changes::of_scheme(Some(input::parse_raw(raw, &place)?))
        };
        // The scheme changes first, so that the sweep's solver and options outlast it.
        let chosen = Changes::of_scheme(changes.scheme.clone()).apply(&base, &place)?;
        let case = changes.apply(&sweep.set.apply(&chosen, &fixed)?, &place)?;
        series.push((changes.label, String::new(), case));
    }
    if series.is_empty() {
        series.push((None, String::new(), sweep.set.apply(&base, &fixed)?));
    }
    series
        .iter_mut()
        .try_for_each(|(.., case)| keep_times(case, &sweep.times, &place.at("times")))?;
    for (settings, place) in sweep.crossed(place) {
        let mut product = Vec::new();
        for (label, crossed, case) in &series {
            for (index, setting) in settings.iter().enumerate() {
                let mut case = case.clone();
                setting.apply(&mut case, place.at(index))?;
                product.push((
                    label.clone(),
                    format!("{crossed}, {} = {setting}", setting.symbol()),
                    case,
                ));
            }
        }
        series = product;
    }
    (series.into_iter())
        .map(|(label, crossed, case)| {
            Ok(Variants { label, crossed, cases: vary(sweep, place, case, cell_size)? })
        })
        .collect()
}

/// Has a case keep a frame at each of the times at which errors are taken.
fn keep_times(case: &mut Case, times: &[f64], place: &Pointer) -> Result<(), Error> {
    if !times.is_empty() && case.steady {
        return Err(place.error("a `steady` case has no times"));
    }
    if !times.is_empty() && case.until_height.is_some() {
        return Err(place.error("with `until_height`, a run may never come to these times"));
    }
    for (index, &time) in times.iter().enumerate() {
        let earlier = index.checked_sub(1).map_or(0.0, |before| times[before]);
        let (place, rule) = (place.at(index), "above zero, and later than the one before");
        place.require("times", time, time > earlier, rule)?;
        place.require("times", time, time <= case.t_end, "no later than `t_end`")?;
        if time < case.t_end && !case.keep.contains(&time) {
            case.keep.push(time);
        }
    }
    Ok(())
}

fn vary(
    sweep: &Sweep,
    place: &Pointer,
    case: Case,
    cell_size: CellSize<'_>,
) -> Result<Vec<Variant>, Error> {
    let Some((settings, listed)) = sweep.varied(place) else {
        return Ok(vec![Variant { case, setting: None, value: None, size: None }]);
    };
    let mut variants = Vec::new();
    for (index, setting) in settings.iter().enumerate() {
        let (mut case, parameter) = (case.clone(), setting.parameter());
        setting.apply(&mut case, listed.at(index))?;
        let value =
            if parameter == Parameter::Mesh { Some(cell_size(&case)?) } else { setting.number() };
        let size = match parameter {
            Parameter::Repose if case.repose.constant().is_none() => None,
            Parameter::Repose => Some(case.slope()?),
            // An adapted mesh has a size only once it is made.
            Parameter::Cells => None,
            _ => value.map(|value| parameter.abscissa(value)),
        };
        for (set, tie) in sweep.tie.iter() {
            let tied = set(0.0).parameter();
            let place = place.at("tie").at(tied.name());
            let follow = |factor: f64, exponent: f64| {
                let size = size.ok_or_else(|| {
                    place.error(format!(
                        "`{}` has no number to tie to, so use `Values`",
                        setting.name()
                    ))
                })?;
                Ok::<_, Error>(number::tidy(tied.limit() + factor * size.powf(exponent)))
            };
            let value = match tie {
                Tie::Times(factor) => follow(*factor, 1.0)?,
                Tie::Power { factor, exponent } => follow(*factor, *exponent)?,
                Tie::Values(own) if own.len() == settings.len() => own[index],
                Tie::Values(own) => {
                    let (own, needed) = (own.len(), settings.len());
                    return Err(place.error(format!("{own} values are tied to {needed}")));
                }
            };
            set(value).apply(&mut case, place)?;
        }
        variants.push(Variant { case, setting: Some(setting.clone()), value, size });
    }
    if settings[0].parameter().refines() {
        let coarseness = |v: &Variant| v.size.or(v.value.map(|cells| -cells)).unwrap_or(0.0);
        variants.sort_by(|a, b| coarseness(b).total_cmp(&coarseness(a)));
    }
    Ok(variants)
}

/// A parameter is varied, tied, crossed or set, and only one of these. Its values are distinct.
fn check_roles(sweep: &Sweep, place: &Pointer) -> Result<(), Error> {
    if sweep.set.scheme.is_some() || sweep.set.label.is_some() {
        return Err(place.at("set").error("a scheme and its label belong in `schemes`"));
    }
    if sweep.vary.is_none() && sweep.tie.iter().next().is_some() {
        return Err(place.at("tie").error("there is no `vary` to tie these to"));
    }
    let mut roles: Vec<(&str, Setting, Pointer)> = Vec::new();
    if let Some((settings, place)) = sweep.varied(place) {
        roles.push(("vary", first_of_distinct(&settings, &place)?, place));
    }
    for setting in sweep.tie.iter().map(|(set, _)| set(0.0)) {
        roles.push(("tie", setting.clone(), place.at("tie").at(setting.name())));
    }
    for (settings, place) in sweep.crossed(place) {
        roles.push(("cross", first_of_distinct(&settings, &place)?, place));
    }
    let set = sweep.set.settings(&place.at("set")).into_iter();
    roles.extend(set.map(|(setting, place)| ("set", setting, place)));
    for (index, (_, setting, place)) in roles.iter().enumerate() {
        if let Some((role, other, _)) =
            roles[..index].iter().find(|role| role.1.clashes_with(setting))
        {
            let (name, other) = (setting.name(), other.name());
            return Err(place.error(match name == other {
                true => format!("`{name}` is in `{role}` too"),
                false => format!("`{name}` cannot go with the `{other}` in `{role}`"),
            }));
        }
    }
    Ok(())
}

fn first_of_distinct(values: &[Setting], place: &Pointer) -> Result<Setting, Error> {
    match (0..values.len()).find(|&index| values[..index].contains(&values[index])) {
        Some(index) => Err(place.at(index).error("this value is in the list twice")),
        None => values.first().cloned().ok_or_else(|| place.error("the list is empty")),
    }
}
