//! What can be asked of a yard.

use std::collections::BTreeMap;

use sandflux_model::Repose;
use sandflux_stockpile::Outline;

use crate::pour::Pour;

/// The most grades that a yard follows.
pub(crate) const MOST_GRADES: usize = 64;

/// Gates to open in a [`Yard`](crate::Yard), all at once.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Draw {
    /// Points, slots along lines, and openings.
    pub gates: Vec<Outline>,
    /// The angle of draw-down, which is that of repose or steeper.
    pub angle: Repose,
    /// A volume after which to stop.
    pub volume: Option<f64>,
    /// A weight after which to stop, by the densities of the stock that comes out.
    pub tonnes: Option<f64>,
}

impl Draw {
    /// One that takes all that is live.
    pub fn new(gates: Vec<Outline>, angle: Repose) -> Self {
        Self { gates, angle, volume: None, tonnes: None }
    }
}

/// What a record does.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "records are carried out one at a time")]
pub enum Action {
    /// Pours stock, or builds it to a design.
    Pour(Pour),
    /// Draws stock.
    Reclaim(Draw),
}

/// An action, with what is known of it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Record {
    /// What it does.
    pub action: Action,
    /// The grades of what it pours, by name. Any other is unknown of it.
    pub grades: BTreeMap<String, f64>,
    /// Its time, which is copied to the results.
    pub time: Option<String>,
    /// Its name, likewise.
    pub name: Option<String>,
    /// Its material, likewise.
    pub material: Option<String>,
}

impl Record {
    fn of(action: Action) -> Self {
        Self { action, grades: BTreeMap::new(), time: None, name: None, material: None }
    }

    /// Sets one of its grades.
    #[must_use]
    pub fn with_grade(mut self, name: &str, value: f64) -> Self {
        self.grades.insert(name.into(), value);
        self
    }
}

impl From<Pour> for Record {
    fn from(pour: Pour) -> Self {
        Self::of(Action::Pour(pour))
    }
}

impl From<Draw> for Record {
    fn from(draw: Draw) -> Self {
        Self::of(Action::Reclaim(draw))
    }
}
