//! What the attributes of a file's features say: their names, and each pile's material, density and base.

use std::collections::{BTreeSet, HashMap, HashSet};

use sandflux_formats::terrain::{Feature, listed};
use sandflux_stockpile::{Base, Outline};

use crate::stock;

/// The attributes that usually name a feature, the best first.
const NAMES: [&str; 7] = ["name", "label", "title", "pile", "gate", "id", "layer"];
/// Attributes whose keys hold one of these words describe a pile, and do not name it.
const DESCRIPTIONS: [&str; 12] = [
    "density", "base", "area", "volume", "tonn", "leng", "perim", "height", "elev", "colo", "date",
    "style",
];

/// The name of each feature, and how they were found.
pub(super) struct Names {
    pub names: Vec<Option<String>>,
    pub account: String,
    pub warning: Option<String>,
}

fn quoted<'a>(keys: impl ExactSizeIterator<Item = &'a &'a str>) -> String {
    listed(keys.map(|key| format!("“{key}”")))
}

impl Names {
    /// Fails with the cause if no feature has the `field` that was asked for.
    pub fn of(features: &[&Feature], field: Option<&str>) -> Result<Self, String> {
        let all = features.iter().flat_map(|feature| &feature.attributes);
        let keys = BTreeSet::from_iter(all.map(|(key, _)| &**key));
        let values = |key: &str| {
            Vec::from_iter(features.iter().map(|feature| feature.attribute(key).map(String::from)))
        };
        let has = |key: &str| features.iter().any(|feature| feature.attribute(key).is_some());
        let by = |key: &str| Self::numbered(values(key), format!("named by “{key}”"), true);
        if let Some(field) = field {
            let others = if keys.is_empty() {
                ", nor any other".into()
            } else {
                format!(", only {}", quoted(keys.iter()))
            };
            return has(field)
                .then(|| by(field))
                .ok_or(format!("`name_field`: it has no attribute “{field}”{others}"));
        }

        let tells_apart = |key: &&str| {
            let mut seen = HashSet::new();
            features
                .iter()
                .all(|feature| feature.attribute(key).is_some_and(|value| seen.insert(value)))
        };
        let usual = Vec::from_iter(NAMES.into_iter().filter(|key| has(key)));
        let first_usual = |feature: &&Feature| {
            usual
                .iter()
                .find_map(|key| feature.attribute(key))
                .map(String::from)
                .or(feature.name.clone())
        };
        let fallback = Vec::from_iter(features.iter().map(first_usual));
        // Each of these is a name that somebody chose, even where several piles share it.
        if let Some(key) = usual.first().filter(|key| !matches!(**key, "id" | "layer")) {
            return Ok(Self::numbered(fallback, format!("named by “{key}”"), true));
        }
        if let Some(key) = usual.iter().copied().find(tells_apart) {
            return Ok(by(key));
        }
        let is_label = |key: &&str| {
            let is_whole =
                |feature: &&Feature| feature.number(key).is_none_or(|number| number.fract() == 0.0);
            !DESCRIPTIONS.iter().any(|word| key.to_lowercase().contains(word))
                && features.iter().all(is_whole)
        };
        let mut candidates =
            Vec::from_iter(keys.iter().copied().filter(is_label).filter(tells_apart));
        for weaker in ["material", "fid", "objectid"] {
            if candidates.len() > 1 {
                candidates.retain(|key| !key.eq_ignore_ascii_case(weaker));
            }
        }
        if let [only] = candidates[..] {
            return Ok(by(only));
        }
        let account = match usual.first() {
            Some(key) => format!("named by “{key}”"),
            None if fallback.iter().all(Option::is_none) => "numbered in the file's order".into(),
            None => "named by their layers or ids".into(),
        };
        let mut names = Self::numbered(fallback, account, !usual.is_empty());
        if !candidates.is_empty() && features.len() > 1 {
            let (account, choices) = (&names.account, quoted(candidates.iter()));
            names.warning = Some(format!(
                "its outlines are {account}, though {choices} could each name them; `name_field` chooses one"
            ));
        }
        Ok(names)
    }

    /// Adds its number to a name that several have, as those on one layer do. That draws a warning if
    /// the names are `chosen` ones.
    fn numbered(mut names: Vec<Option<String>>, mut account: String, chosen: bool) -> Self {
        let mut counts = HashMap::<Option<String>, usize>::new();
        names.iter().for_each(|name| *counts.entry(name.clone()).or_default() += 1);
        let mut changed = Vec::new();
        if counts.keys().any(Option::is_some) {
            for (number, name) in
                (1..).zip(&mut names).filter(|(_, name)| name.is_none() || counts[&**name] > 1)
            {
                *name = name.take().map(|name| format!("{name} {number}"));
                changed.push(format!("“{}”", name.clone().unwrap_or(number.to_string())));
            }
        }
        if !changed.is_empty() {
            account += ", and numbered in the file's order where that is not enough";
        }
        let warning = (chosen && !changed.is_empty()).then(|| {
            format!(
                "some outlines share a name or have none, so they were numbered in the file's order, as {}; \
                 `name_field` chooses the attribute that names them",
                listed(changed.into_iter())
            )
        });
        Self { names, account, warning }
    }
}

/// Gives an outline its feature's material, density and base. Tells of each that cannot be understood.
pub(super) fn describe(outline: &mut Outline, feature: &Feature) -> Vec<String> {
    outline.material = feature.attribute("material").map(String::from);
    outline.density =
        feature.number("density").filter(|&density| stock::check_density(Some(density)).is_ok());
    let elevation = feature.number("base").filter(|z| z.abs() < 1e30).map(Base::Elevation);
    outline.base = feature.attribute("base").and_then(Base::from_name).or(elevation);
    let expected = [
        ("density", outline.density.is_some(), "in tonnes to the cubic metre, such as 1.6"),
        ("base", outline.base.is_some(), "an elevation or the name of a base"),
    ];
    let doubt = |(key, is_read, form): (&str, bool, &str)| {
        let value = feature.attribute(key).filter(|_| !is_read)?;
        Some(format!("{}: its {key} “{value}” is not {form}, and was not used", feature.position))
    };
    expected.into_iter().filter_map(doubt).collect()
}
