//! A yard that keeps its stock, and knows what lies where.

mod event;
pub(crate) mod record;
mod save;
mod schedule;
pub(crate) mod sections;
mod step;
pub(crate) mod summary;
mod tables;
mod tally;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Arc;

use sandflux_case::Reading;
use sandflux_notice::{Fault, Notice};
use sandflux_raster::Raster;
use sandflux_scheme::Point;
use sandflux_stockpile::{Layers, Parcel};
use sandflux_terrain::Terrain;

pub use self::event::Event;
use self::record::MOST_GRADES;
pub use self::record::{Action, Draw, Record};
use self::sections::Sections;
use self::tally::Tally;
use crate::ground::Ground;
use crate::library::Sandflux;
use crate::pour::Pour;
use crate::reading::notices_of;
use crate::reclaim::sunk_notice;
use crate::{Export, stock};

/// What lies in a yard at first.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Opening {
    /// A survey of the stock; without one, the ground is bare. It is put on the ground's cells.
    pub stock: Option<Ground>,
    /// The grades of that stock, by name. Any other is unknown of it.
    pub grades: BTreeMap<String, f64>,
    /// The bulk density in tonnes to the cubic metre: of that stock, and of pours that give none.
    pub density: Option<f64>,
}

/// Some ground with its stock, which takes pours, designs and draws in any order.
///
/// Stock stays where it lies until it is drawn, even on a face that is steeper than its repose.
/// Grades mix by weight. Either all the stock has a density or none has, and then they mix by volume.
pub struct Yard {
    /// The width of the blocks in `blocks.csv`, which is rounded to whole cells, and their height.
    /// Unless it is set, they are about an eighth as high as the stock, and twice as wide as that.
    pub block: Option<[f64; 2]>,
    /// The formats in which saving also writes the surface and the toe line of the stock.
    pub export: Vec<Export>,
    library: Sandflux,
    pub(crate) ground: Ground,
    /// The ground on the cells of the stock.
    terrain: Arc<Terrain>,
    pub(crate) stock: sandflux_stockpile::Yard<'static>,
    pub(crate) layers: Layers,
    grades: Vec<String>,
    /// The density of pours that give none.
    density: Option<f64>,
    /// Whether its stock has a density; `None` until it has had any stock.
    is_weighed: Option<bool>,
    pub(crate) opening: Parcel,
    stock_reading: Option<Reading>,
    /// How the tables of records were understood.
    pub(crate) tables: Vec<Vec<(&'static str, String)>>,
    events: Vec<Event>,
    /// Cuts through the stock when it was about at its fullest, if a draw has followed.
    pub(crate) fullest: Option<Sections>,
    notices: Tally,
    inputs: Vec<PathBuf>,
    seconds: f64,
}

impl Sandflux {
    /// A yard on some ground, with these limits, this progress and this switch for cancelling.
    ///
    /// # Errors
    /// If the density or a grade is no sound number, or the survey of the stock misses the ground.
    pub fn yard(&self, ground: &Ground, opening: &Opening) -> Result<Yard, Fault> {
        Yard::open(self, ground, opening, None, None)
    }
}

impl Yard {
    /// A bare yard, with the default limits.
    ///
    /// # Errors
    /// As [`Sandflux::yard`].
    pub fn new(ground: &Ground) -> Result<Self, Fault> {
        Sandflux::new().yard(ground, &Opening::default())
    }

    /// Opening stock that has no density gets the `likely` one. A survey is gridded in a `window`.
    fn open(
        library: &Sandflux,
        ground: &Ground,
        opening: &Opening,
        likely: Option<f64>,
        window: Option<[Point; 2]>,
    ) -> Result<Self, Fault> {
        stock::check_density(opening.density)?;
        let window = window.unwrap_or_else(|| ground.raster().grid().bounds());
        let finer = ground.terrain.round_outlines(window, f64::INFINITY);
        let finer = finer.map_err(|cause| Fault::input("over-limit", cause.to_string()))?.0;
        let terrain = finer.map_or_else(|| ground.terrain.clone(), Arc::new);
        let floor = Raster::clone(terrain.dem());
        let mut yard = Self {
            block: None,
            export: Vec::new(),
            library: library.clone(),
            ground: ground.clone(),
            layers: Layers::new(floor.grid()),
            stock: sandflux_stockpile::Yard::new(Cow::Owned(floor)),
            grades: Vec::new(),
            density: opening.density,
            is_weighed: None,
            opening: Parcel::empty(0),
            stock_reading: None,
            tables: Vec::new(),
            events: Vec::new(),
            fullest: None,
            notices: Tally::default(),
            inputs: ground.files(),
            seconds: 0.0,
            terrain,
        };
        yard.notices.add(notices_of(yard.terrain.dem().reading()));
        match &opening.stock {
            Some(survey) => yard.take_stock(survey, opening, likely)?,
            None if opening.grades.is_empty() => {}
            None => {
                return Err(Fault::input("bad-setting", "`stock_grade` needs `stock`, a survey"));
            }
        }
        Ok(yard)
    }

    /// Takes what a survey shows over the ground for stock.
    fn take_stock(
        &mut self,
        survey: &Ground,
        opening: &Opening,
        likely: Option<f64>,
    ) -> Result<(), Fault> {
        self.check_grades(&opening.grades)?;
        let grid = *self.stock.ground().grid();
        let mut top = survey.under(&self.ground, &grid)?.into_owned();
        let mut floor = self.stock.ground().clone();
        let (mut unseen, mut sunk) = (0, 0.0);
        for (top, floor) in top.values_mut().iter_mut().zip(floor.values_mut()) {
            if top.is_nan() && !floor.is_nan() {
                *top = *floor;
                unseen += 1;
            } else if top < floor {
                sunk += (*floor - *top) * grid.cell_area();
                *floor = *top;
            }
        }
        self.stock = sandflux_stockpile::Yard::with_stock(Cow::Owned(floor), Cow::Owned(top));
        self.notices.add(notices_of(survey.reading()));
        self.notices.add(sunk_notice(sunk, self.stock.census().stock, "stock"));
        self.notices.add((unseen > 0).then(|| {
            let cells = sandflux_notice::counted(unseen, "cell");
            let message = format!("the survey of the stock has no data on {cells} of the ground, which are taken for bare");
            Notice::new("stock-missing", message)
        }));
        let density = opening.density.or(likely.filter(|&d| stock::check_density(Some(d)).is_ok()));
        if let (None, Some(density)) = (opening.density, density) {
            let message = format!(
                "the opening stock was given the first density of the records, {density} t/m³; \
                 `density` gives it its own"
            );
            self.notices.add([Notice::new("assumed-density", message)]);
        }
        let unit = self.material(density, &opening.grades);
        let cells = 0..grid.size[0] * grid.size[1];
        self.layers.lay(cells.map(|cell| (cell, self.stock.depth(cell))), &unit);
        self.opening = self.layers.total();
        self.is_weighed = Some(density.is_some()).filter(|_| self.opening.volume() > 0.0);
        self.stock_reading = Some(survey.reading().clone());
        self.inputs.extend(survey.files());
        Ok(())
    }

    /// Sets whose limits, progress and switch for cancelling the next work has.
    pub fn work_with(&mut self, library: &Sandflux) {
        self.library = library.clone();
    }

    /// Pours stock of no known grade, or builds it to a design.
    ///
    /// # Errors
    /// As [`apply`](Self::apply).
    pub fn pour(&mut self, pour: &Pour) -> Result<&Event, Fault> {
        self.apply(&pour.clone().into())
    }

    /// Draws stock through gates.
    ///
    /// # Errors
    /// As [`apply`](Self::apply).
    pub fn reclaim(&mut self, draw: &Draw) -> Result<&Event, Fault> {
        self.apply(&draw.clone().into())
    }

    /// Carries out a record. A pour's [height](crate::Amount::Height) counts from the surface as it
    /// stands. A draw that finds no stock takes none, with a notice.
    ///
    /// # Errors
    /// If the record is refused, has no solution or is cancelled. The yard is then as it was.
    pub fn apply(&mut self, record: &Record) -> Result<&Event, Fault> {
        let step = self.check(record, self.is_weighed)?;
        let place = format!("record {}", self.events.len() + 1);
        self.carry_out(record, &step, None, &place)?;
        Ok(&self.events[self.events.len() - 1])
    }

    /// What each record did.
    pub fn events(&self) -> &[Event] {
        &self.events
    }

    /// The names of the grades that it follows, in the order in which it met them.
    pub fn grades(&self) -> &[String] {
        &self.grades
    }

    /// The surface of the stock, or of the ground where that is bare.
    pub fn surface(&self) -> &Raster {
        self.stock.surface()
    }

    /// The thickness of the stock. Its sum times a cell's area is the volume.
    pub fn thickness(&self) -> Raster {
        self.stock.thickness()
    }

    /// What the user should know so far. Those of one code that records gave are counted in one.
    pub fn notices(&self) -> Vec<Notice> {
        self.library.worded(self.notices.notices())
    }

    /// Cuts through the stock as it stands, if there is any.
    pub(crate) fn sections(&self) -> Option<Sections> {
        Sections::of(&self.stock, &self.layers, self.events.len())
    }

    pub(crate) fn is_weighed(&self) -> bool {
        self.is_weighed == Some(true)
    }

    fn check_grades(&self, grades: &BTreeMap<String, f64>) -> Result<(), Fault> {
        if let Some((name, value)) = grades.iter().find(|(_, v)| !(-1e30..1e30).contains(*v)) {
            let message = format!("the grade “{name}” must be a finite number, not {value:?}");
            return Err(Fault::input("bad-setting", message));
        }
        let is_taken =
            |name: &&String| name.is_empty() || event::OWN_COLUMNS.contains(&name.as_str());
        if let Some(name) = grades.keys().find(is_taken) {
            return Err(Fault::input("bad-setting", format!("a grade cannot be named “{name}”")));
        }
        let count = self.grades.len() + grades.keys().filter(|k| !self.grades.contains(k)).count();
        if count > MOST_GRADES {
            let message = format!("there are {count} grades, and the limit is {MOST_GRADES}");
            return Err(Fault::input("over-limit", message));
        }
        Ok(())
    }

    /// Follows a grade from now on, unless it does already.
    fn follow(&mut self, name: &String) {
        if !self.grades.contains(name) {
            self.grades.push(name.clone());
            self.layers.add_grade();
        }
    }

    /// A unit volume of a material. One without a density weighs 1.
    fn material(&mut self, density: Option<f64>, grades: &BTreeMap<String, f64>) -> Parcel {
        grades.keys().for_each(|name| self.follow(name));
        let known = Vec::from_iter(self.grades.iter().map(|name| grades.get(name).copied()));
        let cubic_metres = self.terrain.dem().reading().metres.powi(3);
        Parcel::unit(density.map_or(1.0, |density| density * cubic_metres), &known)
    }
}
