//! Reclaiming: what gates draw of some stock.

mod close;
mod request;
pub(crate) mod summary;

use std::borrow::Cow;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use sandflux_case::number::{short, tidy};
use sandflux_case::{Error, Limits};
use sandflux_notice::{Fault, Notice, counted};
use sandflux_raster::Raster;
use sandflux_stockpile::{Census, Change, Draw, Monitor, Outline, Piles, Until, Yard, confine};
use sandflux_terrain::{Terrain, Under};

use self::close::{Left, Scene};
pub use self::request::{Floor, Reclaim};
pub use self::summary::{Capacity, DrawdownSummary, Gate};
use crate::ground::Ground;
use crate::library::Sandflux;
use crate::outlines;
use crate::pour::slope_of;
use crate::reading::notices_of;
use crate::save::stock::{Results, line, pile_lines};
use crate::save::tables::Line;
use crate::save::{Contents, Draft, Folder, Output, PILES};
use crate::stock::{self, Measures};

/// A gate under fewer metres than this is under no stock, unless the stock is itself thin.
pub(crate) const LEAST_STOCK: f64 = 0.1;

/// Stock that has been drawn down.
pub struct Drawdown {
    pub(crate) summary: DrawdownSummary,
    pub(crate) request: Reclaim,
    /// The surface before.
    pub(crate) terrain: Arc<Terrain>,
    /// The ground on its grid, unless the request has it so.
    floor: Option<Raster>,
    surface: Raster,
    thickness: OnceLock<Raster>,
}

impl Sandflux {
    /// Draws the stock under a surface down through gates.
    ///
    /// # Errors
    /// [`Error::Input`] if a gate or the ground misses the site, or no gate is under stock.
    pub fn reclaim(&self, surface: &Ground, request: &Reclaim) -> Result<Drawdown, Error> {
        Ok(request.carry_out(self, surface)?)
    }
}

impl Reclaim {
    /// As [`Sandflux::reclaim`], but an error has its code.
    ///
    /// # Errors
    /// As that.
    pub fn carry_out(&self, library: &Sandflux, survey: &Ground) -> Result<Drawdown, Fault> {
        let clock = Instant::now();
        let limits = library.runner.limits();
        let slope = slope_of(self.angle)?;
        let volume = self.check(survey, limits)?;
        let (under, ground) = match &self.ground {
            Floor::Surface(ground) => (Under::Surface(&ground.terrain), Some(ground)),
            &Floor::Elevation(z) => (Under::Level(stock::check_elevation("ground", z)?), None),
        };
        let (terrain, coarse) = survey.round([&self.outlines, &self.gates], Some(under))?;
        let (top, reading) = (&**terrain.dem(), terrain.dem().reading());
        let floor = self.floor_under(survey, top)?;

        let progress = |done, total| library.tell("draw-down", done, total);
        let monitor = Monitor { progress: &progress, cancel: &library.runner.cancel };
        let film = LEAST_STOCK / reading.metres;
        let draw = Draw { gates: &self.gates, slope, until: volume.map(Until::Volume), film };
        let mut yard = Yard::with_stock(Cow::Borrowed(&floor), Cow::Borrowed(top));
        let census = yard.census();
        let drawn = yard.apply(&draw, monitor)?;
        let left = Left { drawn, surface: yard.into_surface(), floor: None, notice: None };
        let most_cells = limits.data.raster_cells as f64;
        let scene = Scene { survey, request: self, top, floor: &floor, draw, monitor, most_cells };
        let left = scene.refine(left)?;
        if let Some(refusal) = left.drawn.without_stock {
            return Err(refusal);
        }

        let ground_terrain = ground.map(Ground::reading);
        let mut notices = self.notices.clone();
        notices.extend([reading].into_iter().chain(ground_terrain).flat_map(notices_of));
        notices.extend(Notice::each("coarse-cells", coarse).into_iter().chain(left.notice));
        if terrain.is_survey() {
            notices
                .extend(Notice::each("doubtful-survey", terrain.doubts_near(&over(top, &floor))));
        }
        notices.extend(doubts(census).chain(left.drawn.notices().iter().cloned()));
        let notices = library.worded(notices);

        let stock = left.floor.as_ref().map_or(census.stock, |floor| {
            Yard::with_stock(Cow::Borrowed(floor), Cow::Borrowed(top)).census().stock
        });
        let volume = Capacity::new(stock, left.drawn.volume(), left.drawn.still_live);
        let measures = |volume| Measures::of(volume, reading, self.density);
        let gate = |(index, &live): (usize, &f64)| Gate {
            name: self.gates[index].label(index),
            live,
            share: if volume.live > 0.0 { live / volume.live } else { 0.0 },
            tonnage: measures(live).tonnage,
        };
        let summary = DrawdownSummary {
            format: stock::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            title: survey.title("Draw-down", "of"),
            ground: match &self.ground {
                Floor::Surface(ground) => ground.name.clone(),
                Floor::Elevation(z) => z.to_string(),
            },
            angle: tidy(slope.atan().to_degrees()),
            volume,
            live: measures(volume.live),
            dead: measures(volume.dead),
            still_live: measures(volume.still_live),
            out_of_reach: measures(volume.out_of_reach),
            gates: left.drawn.gates.iter().enumerate().map(gate).collect(),
            warnings: Notice::messages(&notices),
            notices,
            terrain: library.worded_reading(reading),
            ground_terrain: ground_terrain.map(|reading| library.worded_reading(reading)),
            solve_seconds: clock.elapsed().as_secs_f64(),
        };
        let floor = left.floor.or(if let Cow::Owned(floor) = floor { Some(floor) } else { None });
        let mut request = self.clone();
        request.inputs.extend([survey].into_iter().chain(ground).flat_map(Ground::files));
        let thickness = OnceLock::new();
        Ok(Drawdown { summary, request, terrain, floor, surface: left.surface, thickness })
    }

    /// Refuses it, or gives the volume after which it stops.
    fn check(&self, survey: &Ground, limits: &Limits) -> Result<Option<f64>, Fault> {
        stock::check_density(self.density)?;
        check_amount(self.volume, self.tonnes)?;
        let of_tonnes = |tonnes| stock::volume_of(tonnes, self.density, survey.reading());
        let volume = self.volume.or(self.tonnes.map(of_tonnes).transpose()?);
        check_gates(&self.gates, survey, limits)?;
        limits.check_outlines(self.outlines.len(), corners(&self.outlines))?;
        outlines::check(&self.outlines, "outline", true, survey)?;
        Ok(volume)
    }

    /// The ground of its stock, on the cells of the survey's surface.
    fn floor_under(&self, survey: &Ground, top: &Raster) -> Result<Cow<'_, Raster>, Fault> {
        let floor = match &self.ground {
            Floor::Surface(ground) => ground.under(survey, top.grid())?,
            &Floor::Elevation(z) => {
                Cow::Owned(Raster::new(*top.grid(), vec![z; top.values().len()]))
            }
        };
        Ok(match self.outlines.is_empty() {
            true => floor,
            false => Cow::Owned(confine([top, &floor], &self.outlines)),
        })
    }
}

pub(crate) fn check_amount(volume: Option<f64>, tonnes: Option<f64>) -> Result<(), Fault> {
    if volume.is_some() && tonnes.is_some() {
        return Err(Fault::input("bad-setting", "give `volume` or `tonnes`, not both"));
    }
    volume.map(|volume| stock::positive("volume", volume)).transpose()?;
    tonnes.map(|tonnes| stock::positive("tonnes", tonnes)).transpose()?;
    Ok(())
}

pub(crate) fn check_gates(gates: &[Outline], site: &Ground, limits: &Limits) -> Result<(), Fault> {
    if gates.is_empty() {
        return Err(Fault::input("bad-input", "reclaim needs a `gate`: a point or a line"));
    }
    limits.check_gates(gates.iter().map(|gate| gate.places.len()).sum(), corners(gates))?;
    outlines::check(gates, "gate", false, site)?;
    match gates.iter().position(|gate| !gate.holes.is_empty()) {
        Some(index) => {
            let called = gates[index].called("gate", index);
            let message = format!("{called} has a hole; draw a ring-shaped slot as a line");
            Err(Fault::input("bad-shape", message))
        }
        None => Ok(()),
    }
}

fn corners(outlines: &[Outline]) -> usize {
    let places = outlines.iter().flat_map(|outline| &outline.places);
    let holes = outlines.iter().flat_map(|outline| &outline.holes);
    places.map(|place| place.points().len()).chain(holes.map(Vec::len)).sum()
}

/// What is doubtful in how a surface lies on its ground.
fn doubts(census: Census) -> impl Iterator<Item = Notice> {
    let groundless = (census.groundless > 0).then(|| {
        let message = format!(
            "the ground has no data under {} of the surface, which are not counted, and hold sand \
             back as walls do",
            counted(census.groundless, "cell")
        );
        Notice::new("ground-missing", message)
    });
    groundless.into_iter().chain(sunk_notice(census.sunk, census.stock, "ground"))
}

/// The notice of a surface that lies far under its ground, with the setting to check.
pub(crate) fn sunk_notice(sunk: f64, stock: f64, setting: &str) -> Option<Notice> {
    let message = format!(
        "the surface lies under the ground in places, by a volume of {} beside a stock of {}; check \
         `{setting}`",
        short(sunk),
        short(stock)
    );
    (sunk > 0.1 * stock).then(|| Notice::new("surface-under-ground", message))
}

impl Drawdown {
    /// Its volumes and its warnings.
    pub fn summary(&self) -> &DrawdownSummary {
        &self.summary
    }

    /// The surface that is left; NaN where the stock or its ground has no data.
    pub fn surface(&self) -> &Raster {
        &self.surface
    }

    /// The thickness that is left. Its sum times a cell's area is the dead volume.
    pub fn thickness(&self) -> &Raster {
        self.thickness.get_or_init(|| over(&self.surface, self.floor()))
    }

    /// The depth that was drawn. Its sum times a cell's area is the live volume.
    pub fn drawn(&self) -> Raster {
        over(self.terrain.dem(), &self.surface)
    }

    fn floor(&self) -> &Raster {
        match (&self.floor, &self.request.ground) {
            (Some(floor), _) => floor,
            (_, Floor::Surface(ground)) => ground.raster(),
            _ => unreachable!("a level floor is always kept"),
        }
    }

    /// The stock's thickness before.
    pub(crate) fn stock(&self) -> Raster {
        over(self.terrain.dem(), self.floor())
    }

    /// The lines of `piles.csv`, each cell under its heading: one for each separate pile of the
    /// stock, which is named by its gates.
    pub fn table(&self) -> Vec<Line> {
        let (stock, reading) = (self.stock(), &self.summary.terrain);
        let (piles, dead) = (Piles::of(&stock), self.thickness().values());
        let mut sums = vec![[0.0; 2]; piles.count];
        for (cell, pile) in piles.cells() {
            sums[pile] = [sums[pile][0] + stock.values()[cell], sums[pile][1] + dead[cell]];
        }
        let numbers = |[all, dead]: [f64; 2]| {
            let [all, live, dead] =
                [all, all - dead, dead].map(|sum| sum * stock.grid().cell_area());
            let [live_tonnes, dead_tonnes] =
                [live, dead].map(|v| Measures::of(v, reading, self.request.density).tonnage);
            vec![
                ("stock", Some(all)),
                ("live", Some(live)),
                ("dead", Some(dead)),
                ("live_tonnage", live_tonnes),
                ("dead_tonnage", dead_tonnes),
            ]
        };
        let join = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        pile_lines(piles.names(&stock, &self.request.gates), sums, join, numbers)
    }

    /// Writes what the program would: `summary.json`, `piles.csv`, `gates.csv`, `report.html`, the
    /// rasters `thickness` and `surface`, and `final.vtu`.
    ///
    /// # Errors
    /// As [`Folder::save`].
    pub fn save(&self, out: impl AsRef<Path>, output: Output) -> Result<(), Error> {
        Folder::new(out).with_output(output).save(self)?;
        Ok(())
    }
}

impl Contents for Drawdown {
    fn inputs(&self) -> Vec<PathBuf> {
        self.request.inputs.clone()
    }

    fn write(&self, draft: &Draft) -> Result<Vec<Notice>, Fault> {
        let gate = |gate: &Gate| {
            line(
                &gate.name,
                &[
                    ("live", Some(gate.live)),
                    ("share", Some(gate.share)),
                    ("tonnage", gate.tonnage),
                ],
            )
        };
        let results = Results {
            terrain: &self.terrain,
            rasters: &[("thickness", self.thickness()), ("surface", &self.surface)],
            stock: [&self.surface, self.thickness()],
            tables: vec![
                (PILES, self.table()),
                ("gates.csv", self.summary.gates.iter().map(gate).collect()),
            ],
            export: &self.request.export,
        };
        results.write(draft, &self.summary, || self.report()).map(|()| Vec::new())
    }
}

/// (a − b)₊, or NaN.
fn over(a: &Raster, b: &Raster) -> Raster {
    let depth = |(a, b): (&f64, &f64)| if a < b { 0.0 } else { a - b };
    Raster::new(*a.grid(), a.values().iter().zip(b.values()).map(depth).collect())
}
