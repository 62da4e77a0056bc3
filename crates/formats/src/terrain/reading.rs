//! What was read from a terrain file, for the user to check.

use std::fmt;

use sandflux_mesh::Point;
use serde::{Deserialize, Serialize};

use crate::error::quote_name;

/// The length of a list that should be whole.
const MANY: usize = 60;
/// The source of a unit that nothing declares.
pub(super) const ASSUMED: &str = "assumed";

/// How a terrain file was understood. Lengths are in its `unit`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// The format, and how much the file holds.
    pub format: String,
    /// What else it holds, by kind and count.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<String>,
    /// Which columns of a text file gave the easting, the northing and the height.
    pub columns: Option<String>,
    /// The name of the coordinate system.
    pub system: Option<String>,
    /// A length on the map over that on the ground, in the direction where they differ most.
    pub stretch: Option<f64>,
    /// The unit's symbol, such as `m` or `ft`.
    pub unit: String,
    /// Its full name, which tells the feet apart.
    pub unit_name: String,
    /// Its length in metres.
    pub metres: f64,
    /// What declares the unit, or `assumed`.
    pub unit_source: String,
    /// A height is `scale` times the stored value, plus `offset`.
    pub scale: f64,
    /// See `scale`.
    pub offset: f64,
    /// Why the heights differ from the stored values.
    pub conversions: Vec<String>,
    /// The columns and rows of the grid that results are written on.
    pub size: [usize; 2],
    /// The width and the height of its cells.
    pub cell: Point,
    /// Its south-west and north-east corners.
    pub extent: [Point; 2],
    /// The least and the greatest height.
    pub heights: [f64; 2],
    /// What was skipped or assumed, and what looks wrong. A run lists these with its own.
    #[serde(skip)]
    pub warnings: Vec<String>,
}

impl Reading {
    /// That of heights that come from no file.
    pub(super) fn in_metres() -> Self {
        let [unit, unit_name, unit_source] = ["m", "metre", ASSUMED].map(String::from);
        Self { unit, unit_name, unit_source, metres: 1.0, scale: 1.0, ..Self::default() }
    }

    /// Each fact with its label.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let Self { unit, unit_name, size: [columns, rows], .. } = self;
        let mut facts = vec![("format", self.format.clone())];
        let left_out = listed_up_to(MANY, self.left_out.iter().cloned());
        facts.extend((!left_out.is_empty()).then_some(("left out", left_out)));
        facts.extend(self.columns.clone().map(|columns| ("columns", columns)));
        let stretch = self.stretch.map(|factor| format!("; scale {factor:.4} at the site"));
        let system = self.system.clone().map(|name| name + &stretch.unwrap_or_default());
        facts.extend(system.map(|system| ("system", system)));
        let source = match &*self.unit_source {
            ASSUMED => ASSUMED.into(),
            source => format!("from {source}"),
        };
        facts.push(("unit", format!("{unit_name} ({unit}), {source}")));
        let [width, height] = self.cell.map(brief);
        facts.push(("cells", format!("{columns} × {rows}, each {width} × {height} {unit}")));
        let [[west, south], [east, north]] = self.extent.map(|corner| corner.map(brief));
        facts.push(("extent", format!("x from {west} to {east}, y from {south} to {north}")));
        let [low, high] = self.heights.map(brief);
        let range = [format!("{low} to {high} {unit}")];
        facts.push(("heights", [&range[..], &self.conversions].concat().join("; ")));
        facts
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.facts().iter().try_for_each(|(label, fact)| writeln!(f, "  {label:<10} {fact}"))
    }
}

/// A length to the thousandth, or to four digits if it is small, without trailing zeros.
pub fn brief(value: f64) -> String {
    if value != 0.0 && !(1e-6..1e12).contains(&value.abs()) {
        return format!("{value:.3e}");
    }
    let decimals = (3.0 - value.abs().log10().floor()).clamp(3.0, 10.0) as usize;
    format!("{:.decimals$}", value + 0.0).trim_end_matches('0').trim_end_matches('.').into()
}

/// The first few of some items, and how many more there are.
pub fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    listed_up_to(8, items)
}

/// Names that the user may have to choose among, in full.
pub(super) fn names<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    listed_up_to(MANY, names.map(quote_name))
}

fn listed_up_to(shown: usize, items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(shown);
    let mut items: Vec<String> = items.take(shown).collect();
    items.extend((more > 0).then(|| format!("{more} more")));
    match &items[..] {
        [most @ .., last] if !most.is_empty() => format!("{} and {last}", most.join(", ")),
        _ => items.concat(),
    }
}
