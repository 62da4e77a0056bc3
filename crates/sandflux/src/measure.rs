//! Measuring: what a survey holds.

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Instant;

use sandflux_case::number::short;
use sandflux_case::{Error, Reading};
use sandflux_formats::terrain::Export;
use sandflux_notice::{Fault, Notice};
use sandflux_raster::Raster;
use sandflux_stockpile::{Base, Measured, Monitor, Outline};
use sandflux_terrain::{Terrain, Under};
use serde::Serialize;

use crate::ground::Ground;
use crate::library::Sandflux;
use crate::outlines;
use crate::plan::lifted;
use crate::reading::notices_of;
use crate::save::stock::Results;
use crate::save::tables::{Cell, Line};
use crate::save::{Contents, Draft, Folder, Output, PILES};
use crate::stock::{self, Measures};

/// What to measure on a survey.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Stocktake {
    /// The piles. With none, the base must be a surface or an elevation, and the whole site is one.
    pub outlines: Vec<Outline>,
    /// What they stand on. A surface may have other cells than the survey.
    pub base: Base<Ground>,
    /// The bulk density in tonnes to the cubic metre, for the tonnage.
    pub density: Option<f64>,
    /// The formats in which saving also writes the piles' surfaces and toe lines.
    pub export: Vec<Export>,
    /// Further files that saving must leave as they are, such as that of the outlines.
    pub inputs: Vec<PathBuf>,
    /// What was doubtful in reading those files, which the result repeats.
    pub notices: Vec<Notice>,
}

impl Stocktake {
    /// One without a density.
    pub fn new(outlines: Vec<Outline>, base: Base<Ground>) -> Self {
        Self { outlines, base, ..Self::default() }
    }
}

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
    /// The fill in other measures.
    #[serde(flatten)]
    pub measures: Measures,
}

impl Earthworks {
    /// The fill, the cut and the net volume, with zero for what is only rounding beside the others.
    pub(crate) fn shown(&self) -> [f64; 3] {
        [self.fill, self.cut, self.net]
            .map(|v| if v.abs() < 1e-6 * (self.fill + self.cut) { 0.0 } else { v })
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
    /// The base: its name, its elevation or its file.
    pub base: String,
    /// The totals.
    pub volume: Earthworks,
    /// Each outline, in the order given.
    pub piles: Vec<Measured>,
    /// The time spent on it, without reading and writing.
    pub solve_seconds: f64,
    /// How the survey was read.
    pub terrain: Reading,
    /// How a base from a file was read.
    pub base_terrain: Option<Reading>,
    /// What the user should know before trusting it.
    pub warnings: Vec<String>,
    /// Each of those warnings, with its code.
    pub notices: Vec<Notice>,
}

/// A measured survey.
pub struct Inventory {
    pub(crate) summary: InventorySummary,
    pub(crate) outlines: Vec<Outline>,
    terrain: Arc<Terrain>,
    thickness: Raster,
    export: Vec<Export>,
    inputs: Vec<PathBuf>,
}

impl Sandflux {
    /// Measures the piles on a survey.
    ///
    /// # Errors
    /// [`Error::Input`] if an outline is malformed or misses the site, or the base does.
    pub fn measure(&self, survey: &Ground, request: &Stocktake) -> Result<Inventory, Error> {
        let (clock, Stocktake { outlines, density, .. }) = (Instant::now(), request);
        stock::check_density(*density)?;
        outlines::check(outlines, "outline", true, survey)?;
        let (name, other) = match &request.base {
            Base::Surface(ground) => (ground.name.clone(), Some(ground)),
            &Base::Elevation(z) => (stock::check_elevation("base", z)?.to_string(), None),
            _ if outlines.is_empty() => {
                let message = "this base comes from the piles' outlines, so it needs `toe`";
                return Err(
                    Error::Input(message.into()).with_help("or give a second survey as `base`")
                );
            }
            base => {
                let usual = Base::<()>::USUAL.into_iter().find(|usual| usual.1 == base.map(|_| ()));
                (usual.map_or("", |usual| usual.0).into(), None)
            }
        };
        let floor = match request.base {
            Base::Elevation(z) => Some(Under::Level(z)),
            _ => other.map(|ground| Under::Surface(&ground.terrain)),
        };
        let (terrain, coarse) = survey.round([outlines, &[]], floor)?;
        let (heights, reading) = (terrain.dem(), terrain.dem().reading());
        let under = other.map(|ground| ground.under(survey, heights.grid())).transpose()?;
        let base = request.base.map(|_| under.as_deref().expect("a surface has its heights"));
        let progress = |done, total| self.tell("piles", done, total);
        let monitor = Monitor { progress: &progress, cancel: &self.runner.cancel };
        let (mut piles, thickness, doubts) =
            sandflux_stockpile::measure(heights, outlines, base, reading.metres, monitor)
                .map_err(lifted)?;
        piles
            .iter_mut()
            .for_each(|pile| pile.tonnage = Measures::of(pile.fill, reading, *density).tonnage);
        let [fill, cut] =
            piles.iter().fold([0.0; 2], |[fill, cut], pile| [fill + pile.fill, cut + pile.cut]);
        let base_terrain = other.map(Ground::reading);
        let read = [reading].into_iter().chain(base_terrain).flat_map(notices_of);
        let notices = (request.notices.iter().cloned().chain(read))
            .chain(Notice::each("coarse-cells", coarse))
            .chain(Notice::each("doubtful-survey", terrain.doubts_near(&thickness)))
            .chain(Notice::each("doubtful-base", doubts));
        let notices = self.worded(notices);
        let summary = InventorySummary {
            format: stock::FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            title: survey.title("Stock", "on"),
            base: name,
            volume: Earthworks {
                fill,
                cut,
                net: fill - cut,
                measures: Measures::of(fill, reading, *density),
            },
            piles,
            warnings: Notice::messages(&notices),
            notices,
            terrain: self.worded_reading(reading),
            base_terrain: base_terrain.map(|reading| self.worded_reading(reading)),
            solve_seconds: clock.elapsed().as_secs_f64(),
        };
        let inputs =
            [survey.files(), other.map(Ground::files).unwrap_or_default(), request.inputs.clone()]
                .concat();
        let (outlines, export) = (outlines.clone(), request.export.clone());
        Ok(Inventory { summary, outlines, terrain, thickness, export, inputs })
    }
}

impl Inventory {
    /// Its volumes and its warnings.
    pub fn summary(&self) -> &InventorySummary {
        &self.summary
    }

    /// The survey less the base: negative in cut, and zero outside the outlines. Its sum times a
    /// cell's area is the net volume.
    pub fn thickness(&self) -> &Raster {
        &self.thickness
    }

    /// The survey, on the grid of the results.
    pub fn surface(&self) -> &Raster {
        self.terrain.dem()
    }

    /// The survey with the piles taken away, which is the ground for a design or for reclaim.
    pub fn base(&self) -> Raster {
        let pairs = self.surface().values().iter().zip(self.thickness.values());
        Raster::new(*self.thickness.grid(), pairs.map(|(z, depth)| z - depth).collect())
    }

    /// The lines of `piles.csv`, each cell under its heading.
    pub fn table(&self) -> Vec<Line> {
        let line = |pile: &Measured| {
            let numbers = [
                ("fill", Some(pile.fill)),
                ("cut", Some(pile.cut)),
                ("tonnage", pile.tonnage),
                ("height", Some(pile.height)),
                ("footprint", Some(pile.footprint)),
                ("area", Some(pile.area)),
                ("peak_elevation", Some(pile.peak_elevation)),
                ("angle", pile.angle),
                ("undisturbed", Some(pile.undisturbed)),
            ];
            let mut line = crate::save::stock::line(&pile.name, &numbers);
            for (index, (base, _)) in Base::<()>::USUAL.into_iter().enumerate() {
                let volumes = pile.bases.get(index);
                line.push((
                    format!("fill_{base}"),
                    Cell::Number(volumes.map(|volumes| volumes.fill)),
                ));
                line.push((
                    format!("cut_{base}"),
                    Cell::Number(volumes.map(|volumes| volumes.cut)),
                ));
            }
            line
        };
        self.summary.piles.iter().map(line).collect()
    }

    /// Writes what the program would: `summary.json`, `piles.csv`, `report.html`, the rasters
    /// `thickness` and `base`, and `final.vtu`.
    ///
    /// # Errors
    /// As [`Folder::save`].
    pub fn save(&self, out: impl AsRef<Path>, output: Output) -> Result<(), Error> {
        Folder::new(out).with_output(output).save(self)?;
        Ok(())
    }
}

impl Contents for Inventory {
    fn inputs(&self) -> Vec<PathBuf> {
        self.inputs.clone()
    }

    fn write(&self, draft: &Draft) -> Result<Vec<Notice>, Fault> {
        let results = Results {
            terrain: &self.terrain,
            rasters: &[("thickness", &self.thickness), ("base", &self.base())],
            stock: [self.surface(), &self.thickness],
            tables: vec![(PILES, self.table())],
            export: &self.export,
        };
        results.write(draft, &self.summary, || self.report()).map(|()| Vec::new())
    }
}

impl fmt::Display for InventorySummary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (unit, Earthworks { fill, cut, measures, .. }) = (&self.terrain.unit, self.volume);
        writeln!(f, "{}, over the base {}", self.title, self.base)?;
        let width =
            self.piles.iter().map(|pile| pile.name.chars().count()).fold(4, usize::max).min(30);
        let mut row = |name: &str, cells: &[String]| {
            let cells = String::from_iter(cells.iter().map(|cell| format!(" {cell:>11}")));
            writeln!(f, "{}", format!("  {name:<width$}{cells}").trim_end())
        };
        let weighs = measures.tonnage.is_some();
        let mut headings = vec![format!("fill {unit}³"), format!("cut {unit}³")];
        headings.extend(weighs.then(|| "tonnes".into()));
        headings.extend([format!("height {unit}"), format!("covers {unit}²"), "repose".into()]);
        row("pile", &headings)?;
        let shown = |value: f64| sandflux_report::rounded(value, 5);
        let volume =
            |value: f64| if value < 1e-6 * (fill + cut) { "0".into() } else { shown(value) };
        for pile in &self.piles {
            let mut cells = vec![volume(pile.fill), volume(pile.cut)];
            cells.extend(pile.tonnage.map(shown));
            cells.extend([format!("{:.2}", pile.height), shown(pile.footprint)]);
            cells.push(pile.angle.map_or("–".into(), |angle| format!("{angle:.1}°")));
            row(&pile.name, &cells)?;
        }
        if self.piles.iter().any(|pile| !pile.bases.is_empty()) {
            row("", &[])?;
            row("over", &Base::<()>::USUAL.map(|(base, _)| base.into()))?;
            for pile in &self.piles {
                row(
                    &pile.name,
                    &Vec::from_iter(pile.bases.iter().map(|volumes| volume(volumes.fill))),
                )?;
            }
        }
        if self.piles.iter().any(|pile| pile.angle.is_none()) {
            writeln!(
                f,
                "  A dash marks a pile with too few undisturbed faces to fit an angle of repose."
            )?;
        }
        let [fill, cut, net] = self.volume.shown().map(short);
        writeln!(
            f,
            "  in all     fill {fill} {unit}³{measures}; cut {cut} {unit}³; net {net} {unit}³"
        )
    }
}
