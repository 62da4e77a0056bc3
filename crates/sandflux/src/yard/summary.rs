//! The accounts of a yard: of its volume, its tonnes and its grades.

use std::fmt;

use sandflux_case::Reading;
use sandflux_notice::{Notice, counted};
use sandflux_report::rounded;
use sandflux_stockpile::Assay;
use serde::Serialize;

use super::{Event, Yard};
use crate::marched::{FEW_CELLS, rough_warning};
use crate::stock;

/// Columns that keep fewer layers apart than this draw a notice.
const FEW_LAYERS: usize = 64;

/// Where stock came from and went: opening + poured = spilled + reclaimed + left.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Account {
    /// What lay in the yard at first.
    pub opening: f64,
    /// What was poured.
    pub poured: f64,
    /// The part of that which fell off the site.
    pub spilled: f64,
    /// What was drawn.
    pub reclaimed: f64,
    /// What lies there now.
    pub left: f64,
}

/// A grade over some pours or draws, each of which counts by the weight of which it is known.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Spread {
    /// Its mean, if it is known of any.
    pub mean: Option<f64>,
    /// Its standard deviation from one to another, if it is known of two or more.
    pub deviation: Option<f64>,
    /// The share of their weight of which it is unknown.
    pub unknown: f64,
}

/// What a yard did to one grade.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Blend {
    /// The grade's name.
    pub name: String,
    /// In the opening stock.
    pub opening: Assay,
    /// In the pours.
    pub poured: Spread,
    /// In the draws.
    pub reclaimed: Spread,
    /// In what is left.
    pub left: Assay,
    /// The variance of the draws over that of the pours. The smaller, the better the blending.
    pub variance_ratio: Option<f64>,
}

/// The contents of a yard's `summary.json`. Lengths are in the unit of the ground.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct YardSummary {
    /// The version of this layout.
    pub format: u32,
    /// The version of Sandflux that made it.
    pub version: String,
    /// Its title.
    pub title: String,
    /// How many pours there were.
    pub pours: usize,
    /// How many draws there were.
    pub draws: usize,
    /// The account by volume.
    pub volume: Account,
    /// The account by weight, if the stock has a density.
    pub tonnes: Option<Account>,
    /// Each grade.
    pub grades: Vec<Blend>,
    /// The time spent on the records, without reading and writing.
    pub solve_seconds: f64,
    /// How the ground was read.
    pub terrain: Reading,
    /// How the survey of the opening stock was read.
    pub stock_terrain: Option<Reading>,
    /// What the user should know before trusting it.
    pub warnings: Vec<String>,
    /// Each of those warnings, with its code.
    pub notices: Vec<Notice>,
}

impl Spread {
    fn of<'a>(events: impl Iterator<Item = &'a Event> + Clone, grade: usize) -> Self {
        let all = events.clone().fold(0.0, |sum, event| sum + event.weight);
        let unknown = events.clone().fold(0.0, |sum, e| sum + e.weight * e.assay(grade).unknown);
        let known = events.filter_map(|event| {
            let assay = event.assay(grade);
            Some((event.weight * (1.0 - assay.unknown), assay.mean?))
        });
        let weight: f64 = known.clone().map(|(weight, _)| weight).sum();
        let mean = known.clone().map(|(weight, value)| weight * value).sum::<f64>() / weight;
        let squares: f64 =
            known.clone().map(|(weight, value)| weight * (value - mean).powi(2)).sum();
        let count = known.count();
        let deviation = (squares / weight).sqrt();
        Self {
            mean: (count > 0).then_some(mean),
            // A deviation within the rounding of the mean is none.
            deviation: (count > 1).then_some(if deviation > 1e-11 * mean.abs() {
                deviation
            } else {
                0.0
            }),
            unknown: if all > 0.0 { unknown / all } else { 0.0 },
        }
    }
}

impl Yard {
    /// Its accounts and its warnings, as they stand.
    pub fn summary(&self) -> YardSummary {
        let pours = self.events.iter().filter(|event| event.is_pour());
        let draws = self.events.iter().filter(|event| !event.is_pour());
        let left = self.layers.total();
        let account = |opening: f64, amount: fn(&Event) -> f64, left: f64| Account {
            opening,
            poured: pours.clone().fold(0.0, |sum, event| sum + amount(event)),
            spilled: pours.clone().fold(0.0, |sum, e| sum + amount(e) * e.spilled_share()),
            reclaimed: draws.clone().fold(0.0, |sum, event| sum + amount(event)),
            left,
        };
        let blend = |(grade, name): (usize, &String)| {
            let poured = Spread::of(pours.clone(), grade);
            let reclaimed = Spread::of(draws.clone(), grade);
            let deviations = reclaimed.deviation.zip(poured.deviation.filter(|&of| of > 0.0));
            Blend {
                name: name.clone(),
                opening: self.opening.assay(grade),
                poured,
                reclaimed,
                left: left.assay(grade),
                variance_ratio: deviations.map(|(out, of)| (out / of).powi(2)),
            }
        };
        let notices = [self.notices(), self.library.worded(self.doubts())].concat();
        let tonnes = account(self.opening.weight(), |event| event.weight, left.weight());
        YardSummary {
            format: stock::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            title: self.ground.title("Yard", "on"),
            pours: pours.clone().count(),
            draws: draws.clone().count(),
            volume: account(self.opening.volume(), |event| event.volume, left.volume()),
            tonnes: self.is_weighed().then_some(tonnes),
            grades: self.grades.iter().enumerate().map(blend).collect(),
            solve_seconds: self.seconds,
            terrain: self.library.worded_reading(self.terrain.dem().reading()),
            stock_terrain: self.stock_reading.as_ref().map(|it| self.library.worded_reading(it)),
            warnings: Notice::messages(&notices),
            notices,
        }
    }

    /// What is doubtful in all that it has held.
    fn doubts(&self) -> Vec<Notice> {
        let footprint = self.layers.footprint(self.surface().grid());
        let mut notices = Notice::each("doubtful-survey", self.terrain.doubts_near(&footprint));
        let covered = footprint.values().iter().filter(|&&mark| mark > 0.0).count();
        notices.extend((1..FEW_CELLS).contains(&covered).then(|| rough_warning(covered, "cell")));
        let layers = self.layers.resolution();
        notices.extend((layers < FEW_LAYERS).then(|| {
            let message = format!(
                "to save memory, each column keeps only {layers} layers apart, so small draws have \
                 smoother grades than they should; larger cells or fewer grades leave room for more"
            );
            Notice::new("merged-layers", message)
        }));
        notices
    }
}

impl Account {
    /// Each entry with its label.
    pub(crate) fn entries(&self) -> [(&'static str, f64); 5] {
        let Self { opening, poured, spilled, reclaimed, left } = *self;
        [
            ("opening", opening),
            ("poured", poured),
            ("spilled", spilled),
            ("reclaimed", reclaimed),
            ("left", left),
        ]
    }
}

impl Spread {
    /// Its mean, its deviation and what is unknown, in words.
    fn words(&self) -> String {
        let deviation = self.deviation.map(|deviation| format!(" ± {}", rounded(deviation, 3)));
        words(self.mean, &deviation.unwrap_or_default(), self.unknown)
    }
}

fn words(mean: Option<f64>, deviation: &str, unknown: f64) -> String {
    match (mean.map(|mean| rounded(mean, 4)), unknown > 0.0) {
        (None, true) => "unknown".into(),
        (None, false) => "none".into(),
        (Some(mean), false) => format!("{mean}{deviation}"),
        (Some(mean), true) => {
            format!("{mean}{deviation} ({}% unknown)", rounded(100.0 * unknown, 2))
        }
    }
}

impl fmt::Display for YardSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (pours, draws) = (counted(self.pours, "pour"), counted(self.draws, "draw"));
        writeln!(f, "{}, after {pours} and {draws}", self.title)?;
        for (index, (label, volume)) in self.volume.entries().into_iter().enumerate() {
            if volume > 0.0 || label == "left" {
                let tonnes =
                    self.tonnes.map(|t| format!(", {} t", rounded(t.entries()[index].1, 6)));
                let volume = format!("{} {}³", rounded(volume, 6), self.terrain.unit);
                writeln!(f, "  {label:<10} {volume}{}", tonnes.unwrap_or_default())?;
            }
        }
        for Blend { name, poured, reclaimed, left, variance_ratio, .. } in &self.grades {
            let name = name.replace(char::is_control, " ");
            let left = words(left.mean, "", left.unknown);
            write!(
                f,
                "  {name:<10} in {}; out {}; left {left}",
                poured.words(),
                reclaimed.words()
            )?;
            match variance_ratio {
                Some(ratio) => writeln!(f, "; variance out over in {}", rounded(*ratio, 3))?,
                None => writeln!(f)?,
            }
        }
        Ok(())
    }
}
