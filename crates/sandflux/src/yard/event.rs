//! What one record did.

use sandflux_stockpile::{Assay, Parcel};

use super::record::{Action, Record};

/// The columns of the tables that a record has too, so that no grade can have their names.
pub(super) const OWN_COLUMNS: [&str; 8] =
    ["action", "time", "name", "material", "volume", "tonnes", "x", "y"];

/// What one record did. Volumes are in the unit of the ground.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// `pour` or `reclaim`.
    pub action: &'static str,
    /// The record's line, if it is from a table.
    pub line: Option<u32>,
    /// Its time.
    pub time: Option<String>,
    /// Its name.
    pub name: Option<String>,
    /// Its material.
    pub material: Option<String>,
    /// The volume that was poured or drawn.
    pub volume: f64,
    /// Its weight, if the stock has a density.
    pub tonnes: Option<f64>,
    /// Its grades, in the order of [`Yard::grades`](crate::Yard::grades). Those that the yard met later are left out.
    pub grades: Vec<Assay>,
    /// The part of a pour's volume that fell off the site.
    pub spilled: f64,
    /// The volume that a draw's gates could still take.
    pub still_live: Option<f64>,
    /// The volume in the yard afterwards.
    pub stock: f64,
    /// Its weight, if it has a density.
    pub stock_tonnes: Option<f64>,
    /// The weights by which grades mix, which are the volumes if there is no density.
    pub(crate) weight: f64,
    pub(crate) stock_weight: f64,
}

impl Event {
    /// One that has yet to move any of the stock that the `last` left, or else of the `opening` stock.
    pub(super) fn after(
        last: Option<&Self>,
        opening: &Parcel,
        of: &Record,
        line: Option<u32>,
    ) -> Self {
        Self {
            action: if matches!(of.action, Action::Pour(_)) { "pour" } else { "reclaim" },
            line,
            time: of.time.clone(),
            name: of.name.clone(),
            material: of.material.clone(),
            volume: 0.0,
            tonnes: None,
            grades: Vec::new(),
            spilled: 0.0,
            still_live: None,
            stock: last.map_or(opening.volume(), |last| last.stock),
            stock_tonnes: None,
            weight: 0.0,
            stock_weight: last.map_or(opening.weight(), |last| last.stock_weight),
        }
    }

    pub(crate) fn is_pour(&self) -> bool {
        self.action == "pour"
    }

    /// The grade of this index, which is unknown if the yard met it later.
    pub(crate) fn assay(&self, grade: usize) -> Assay {
        let unknown = || Parcel::unit(self.weight, &[]).assay(grade);
        self.grades.get(grade).copied().unwrap_or_else(unknown)
    }

    /// The share of it that was spilled.
    pub(crate) fn spilled_share(&self) -> f64 {
        if self.spilled > 0.0 { self.spilled / self.volume } else { 0.0 }
    }

    pub(super) fn pour(&mut self, poured: &Parcel, spilled: f64, grades: usize) {
        self.hold(poured, grades);
        self.spilled = spilled;
        self.stock += self.volume - spilled;
        self.stock_weight += self.weight * (1.0 - self.spilled_share());
    }

    pub(super) fn draw(&mut self, taken: &Parcel, still_live: f64, grades: usize) {
        self.hold(taken, grades);
        self.still_live = Some(still_live.max(0.0));
        self.stock = (self.stock - self.volume).max(0.0);
        self.stock_weight = (self.stock_weight - self.weight).max(0.0);
    }

    pub(super) fn weigh(&mut self, is_weighed: bool) {
        self.tonnes = is_weighed.then_some(self.weight);
        self.stock_tonnes = is_weighed.then_some(self.stock_weight);
    }

    fn hold(&mut self, parcel: &Parcel, grades: usize) {
        self.volume = parcel.volume();
        self.weight = parcel.weight();
        self.grades = (0..grades).map(|grade| parcel.assay(grade)).collect();
    }
}
