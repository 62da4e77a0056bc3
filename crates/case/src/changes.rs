//! Changes the keys of a case, each to a value in RON.

use std::path::Path;

use sandflux_model::{Height, ReposeField, Source};

use crate::input::{self, outline};
use crate::{Case, Domain, Error, Limits};

/// What messages call the text of the changes.
const NAME: &str = "<changes>";

impl Case {
    /// A case with some keys set, each to a value in RON, or taken out for `None`. With no `base`,
    /// they are the whole case. Their paths start from the working folder.
    ///
    /// As in a study, `options` are merged, another `scheme` drops the old one's solver and options,
    /// `tau` and `steps` replace each other, as do `t_end` and `steady`, and a `Mesh` drops `h`. Any
    /// `domain` drops the old tiles.
    ///
    /// # Errors
    /// [`Error::Input`], with the key and the spot.
    pub fn changed(
        base: Option<&Self>,
        changes: &[(&str, Option<&str>)],
        limits: &Limits,
    ) -> Result<Self, Error> {
        let has = |key: &str| changes.iter().any(|change| change.0 == key);
        let sets = |key: &str| changes.iter().any(|change| change.0 == key && change.1.is_some());
        // An array has no text, so it is put back afterwards.
        let mut plain = base.cloned();
        let [support, initial] = plain.as_mut().map_or([None, None], |case| {
            [&mut case.support, &mut case.initial]
                .map(|height| height.take_if(|height| matches!(height, Height::Array(_))))
        });
        let mut sources = Vec::new();
        let mut repose = None;
        if let Some(case) = &mut plain {
            sources
                .extend(case.sources.extract_if(.., |source| matches!(source, Source::Array(_))));
            if matches!(case.repose, ReposeField::Array(_)) {
                repose = Some(std::mem::replace(&mut case.repose, ReposeField::Slope(1.0)));
            }
        }
        let old = plain.map(|case| case.to_ron()).transpose()?.unwrap_or_default();
        let kept = outline::entries(&old).unwrap_or_default();
        let kept = kept.iter().filter(|(key, _)| !has(key)).map(|(key, value)| (&**key, *value));
        let given = changes.iter().filter_map(|&(key, value)| Some((key, value?)));
        let lines: Vec<String> =
            given.chain(kept).map(|(key, value)| format!("{key}: {value}")).collect();
        let root = input::open(NAME, &format!("({})", lines.join(",\n")), Path::new(""), limits)?;
        let mut case: Self = input::parse(&root)?;
        let Some(base) = base else { return Ok(case.placed(root)) };

        (case.origin, case.changed) = (base.origin.clone(), base.changed.clone());
        case.support = case.support.or(support.filter(|_| !has("support")));
        case.initial = case.initial.or(initial.filter(|_| !has("initial")));
        case.sources.extend(sources.into_iter().filter(|_| !has("sources")));
        case.repose = repose.filter(|_| !has("repose")).unwrap_or(case.repose);
        match (sets("t_end"), sets("steady")) {
            (true, false) => case.steady = false,
            (false, true) if case.steady => case.t_end = f64::INFINITY,
            _ => {}
        }
        if !has("domain") {
            case.given_mesh.clone_from(&base.given_mesh);
            case.given = base.given.clone().filter(|_| base.is_in_memory());
        } else {
            let is_mesh = matches!(case.domain, Domain::Mesh(_));
            case.h.take_if(|_| is_mesh && !has("h"));
            case.tiles.retain(|_| has("tiles"));
        }
        match (sets("tau"), sets("steps")) {
            (true, false) => case.steps.clear(),
            (false, true) => case.tau = None,
            _ => {}
        }
        let is_other_scheme = base.scheme.is_some() && base.scheme != case.scheme;
        if is_other_scheme {
            case.solver.take_if(|_| !has("solver"));
            case.options.take_if(|_| !has("options"));
        } else if let Some(options) = case.options.take_if(|_| has("options")) {
            case.options.clone_from(&base.options);
            case.merge_options(&options, root.at("options"));
        }
        changes.iter().for_each(|(key, _)| case.moved(key, root.at(key)));
        Ok(case)
    }
}
