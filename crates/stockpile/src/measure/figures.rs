//! The figures of a measured pile.

use sandflux_mesh::Point;
use serde::Serialize;

/// The volumes between a survey and one of the usual bases.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Volumes {
    /// The name of the base.
    pub base: &'static str,
    /// The volume over it.
    pub fill: f64,
    /// The volume under it.
    pub cut: f64,
}

/// A pile's account between two surveys, in tonnes.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Movement {
    /// The stock at the earlier survey, if its floor is known.
    pub opening: Option<f64>,
    /// The fill since then.
    pub added: f64,
    /// The cut since then.
    pub removed: f64,
    /// The stock at the later survey.
    pub closing: Option<f64>,
}

impl Movement {
    /// The sum of some piles' accounts, if each has one.
    #[doc(hidden)]
    pub fn total(accounts: impl Iterator<Item = Option<Self>>) -> Option<Self> {
        let accounts: Vec<Self> = accounts.collect::<Option<_>>()?;
        Some(Self {
            opening: accounts.iter().map(|account| account.opening).sum(),
            added: accounts.iter().map(|account| account.added).sum(),
            removed: accounts.iter().map(|account| account.removed).sum(),
            closing: accounts.iter().map(|account| account.closing).sum(),
        })
    }
}

/// What one outline holds, in the unit of the survey.
#[derive(Debug, Clone, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Measured {
    /// The outline's name, or its number.
    pub name: String,
    /// What it is made of, if its outline says.
    pub material: Option<String>,
    /// The base that it was measured over: a name, an elevation, or `survey` for a second one.
    pub base: String,
    /// The volume over the base.
    pub fill: f64,
    /// The volume under it.
    pub cut: f64,
    /// The fill less the cut.
    pub net: f64,
    /// The lower end of the range that holds the net volume, 19 times in 20.
    pub low: f64,
    /// The upper end of that range.
    pub high: f64,
    /// Its bulk density in tonnes to the cubic metre, if one is given.
    pub density: Option<f64>,
    /// The fill's weight in tonnes, if a density is given.
    pub tonnage: Option<f64>,
    /// The weight of the fill less the cut.
    pub net_tonnage: Option<f64>,
    /// Between two surveys, its volume over its floor at the earlier one.
    pub opening: Option<f64>,
    /// Its volume at the later one.
    pub closing: Option<f64>,
    /// Between two surveys, its account by weight.
    pub tonnes: Option<Movement>,
    /// The greatest thickness over the base.
    pub height: f64,
    /// Where that is.
    pub peak_at: Point,
    /// The highest surface.
    pub peak_elevation: f64,
    /// The area in plan where the thickness exceeds a hundredth of the height.
    pub footprint: f64,
    /// The outline's area, less any that has no data.
    pub area: f64,
    /// The angle of repose of its undisturbed faces in degrees, unless there are too few.
    pub angle: Option<f64>,
    /// The share of its slopes that lie within 3° of their commonest angle.
    pub undisturbed: f64,
    /// The volumes over each usual base, if the outline has heights along it.
    pub bases: Vec<Volumes>,
}
