//! The report of an inventory.

use std::path::PathBuf;

use sandflux_report::{Cell, Focus, Report, Table};
use sandflux_scheme::Point;
use sandflux_stockpile::{Base, Measured, Nearest};

use super::scene::{extent, measures, read, scene, volume, whole};
use crate::measure::Inventory;
use crate::stock::around;

/// The most piles that get a plan and sections of their own; the largest do.
const CLOSE_UPS: usize = 12;

impl Inventory {
    /// The files of its report, as [`Simulation::report`](crate::Simulation::report) has them.
    pub fn report(&self) -> Vec<(PathBuf, Vec<u8>)> {
        of_inventory(self)
    }
}

fn of_inventory(inventory: &Inventory) -> Vec<(PathBuf, Vec<u8>)> {
    let (summary, outlines) = (&inventory.summary, &inventory.outlines);
    let (piles, unit, total) = (&summary.piles, &*summary.terrain.unit, summary.volume);
    let mut report = Report::new(&summary.title);
    report.alert("Warnings", &summary.warnings);
    let mut facts = vec![("Base", summary.base.clone())];
    facts.extend(
        ["Fill", "Cut", "Net"]
            .into_iter()
            .zip(total.shown())
            .map(|(label, v)| (label, volume(v, unit))),
    );
    facts.extend(measures(["Yardage", "Tonnage", "US tonnage"], total.measures));
    report.facts(&facts);

    report.heading("Piles");
    let names = || piles.iter().map(|pile| Cell::Text(pile.name.clone()));
    let decimals =
        (4.0 - (total.fill + total.cut).max(1e-9).log10().floor()).clamp(0.0, 9.0) as usize;
    let mut table = Table::new(
        "Each outline over the base. Undisturbed slopes are those within 3° of the commonest angle, \
         which is the repose if there are enough of them.",
    );
    table.column("Pile", names());
    let mut column = |heading: String, cell: &dyn Fn(&Measured) -> Cell| {
        table.column(&heading, piles.iter().map(cell))
    };
    column(format!("Fill ({unit}³)"), &|pile| Cell::Decimals(pile.fill, decimals));
    column(format!("Cut ({unit}³)"), &|pile| Cell::Decimals(pile.cut, decimals));
    column("Tonnes".into(), &|pile| pile.tonnage.map_or(Cell::Empty, |t| Cell::Significant(t, 4)));
    column(format!("Height ({unit})"), &|pile| Cell::Significant(pile.height, 3));
    column(format!("Footprint ({unit}²)"), &|pile| Cell::Significant(pile.footprint, 4));
    column("Undisturbed (%)".into(), &|pile| Cell::Decimals(100.0 * pile.undisturbed, 0));
    column("Repose (°)".into(), &|pile| {
        pile.angle.map_or(Cell::Text("too few faces".into()), |a| Cell::Decimals(a, 1))
    });
    report.table("piles", table);
    if piles.iter().any(|pile| !pile.bases.is_empty()) {
        let mut table = Table::new(&format!(
            "The fill in {unit}³ over each base that the heights along an outline give: triangles \
             through them (toe), their best plane, the levels of the lowest, the mean and the \
             highest, and the plane through those that climb nothing (floor). Where these differ widely, a survey of the bare ground is needed."
        ));
        table.column("Pile", names());
        for (index, (base, _)) in Base::<()>::USUAL.into_iter().enumerate() {
            let fill = |pile: &Measured| {
                pile.bases.get(index).map_or(Cell::Empty, |v| Cell::Decimals(v.fill, decimals))
            };
            table.column(base, piles.iter().map(fill));
        }
        report.table("bases", table);
    }

    let (surface, thickness) = (inventory.surface(), inventory.thickness());
    let column = |at: Point| {
        let (surface, depth) = (surface.at(at)?, thickness.at(at).unwrap_or(0.0));
        Some([surface, depth.max(0.0), (-depth).max(0.0)])
    };
    let mut largest = Vec::from_iter(0..piles.len());
    largest.sort_by(|&a, &b| {
        (piles[b].fill + piles[b].cut).total_cmp(&(piles[a].fill + piles[a].cut))
    });
    largest.truncate(CLOSE_UPS);
    largest.sort_unstable();
    let stock = if outlines.is_empty() { extent(thickness) } else { around(outlines) };
    let focus = |index: usize| {
        let Some(outline) = outlines.get(index..=index) else {
            return whole("Sections", stock, None);
        };
        let parts = Vec::from_iter(outline[0].places.iter().map(Nearest::new));
        Focus {
            holds: Box::new(move |at| parts.iter().any(|part| part.encloses(at))),
            ..whole(
                &format!("Pile {}", piles[index].name),
                around(outline),
                Some(piles[index].peak_at),
            )
        }
    };
    let mut scene = scene(surface, &column, stock, outlines, unit);
    (scene.foci, scene.marks) = (largest.into_iter().map(focus).collect(), "the outlines");
    report.scene(&scene);
    read(&mut report, &summary.terrain, "The base", summary.base_terrain.as_ref());
    report.into_files()
}
