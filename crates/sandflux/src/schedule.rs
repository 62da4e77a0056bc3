//! A table of pours and draws, and its checks.

mod clock;
mod columns;
mod read;

use std::path::{Path, PathBuf};

use sandflux_case::Limits;
use sandflux_formats::terrain::{bounds, listed};
use sandflux_mesh::plane::cone_radius;
use sandflux_model::Repose;
use sandflux_notice::{Fault, Notice, counted};
use sandflux_scheme::Point;
use sandflux_stockpile::{Place, Walls};

pub(crate) use self::clock::Clock;
use crate::fault;
use crate::pour::{Amount, Pour};
use crate::yard::record::{Action, Draw, Record};

/// Records of pours and draws, to be carried out in order.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Schedule {
    /// The angle of repose and of draw-down, for records that give none.
    pub angle: Repose,
    /// The edges that hold sand in; none unless set.
    pub walls: Walls,
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) file: Option<PathBuf>,
    pub(crate) table: read::Table,
}

impl Schedule {
    /// Reads a text file of records, as a spreadsheet or a dispatch system saves it.
    ///
    /// # Errors
    /// `bad-record`, with the line and the cause; `over-limit`; or `missing-file`.
    pub fn read(path: impl AsRef<Path>, angle: Repose, limits: &Limits) -> Result<Self, Fault> {
        let path = path.as_ref();
        let text = sandflux_formats::read_text(path, &limits.data).map_err(fault::of_file)?;
        let schedule = Self::parse(&path.display().to_string(), &text, angle, limits)?;
        Ok(Self { file: Some(path.into()), ..schedule })
    }

    /// Likewise for text in memory, which messages call `name`.
    ///
    /// # Errors
    /// As [`read`](Self::read).
    pub fn parse(name: &str, text: &str, angle: Repose, limits: &Limits) -> Result<Self, Fault> {
        let table = read::table(text, limits.records).map_err(|fault| fault.at(name))?;
        Ok(Self { angle, walls: Walls::default(), name: name.into(), file: None, table })
    }

    /// Sets its walls by the names of the edges, or `all`.
    #[doc(hidden)]
    pub fn set_walls(&mut self, names: &[String]) -> Result<(), Fault> {
        self.walls = crate::pour::keywords::walls(names)?;
        Ok(())
    }

    /// How it was understood: each fact with its label.
    pub fn facts(&self) -> Vec<(&'static str, String)> {
        let read::Table { rows, grades, ignored, .. } = &self.table;
        let pours = rows.iter().filter(|row| row.is_pour).count();
        let draws = rows.len() - pours;
        let counts = format!("{} and {}", counted(pours, "pour"), counted(draws, "draw"));
        let mut facts = vec![("records", counts)];
        for (label, names) in [("grades", grades), ("left out", ignored)] {
            facts.extend((!names.is_empty()).then(|| (label, listed(names.iter().cloned()))));
        }
        facts
    }

    /// Each record with its line, for a site whose unit is so many `metres`.
    pub(crate) fn records(&self, metres: f64) -> impl Iterator<Item = (u32, Record)> {
        let scale = self.table.volume_scale(metres);
        self.table.rows.iter().map(move |row| {
            let angle = row.angle.unwrap_or(self.angle);
            let volume = row.volume.map(|volume| scale * volume);
            let mut record = if row.is_pour {
                let tonnes = || Amount::Tonnes(Vec::from_iter(row.tonnes));
                let amount = volume.map_or_else(tonnes, Amount::Volume);
                let mut pour = Pour::new(vec![row.place()], amount, angle);
                pour.density = row.density;
                pour.walls = self.walls;
                let mut record = Record::from(pour);
                let grades = self.table.grades.iter().zip(&row.grades);
                record.grades = grades.filter_map(|(k, v)| Some((k.clone(), (*v)?))).collect();
                record
            } else {
                let gates = vec![row.place().into()];
                Record::from(Draw { volume, tonnes: row.tonnes, ..Draw::new(gates, angle) })
            };
            record.time.clone_from(&row.time);
            record.name.clone_from(&row.name);
            record.material.clone_from(&row.material);
            (row.line, record)
        })
    }

    /// Where a record stands, for a message.
    pub(crate) fn place_of(&self, line: u32) -> String {
        format!("{}: line {line}", self.name)
    }

    /// What may not be as the user meant it.
    pub(crate) fn doubts(&self) -> Vec<Notice> {
        let rows = &self.table.rows;
        let mut notices = Vec::new();
        let times = Clock::of(rows.iter().map(|row| row.time.as_deref()));
        if let Some(index) = times.and_then(|clock| clock.first_step_back()) {
            let message = format!(
                "{}: the time goes back; records are carried out in the order of the file",
                self.place_of(rows[index].line)
            );
            notices.push(Notice::new("time-goes-back", message));
        }
        if let Some(row) =
            rows.iter().find(|row| !row.is_pour && row.grades.iter().any(Option::is_some))
        {
            let message = format!(
                "{}: a draw has the grades of the stock that it takes, so its own were left out",
                self.place_of(row.line)
            );
            notices.push(Notice::new("unused-grades", message));
        }
        notices
    }

    /// A box that its stock is likely to stay in.
    pub(crate) fn extent(&self, metres: f64, density: Option<f64>) -> Option<[Point; 2]> {
        let (mut corners, mut volume, mut slope) = (Vec::new(), 0.0, f64::INFINITY);
        for (_, record) in self.records(metres) {
            let places = match &record.action {
                Action::Pour(pour) => {
                    volume += match pour.amount {
                        Amount::Volume(volume) => volume,
                        Amount::Tonnes(ref t) => t[0] / pour.density.or(density)? / metres.powi(3),
                        _ => return None,
                    };
                    slope = slope.min(pour.repose.slope().ok()?);
                    &pour.places
                }
                Action::Reclaim(draw) => &draw.gates[0].places,
            };
            corners.extend(places.iter().flat_map(Place::points).map(|&[x, y]| [x, y, 0.0]));
        }
        let [low, high] = bounds(&corners);
        let reach = 1.5 * cone_radius(volume, slope);
        (reach > 0.0).then(|| [low.map(|x| x - reach), high.map(|x| x + reach)])
    }
}
