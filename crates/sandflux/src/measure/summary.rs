//! An inventory's figures, and how they are printed.

use std::fmt;

use sandflux_case::Reading;
use sandflux_notice::Notice;
use sandflux_stockpile::{Measured, Movement, Offset, Patch};
use serde::Serialize;

use super::provenance::{Checksum, Particulars};
use crate::stock::Measures;

/// The tonnes in a ton of 2000 pounds.
const SHORT_TON: f64 = 0.907_184_74;
/// So many patches of change are printed.
const PATCHES: usize = 8;

/// The volumes of all outlines together.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Earthworks {
    /// Over the base.
    pub fill: f64,
    /// Under it.
    pub cut: f64,
    /// The fill less the cut.
    pub net: f64,
    /// The sum of the lower ends of the piles' ranges.
    pub low: f64,
    /// The sum of their upper ends.
    pub high: f64,
    /// The weight of the fill less the cut, if every pile has a density.
    pub net_tonnage: Option<f64>,
    /// Between two surveys, the account of all piles by weight.
    pub tonnes: Option<Movement>,
    /// The fill in other measures.
    #[serde(flatten)]
    pub measures: Measures,
}

impl Earthworks {
    pub(crate) fn of<'a>(
        piles: impl IntoIterator<Item = &'a Measured> + Clone,
        reading: &Reading,
    ) -> Self {
        let all = || piles.clone().into_iter();
        let sum = |part: fn(&Measured) -> f64| all().map(part).sum::<f64>();
        let fill = sum(|pile| pile.fill);
        Self {
            fill,
            cut: sum(|pile| pile.cut),
            net: sum(|pile| pile.net),
            low: sum(|pile| pile.low),
            high: sum(|pile| pile.high),
            net_tonnage: all().map(|pile| pile.net_tonnage).sum(),
            tonnes: Movement::total(all().map(|pile| pile.tonnes)),
            measures: measures(fill, all().map(|pile| pile.tonnage).sum(), reading),
        }
    }

    /// The net volume in other measures.
    pub(crate) fn net_measures(&self, reading: &Reading) -> Measures {
        measures(self.net, self.net_tonnage, reading)
    }
}

fn measures(volume: f64, tonnage: Option<f64>, reading: &Reading) -> Measures {
    let cubic_yards = Measures::of(volume, reading, None).cubic_yards;
    Measures {
        tonnage,
        cubic_yards,
        short_tons: cubic_yards.and(tonnage).map(|tonnes| tonnes / SHORT_TON),
    }
}

/// The contents of an inventory's `summary.json`. Lengths are in the unit of the survey.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct InventorySummary {
    /// The version of this layout.
    pub format: u32,
    /// The version of Sandflux that made it.
    pub version: String,
    /// Its title.
    pub title: String,
    /// The site, the date and the surveyor.
    #[serde(flatten)]
    pub particulars: Particulars,
    /// The base of the piles that have none of their own: its name, its elevation or its file.
    pub base: String,
    /// The depth under which nothing was counted.
    pub threshold: Option<f64>,
    /// The totals.
    pub volume: Earthworks,
    /// Each outline that lies on the survey, in the order given.
    pub piles: Vec<Measured>,
    /// How far the survey lies from a second one, unless no ground is the same in both.
    pub offset: Option<Offset>,
    /// Against a second survey, each place of change, within the outlines or not. The largest is first.
    pub patches: Vec<Patch>,
    /// The time spent on it, without reading and writing.
    pub solve_seconds: f64,
    /// How the survey was read.
    pub terrain: Reading,
    /// How a base from a file was read.
    pub base_terrain: Option<Reading>,
    /// How each file of outlines was read.
    pub outlines: Vec<String>,
    /// The files that it was made from.
    pub files: Vec<Checksum>,
    /// What the user should know before trusting it.
    pub warnings: Vec<String>,
    /// Each of those warnings, with its code.
    pub notices: Vec<Notice>,
}

/// The decimals that all of an inventory's volumes, or all its weights, are shown with.
#[derive(Clone, Copy)]
pub(crate) struct Digits(pub usize);

impl Digits {
    /// Those that give four digits of a total.
    pub fn of(total: f64) -> Self {
        Self(if total > 1e-9 { (3.0 - total.log10().floor()).clamp(0.0, 9.0) as usize } else { 0 })
    }

    pub fn show(self, value: f64) -> String {
        let digits = format!("{:.*}", self.0, value.abs());
        let is_negative = value < 0.0 && digits.contains(|c| !matches!(c, '0' | '.'));
        if is_negative { format!("−{digits}") } else { digits }
    }
}

/// The indices of some names in the order that people expect, with "Bay 2" before "Bay 10".
pub(crate) fn in_order<'a>(names: impl Iterator<Item = &'a str>) -> Vec<usize> {
    let key = |name: &str| {
        let letters = Vec::from_iter(name.to_lowercase().chars());
        let runs = letters
            .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit())
            .map(String::from_iter);
        Vec::from_iter(runs.map(|run| (run.parse().unwrap_or(u128::MAX), run)))
    };
    let keys = Vec::from_iter(names.map(key));
    let mut order = Vec::from_iter(0..keys.len());
    order.sort_by_key(|&index| &keys[index]);
    order
}

impl InventorySummary {
    /// The digits of its volumes, and of its weights.
    pub(crate) fn digits(&self) -> [Digits; 2] {
        let size = |pile: &Measured| (pile.fill + pile.cut).max(pile.opening.unwrap_or(0.0));
        let weight = |pile: &Measured| {
            size(pile) * self.terrain.metres.powi(3) * pile.density.unwrap_or(0.0)
        };
        [self.piles.iter().map(size).sum(), self.piles.iter().map(weight).sum()].map(Digits::of)
    }

    /// Where the survey lies from a second one, in a sentence without its full stop.
    pub(crate) fn offset_in_words(&self) -> String {
        let Some(offset) = self.offset else {
            return "no ground is the same in both surveys, so their offset is not known".into();
        };
        let way = |length: f64, [more, less]: [&str; 2]| {
            format!(
                "{:.3} {} {}",
                length.abs(),
                self.terrain.unit,
                if length < 0.0 { less } else { more }
            )
        };
        let up = way(offset.up, ["above", "below"]);
        let ways = match [offset.east, offset.north] {
            [0.0, 0.0] => up,
            [east, north] => format!(
                "{}, {} and {up}",
                way(east, ["east of", "west of"]),
                way(north, ["north of", "south of"])
            ),
        };
        let fate = if offset.removed { "was removed" } else { "was left in" };
        let plan = if offset.fixed_in_plan {
            ""
        } else {
            "; that ground is too even to show every shift in plan"
        };
        format!("on unchanged ground the survey lies {ways} its base, and this {fate}{plan}")
    }

    /// The headings and the cells of the printed table.
    fn columns(&self) -> Vec<(String, Vec<Option<String>>)> {
        let (unit, [volume, weight]) = (&self.terrain.unit, self.digits());
        let order = in_order(self.piles.iter().map(|pile| &*pile.name));
        let mut columns = Vec::new();
        let mut add = |heading: String, cell: &dyn Fn(&Measured) -> Option<String>| {
            let cells = Vec::from_iter(order.iter().map(|&index| cell(&self.piles[index])));
            columns.extend(cells.iter().any(Option::is_some).then_some((heading, cells)));
        };
        add("pile".into(), &|pile| Some(pile.name.clone()));
        add("material".into(), &|pile| pile.material.clone());
        let is_change = self.base_terrain.is_some();
        if is_change || self.volume.cut > 0.01 * self.volume.fill {
            add(format!("fill {unit}³"), &|pile| Some(volume.show(pile.fill)));
            add(format!("cut {unit}³"), &|pile| Some(volume.show(pile.cut)));
        }
        add(format!("net {unit}³"), &|pile| Some(volume.show(pile.net)));
        add(format!("range {unit}³"), &|pile| {
            Some(format!("{} to {}", volume.show(pile.low), volume.show(pile.high)))
        });
        add("opening t".into(), &|pile| Some(weight.show(pile.tonnes?.opening?)));
        add("added t".into(), &|pile| Some(weight.show(pile.tonnes?.added)));
        add("removed t".into(), &|pile| Some(weight.show(pile.tonnes?.removed)));
        add("closing t".into(), &|pile| Some(weight.show(pile.tonnes?.closing?)));
        add("net t".into(), &|pile| Some(weight.show(pile.net_tonnage?)));
        if !is_change {
            add(format!("height {unit}"), &|pile| Some(format!("{:.2}", pile.height)));
            add("repose".into(), &|pile| Some(format!("{:.1}°", pile.angle?)));
            add("base".into(), &|pile| Some(pile.base.clone()).filter(|base| *base != self.base));
        }
        columns
    }
}

impl fmt::Display for InventorySummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, [volume, weight]) = (&self.terrain.unit, self.digits());
        writeln!(f, "{}, over the base {}", self.title, self.base)?;
        let mut lines = vec![String::new(); self.piles.len() + 1];
        for (heading, cells) in self.columns() {
            let is_text = matches!(&*heading, "pile" | "material" | "base");
            let cells = cells.into_iter().map(|cell| cell.unwrap_or("–".into()));
            let cells = Vec::from_iter(std::iter::once(heading).chain(cells));
            let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0).min(30);
            for (line, cell) in lines.iter_mut().zip(cells) {
                *line += &if is_text {
                    format!("  {cell:<width$}")
                } else {
                    format!("  {cell:>width$}")
                };
            }
        }
        lines.iter().try_for_each(|line| writeln!(f, "{}", line.trim_end()))?;

        let [net, low, high, fill, cut] =
            [self.volume.net, self.volume.low, self.volume.high, self.volume.fill, self.volume.cut]
                .map(|v| volume.show(v));
        let Measures { tonnage, cubic_yards, short_tons } = self.volume.net_measures(&self.terrain);
        let yards =
            cubic_yards.map(|yards| format!(", {} yd³", Digits::of(yards.abs()).show(yards)));
        let tons = [(tonnage, "t"), (short_tons, "short tons")].into_iter();
        let tons =
            tons.filter_map(|(value, name)| Some(format!(", {} {name}", weight.show(value?))));
        let others = String::from_iter(yards.into_iter().chain(tons));
        writeln!(
            f,
            "  in all     net {net} {unit}³ ({low} to {high}){others}; fill {fill} {unit}³; cut {cut} {unit}³"
        )?;
        if self.base_terrain.is_some() {
            writeln!(f, "  offset     {}", self.offset_in_words())?;
        }
        for Patch { fill, cut, at: [x, y], pile, .. } in self.patches.iter().take(PATCHES) {
            let kind = if fill > cut { "fill" } else { "cut" };
            let place = pile.as_ref().map_or(String::new(), |name| format!(", in pile {name}"));
            writeln!(
                f,
                "  patch      {kind} {} {unit}³ at ({x:.1}, {y:.1}){place}",
                volume.show(fill + cut)
            )?;
        }
        match self.patches.len().saturating_sub(PATCHES) {
            0 => Ok(()),
            more => writeln!(f, "  patch      and {more} smaller, which summary.json lists"),
        }
    }
}
