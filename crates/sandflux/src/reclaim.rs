//! Reclaiming: what gates draw of some stock.

use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use sandflux_case::number::short;
use sandflux_case::{Error, Reading};
use sandflux_formats::terrain::Export;
use sandflux_model::Repose;
use sandflux_notice::{Fault, Notice};
use sandflux_raster::Raster;
use sandflux_stockpile::{Monitor, Outline, Piles, confine};
use sandflux_terrain::{Terrain, Under};
use serde::Serialize;

use crate::ground::Ground;
use crate::library::Sandflux;
use crate::outlines;
use crate::plan::lifted;
use crate::reading::notices_of;
use crate::save::stock::{Results, line, pile_lines};
use crate::save::tables::Line;
use crate::save::{Contents, Draft, Folder, Output, PILES};
use crate::stock::{self, Measures};

/// A gate under fewer metres than this is under no stock, unless the stock is itself thin.
const LEAST_STOCK: f64 = 0.1;

/// What stock lies on.
#[derive(Debug, Clone)]
#[non_exhaustive]
#[allow(clippy::large_enum_variant, reason = "a request has only one")]
pub enum Floor {
    /// A level floor.
    Elevation(f64),
    /// The bare ground, with its walls. It may have other cells than the stock.
    Surface(Ground),
}

/// A draw-down to make. All its gates are open at once.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Reclaim {
    /// What the stock lies on, and the gates lie in.
    pub ground: Floor,
    /// Points, slots along lines, and openings.
    pub gates: Vec<Outline>,
    /// The angle of draw-down, which is that of repose or steeper.
    pub angle: Repose,
    /// A volume after which to stop.
    pub volume: Option<f64>,
    /// A weight after which to stop, which needs the density.
    pub tonnes: Option<f64>,
    /// The bulk density in tonnes to the cubic metre, for the tonnage.
    pub density: Option<f64>,
    /// If any are given, only what lies within them is stock, and the rest of the surface is ground.
    pub outlines: Vec<Outline>,
    /// The formats in which saving also writes the surface and the toe line of what is left.
    pub export: Vec<Export>,
    /// Further files that saving must leave as they are, such as that of the gates.
    pub inputs: Vec<PathBuf>,
    /// What was doubtful in reading those files, which the result repeats.
    pub notices: Vec<Notice>,
}

impl Reclaim {
    /// One that draws all that is live.
    pub fn new(ground: Floor, gates: Vec<Outline>, angle: Repose) -> Self {
        let (volume, tonnes, density, outlines, export, inputs, notices) = Default::default();
        Self { ground, gates, angle, volume, tonnes, density, outlines, export, inputs, notices }
    }
}

/// The volumes of a draw-down: stock = live + dead.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Capacity {
    /// What was there.
    pub stock: f64,
    /// What was drawn.
    pub live: f64,
    /// What is left.
    pub dead: f64,
}

/// What one gate drew: the sand over those cells where its crater is the lowest.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gate {
    /// Its name, or its number.
    pub name: String,
    /// The volume.
    pub live: f64,
    /// Its share of what all drew.
    pub share: f64,
    /// The tonnes, if a density is given.
    pub tonnage: Option<f64>,
}

/// The contents of a draw-down's `summary.json`. Lengths are in the unit of the surface.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct DrawdownSummary {
    /// The version of this layout.
    pub format: u32,
    /// The version of Sandflux that made it.
    pub version: String,
    /// Its title.
    pub title: String,
    /// The ground: its elevation or its file.
    pub ground: String,
    /// The angle of draw-down, in degrees.
    pub angle: f64,
    /// The totals.
    pub volume: Capacity,
    /// What was drawn, in other measures.
    pub live: Measures,
    /// What is left, likewise.
    pub dead: Measures,
    /// Each gate, in the order given.
    pub gates: Vec<Gate>,
    /// The time spent on it, without reading and writing.
    pub solve_seconds: f64,
    /// How the surface was read.
    pub terrain: Reading,
    /// How ground from a file was read.
    pub ground_terrain: Option<Reading>,
    /// What the user should know before trusting it.
    pub warnings: Vec<String>,
    /// Each of those warnings, with its code.
    pub notices: Vec<Notice>,
}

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
        let (clock, Reclaim { gates, density, outlines, .. }) = (Instant::now(), request);
        let slope = request.angle.slope().map_err(|cause| Error::Input(cause.to_string()))?;
        stock::check_density(*density)?;
        let volume = match (request.volume, request.tonnes) {
            (Some(_), Some(_)) => {
                return Err(Error::Input("give `volume` or `tonnes`, not both".into()));
            }
            (_, Some(tonnes)) => Some(stock::volume_of(tonnes, *density, surface.reading())?),
            (volume, _) => volume.map(|volume| stock::positive("volume", volume)).transpose()?,
        };
        if gates.is_empty() {
            return Err(Error::Input("reclaim needs a `gate`: a point or a line".into()));
        }
        outlines::check(gates, "gate", false, surface)?;
        outlines::check(outlines, "outline", true, surface)?;
        if let Some(index) = gates.iter().position(|gate| !gate.holes.is_empty()) {
            let called = gates[index].called("gate", index);
            return Err(Error::Input(format!(
                "{called} has a hole; draw a ring-shaped slot as a line"
            )));
        }
        let under = match &request.ground {
            Floor::Surface(ground) => Under::Surface(&ground.terrain),
            &Floor::Elevation(z) => Under::Level(stock::check_elevation("ground", z)?),
        };
        let (terrain, coarse) = surface.round([outlines, gates], Some(under))?;
        let (top, reading, grid) =
            (&**terrain.dem(), terrain.dem().reading(), terrain.dem().grid());
        let (name, other, mut floor) = match &request.ground {
            Floor::Surface(ground) => {
                (ground.name.clone(), Some(ground), ground.under(surface, grid)?)
            }
            &Floor::Elevation(z) => {
                let level = vec![z; top.values().len()];
                (z.to_string(), None, Cow::Owned(Raster::new(*grid, level)))
            }
        };
        if !outlines.is_empty() {
            floor = Cow::Owned(confine([top, &floor], outlines));
        }
        let progress = |done, total| self.tell("draw-down", done, total);
        let monitor = Monitor { progress: &progress, cancel: &self.runner.cancel };
        let film = LEAST_STOCK / reading.metres;
        let drawn = sandflux_stockpile::reclaim([top, &floor], gates, slope, volume, film, monitor)
            .map_err(lifted)?;
        let near = match terrain.is_survey() {
            true => terrain.doubts_near(&over(top, &floor)),
            false => Vec::new(),
        };
        let live: f64 = drawn.gates.iter().sum();
        let (dead, measures) =
            ((drawn.stock - live).max(0.0), |volume| Measures::of(volume, reading, *density));
        let gate = |(index, &volume): (usize, &f64)| Gate {
            name: gates[index].label(index),
            live: volume,
            share: if live > 0.0 { volume / live } else { 0.0 },
            tonnage: measures(volume).tonnage,
        };
        let ground_terrain = other.map(Ground::reading);
        let read = [reading].into_iter().chain(ground_terrain).flat_map(notices_of);
        let notices = (request.notices.iter().cloned().chain(read))
            .chain(Notice::each("coarse-cells", coarse))
            .chain(Notice::each("doubtful-survey", near))
            .chain(drawn.notices);
        let notices = self.worded(notices);
        let summary = DrawdownSummary {
            format: stock::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            title: surface.title("Draw-down", "of"),
            ground: name,
            angle: sandflux_case::number::tidy(slope.atan().to_degrees()),
            volume: Capacity { stock: drawn.stock, live, dead },
            live: measures(live),
            dead: measures(dead),
            gates: drawn.gates.iter().enumerate().map(gate).collect(),
            warnings: Notice::messages(&notices),
            notices,
            terrain: self.worded_reading(reading),
            ground_terrain: ground_terrain.map(|reading| self.worded_reading(reading)),
            solve_seconds: clock.elapsed().as_secs_f64(),
        };
        let floor = if let Cow::Owned(floor) = floor { Some(floor) } else { None };
        let mut request = request.clone();
        request.inputs.extend([surface].into_iter().chain(other).flat_map(Ground::files));
        Ok(Drawdown {
            summary,
            request,
            terrain,
            floor,
            surface: drawn.surface,
            thickness: OnceLock::new(),
        })
    }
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

impl fmt::Display for DrawdownSummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, Capacity { stock, live, dead }) = (&self.terrain.unit, self.volume);
        writeln!(f, "{} at {}°, on the ground {}", self.title, short(self.angle), self.ground)?;
        writeln!(f, "  stock      {} {unit}³", short(stock))?;
        for (name, volume, measures) in [("live", live, self.live), ("dead", dead, self.dead)] {
            let share = 100.0 * volume / stock;
            writeln!(
                f,
                "  {name:<10} {} {unit}³{measures}; {share:.1}% of the stock",
                short(volume)
            )?;
        }
        self.gates.iter().filter(|_| self.gates.len() > 1).try_for_each(
            |Gate { name, live, share, .. }| {
                writeln!(f, "  gate       {name}: {} {unit}³, {:.1}%", short(*live), 100.0 * share)
            },
        )
    }
}
