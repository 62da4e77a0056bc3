//! The report of a yard.

use std::path::PathBuf;

use sandflux_formats::terrain::{brief, range};
use sandflux_mesh::plane::distance;
use sandflux_notice::counted;
use sandflux_report::{Cell, Chart, Curve, Figure, Report, Strata, Stratum, Style, Table, rounded};
use sandflux_scheme::Point;

use super::files::Files;
use super::scene::{extent, read, scene};
use crate::schedule::Clock;
use crate::yard::sections::{Column, Cut, Sections};
use crate::yard::summary::{Blend, YardSummary};
use crate::yard::{Event, Yard};

/// The most grades that get a chart and sections.
const DRAWN_GRADES: usize = 6;
/// The most draws that the page lists.
const LISTED_DRAWS: usize = 100;
/// A curve of more points keeps the lowest and the highest of each few.
const MOST_POINTS: usize = 4000;

impl Yard {
    /// The files of its report, as [`Simulation::report`](crate::Simulation::report) has them.
    pub fn report(&self) -> Vec<(PathBuf, Vec<u8>)> {
        self.report_of(&self.summary())
    }

    pub(crate) fn report_of(&self, summary: &YardSummary) -> Files {
        let unit = &*summary.terrain.unit;
        let mut report = Report::new(&summary.title);
        report.alert("Warnings", &summary.warnings);
        report.facts(&facts(summary));
        let axis = Axis::of(self.events());
        if !self.events().is_empty() {
            report.heading("Stock against time");
            report.figure("stock", "The stock after each record.", self.stock_chart(&axis, unit));
        }
        if !summary.grades.is_empty() {
            report.heading("Grades in and out");
            report.table("grades", grades_table(&summary.grades));
        }
        let now = self.sections();
        let is_fuller = |then: &&Sections| now.as_ref().is_none_or(|now| then.volume > now.volume);
        let fullest = self.fullest.as_ref().filter(is_fuller);
        for (grade, blend) in summary.grades.iter().enumerate().take(DRAWN_GRADES) {
            let name = &blend.name;
            report.heading(name);
            let ratio = blend.variance_ratio.map(|ratio| {
                format!(" The draws have {} times the variance of the pours.", rounded(ratio, 3))
            });
            let caption =
                format!("{name} in each pour and each draw.{}", ratio.unwrap_or_default());
            report.figure(&format!("grade-{name}"), &caption, self.grade_chart(&axis, grade));
            for (stem, sections) in [("fullest", fullest), ("left", now.as_ref())] {
                let Some(sections) = sections else { continue };
                let (figure, caption) = self.strata(sections, grade, unit);
                report.figure(&format!("section-{name}-{stem}"), &caption, figure);
            }
        }
        if summary.draws > 0 {
            report.heading("Draws");
            report.table("draws", self.draws_table(unit));
        }
        if now.is_some() {
            let (surface, thickness) = (self.surface(), self.thickness());
            let column = |at: Point| Some([surface.at(at)?, thickness.at(at)?.max(0.0), 0.0]);
            report.scene(&scene(surface, &column, extent(&thickness), &[], unit));
        }
        read(&mut report, &summary.terrain, "The opening stock", summary.stock_terrain.as_ref());
        for facts in &self.tables {
            report.heading("The records");
            report.facts(facts);
        }
        report.into_files()
    }

    fn stock_chart(&self, axis: &Axis, unit: &str) -> Figure {
        let label =
            if self.is_weighed() { "stock (t)".into() } else { format!("stock ({unit}³)") };
        let after = axis.times.iter().zip(self.events()).map(|(&t, event)| [t, event.stock_weight]);
        let points = [[axis.start, self.opening.weight()]].into_iter().chain(after).collect();
        let curve = Curve::new("", Style::Line, thinned(points)).family(4);
        Chart::new("", axis.label, &label).sized(900, 220).curve(curve).figure()
    }

    fn grade_chart(&self, axis: &Axis, grade: usize) -> Figure {
        let points = |is_pour: bool| {
            let events =
                axis.times.iter().zip(self.events()).filter(|(_, e)| e.is_pour() == is_pour);
            thinned(events.filter_map(|(&t, event)| Some([t, event.assay(grade).mean?])).collect())
        };
        Chart::new("", axis.label, &self.grades()[grade])
            .sized(900, 220)
            .curve(Curve::new("poured", Style::Dots, points(true)).family(0))
            .curve(Curve::new("reclaimed", Style::Dots, points(false)).family(1))
            .figure()
    }

    /// Both cuts, coloured on the scale of all that has come in, and their caption.
    fn strata(&self, sections: &Sections, grade: usize, unit: &str) -> (Figure, String) {
        let pours = self.events().iter().filter(|event| event.is_pour());
        let assays = pours.map(|event| event.assay(grade)).chain([self.opening.assay(grade)]);
        let range = range(assays.filter_map(|assay| assay.mean));
        let area = self.surface().grid().cell_area();
        let column = |Column { ground, layers }: &Column| {
            let mut top = *ground;
            let layers = layers.iter().map(|layer| {
                let assay = layer.assay(grade);
                top += layer.volume() / area;
                Stratum { top, value: assay.mean.filter(|_| assay.unknown < 0.5) }
            });
            (*ground, layers.collect())
        };
        let name = &self.grades()[grade];
        let strata = |(cut, title): (&Cut, &'static str)| Strata {
            title,
            length: distance(cut.ends[0], cut.ends[1]),
            columns: cut.columns.iter().map(|it| it.as_ref().map(column)).collect(),
        };
        let cuts = Vec::from_iter(sections.cuts.iter().zip(["Along", "Across"]).map(strata));
        let (figure, notes) = Strata::draw(&cuts, name, range, unit);
        let [along, across] = sections.cuts.each_ref().map(|cut| {
            let [from, to] =
                cut.ends.map(|at| at.map(|x| brief((10.0 * x).round() / 10.0)).join(", "));
            format!("from ({from}) to ({to})")
        });
        let when = match sections.after == self.events().len() {
            true => "that is left".into(),
            false => format!("near its fullest, after {}", counted(sections.after, "record")),
        };
        let caption = format!(
            "The stock {when}, coloured by {name}. The sections run {along}, and {across}. {notes}"
        );
        (figure, caption)
    }

    fn draws_table(&self, unit: &str) -> Table {
        let all = self.events().iter().enumerate().filter(|(_, event)| !event.is_pour());
        let count = all.clone().count();
        let draws = Vec::from_iter(all.take(LISTED_DRAWS));
        let mut table = Table::new(&match count > LISTED_DRAWS {
            true => format!("The first {LISTED_DRAWS} of {count} draws. events.csv has them all."),
            false => "What each draw took.".into(),
        });
        table.column("Record", draws.iter().map(|(index, _)| Cell::Text((index + 1).to_string())));
        let mut column = |heading: &str, cell: &dyn Fn(&Event) -> Option<Cell>| {
            if draws.iter().any(|(_, event)| cell(event).is_some()) {
                table.column(heading, draws.iter().map(|(_, e)| cell(e).unwrap_or(Cell::Empty)));
            }
        };
        column("Time", &|event| event.time.clone().map(Cell::Text));
        column("Name", &|event| event.name.clone().map(Cell::Text));
        let largest = draws.iter().fold(0.0, |most, (_, event)| event.volume.max(most));
        let amount = |value: f64| Cell::Decimals(value, decimals(largest, 4));
        column(&format!("Volume ({unit}³)"), &|event| Some(amount(event.volume)));
        column("Tonnes", &|event| event.tonnes.map(amount));
        for (grade, name) in self.grades().iter().enumerate() {
            column(name, &|event| Some(mean(event.assay(grade).mean, event.assay(grade).unknown)));
            let unknown = |event: &Event| share(event.assay(grade).unknown);
            column(&format!("{name} unknown (%)"), &unknown);
        }
        table
    }
}

fn facts(summary: &YardSummary) -> Vec<(&'static str, String)> {
    let labels = ["Opening stock", "Poured", "Spilled", "Reclaimed", "Left"];
    let mut facts = Vec::new();
    for (index, (entry, volume)) in summary.volume.entries().into_iter().enumerate() {
        if volume > 0.0 || entry == "left" {
            let tonnes =
                summary.tonnes.map(|t| format!(", {} t", rounded(t.entries()[index].1, 5)));
            let volume = super::scene::volume(volume, &summary.terrain.unit);
            facts.push((labels[index], volume + &tonnes.unwrap_or_default()));
        }
    }
    facts.extend([("Pours", summary.pours.to_string()), ("Draws", summary.draws.to_string())]);
    facts
}

fn grades_table(blends: &[Blend]) -> Table {
    let mut table = Table::new(
        "Means and standard deviations by weight, over the stock of which each grade is known. The \
         variance ratio is that of the draws over that of the pours.",
    );
    let mut column = |heading: &str, cell: &dyn Fn(&Blend) -> Option<Cell>| {
        if blends.iter().any(|blend| cell(blend).is_some()) {
            table.column(heading, blends.iter().map(|blend| cell(blend).unwrap_or(Cell::Empty)));
        }
    };
    let figure = |value: Option<f64>| value.map(|value| Cell::Significant(value, 3));
    column("Grade", &|blend| Some(Cell::Text(blend.name.clone())));
    column("Mean in", &|blend| Some(mean(blend.poured.mean, blend.poured.unknown)));
    column("Deviation in", &|blend| figure(blend.poured.deviation));
    column("Unknown in (%)", &|blend| share(blend.poured.unknown));
    column("Mean out", &|blend| Some(mean(blend.reclaimed.mean, blend.reclaimed.unknown)));
    column("Deviation out", &|blend| figure(blend.reclaimed.deviation));
    column("Unknown out (%)", &|blend| share(blend.reclaimed.unknown));
    column("Variance ratio", &|blend| figure(blend.variance_ratio));
    column("Mean left", &|blend| Some(mean(blend.left.mean, blend.left.unknown)));
    column("Unknown left (%)", &|blend| share(blend.left.unknown));
    table
}

fn mean(mean: Option<f64>, unknown: f64) -> Cell {
    match mean {
        Some(mean) => Cell::Significant(mean, 4),
        None if unknown > 0.0 => Cell::Text("unknown".into()),
        None => Cell::Empty,
    }
}

fn share(unknown: f64) -> Option<Cell> {
    (unknown > 0.0).then_some(Cell::Decimals(100.0 * unknown, 1))
}

/// The decimals that give the `largest` of some numbers so many digits.
fn decimals(largest: f64, digits: i32) -> usize {
    (f64::from(digits - 1) - largest.max(1e-9).log10().floor()).clamp(0.0, 9.0) as usize
}

/// The times of the events, or their numbers where those cannot be read or do not run on.
struct Axis {
    label: &'static str,
    start: f64,
    times: Vec<f64>,
}

impl Axis {
    fn of(events: &[Event]) -> Self {
        let clock = Clock::of(events.iter().map(|event| event.time.as_deref()));
        let runs_on = |clock: &Clock| {
            clock.first_step_back().is_none() && clock.values.first() < clock.values.last()
        };
        match clock.filter(runs_on) {
            Some(Clock { values, is_calendar }) => Self {
                label: if is_calendar { "days since the first record" } else { "time" },
                start: values[0],
                times: values,
            },
            None => {
                let times = (1..=events.len()).map(|number| number as f64).collect();
                Self { label: "record", start: 0.0, times }
            }
        }
    }
}

fn thinned(points: Vec<Point>) -> Vec<Point> {
    if points.len() <= MOST_POINTS {
        return points;
    }
    let extremes = |few: &[Point]| {
        let mut few = few.to_vec();
        few.sort_by(|a, b| a[1].total_cmp(&b[1]));
        let mut ends = [few[0], few[few.len() - 1]];
        ends.sort_by(|a, b| a[0].total_cmp(&b[0]));
        ends
    };
    points.chunks((2 * points.len()).div_ceil(MOST_POINTS)).flat_map(extremes).collect()
}
