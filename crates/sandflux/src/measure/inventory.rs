//! A measured survey, and its files.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use sandflux_case::Error;
use sandflux_formats::terrain::Export;
use sandflux_notice::{Fault, Notice};
use sandflux_raster::Raster;
use sandflux_stockpile::{Base, Measured, Movement, Outline};
use sandflux_terrain::Terrain;

use super::summary::InventorySummary;
use crate::save::stock::Results;
use crate::save::tables::{Cell, Line};
use crate::save::{Contents, Draft, Folder, Output, PILES};

/// A measured survey.
pub struct Inventory {
    pub(crate) summary: InventorySummary,
    /// The outline of each pile of the summary, or none.
    pub(crate) outlines: Vec<Outline>,
    /// The warnings, with settings named by their keys.
    pub(crate) notices: Vec<Notice>,
    /// The heights of a second survey on the grid of the results, less any offset that was removed.
    pub(crate) earlier: Option<Raster>,
    pub(super) terrain: Arc<Terrain>,
    pub(super) thickness: Raster,
    pub(super) export: Vec<Export>,
    pub(super) inputs: Vec<PathBuf>,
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
            let tonnes = |part: fn(Movement) -> Option<f64>| pile.tonnes.and_then(part);
            let further = [
                ("net", Some(pile.net)),
                ("low", Some(pile.low)),
                ("high", Some(pile.high)),
                ("density", pile.density),
                ("net_tonnage", pile.net_tonnage),
                ("opening", pile.opening),
                ("closing", pile.closing),
                ("opening_tonnes", tonnes(|tonnes| tonnes.opening)),
                ("added_tonnes", tonnes(|tonnes| Some(tonnes.added))),
                ("removed_tonnes", tonnes(|tonnes| Some(tonnes.removed))),
                ("closing_tonnes", tonnes(|tonnes| tonnes.closing)),
            ];
            line.extend(further.map(|(heading, value)| (heading.into(), Cell::Number(value))));
            line.push((
                "material".into(),
                pile.material.clone().map_or(Cell::Number(None), Cell::Text),
            ));
            line.push(("base".into(), Cell::Text(pile.base.clone())));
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
        results
            .write_named(draft, &self.outlines, &self.summary, || self.report())
            .map(|()| Vec::new())
    }
}
