//! The tables of an inventory.

use std::collections::BTreeMap;

use sandflux_report::{Cell, Report, Table};
use sandflux_stockpile::{Base, Measured, Movement, Patch};

use crate::measure::{Digits, Earthworks, InventorySummary, in_order};

/// So many patches of change are listed, and marked on the plan.
pub(super) const PATCHES: usize = 20;

pub(super) fn patch_name(index: usize) -> String {
    format!("Patch {}", char::from(b'A' + index as u8))
}

/// A line of a table of quantities: one pile, one material, or all.
struct Row<'a> {
    name: String,
    pile: Option<&'a Measured>,
    sum: Earthworks,
}

fn sorted(summary: &InventorySummary) -> Vec<&Measured> {
    let order = in_order(summary.piles.iter().map(|pile| &*pile.name));
    order.into_iter().map(|index| &summary.piles[index]).collect()
}

fn number(value: Option<f64>, digits: Digits) -> Cell {
    value.map_or(Cell::Empty, |value| Cell::Decimals(value, digits.0))
}

pub(super) fn add(report: &mut Report, summary: &InventorySummary) {
    let total = || Row { name: "Total".into(), pile: None, sum: summary.volume };
    let row = |pile| Row {
        sum: Earthworks::of([pile], &summary.terrain),
        name: pile.name.clone(),
        pile: Some(pile),
    };
    let mut rows = Vec::from_iter(sorted(summary).into_iter().map(row));
    rows.extend((rows.len() > 1).then(total));
    report.heading("Piles");
    let caption = "Each pile's volume lies between its low and its high figure, 19 times in 20. Totals are \
                   summed before rounding.";
    report.table("piles", quantities(summary, caption, "Pile", &rows));
    report.table("account", account(summary, &rows));

    let mut materials = BTreeMap::<Option<&str>, Vec<&Measured>>::new();
    summary
        .piles
        .iter()
        .for_each(|pile| materials.entry(pile.material.as_deref()).or_default().push(pile));
    if materials.keys().any(Option::is_some) {
        let row = |(material, piles): (&Option<&str>, &Vec<&Measured>)| Row {
            name: material.unwrap_or("Not stated").into(),
            pile: None,
            sum: Earthworks::of(piles.iter().copied(), &summary.terrain),
        };
        let rows = Vec::from_iter(materials.iter().map(row).chain([total()]));
        report.heading("Totals by material");
        report.table(
            "materials",
            quantities(summary, "The piles of each material together.", "Material", &rows),
        );
    }
    if !summary.patches.is_empty() {
        report.heading("Where the site has changed");
        report.table("patches", patches(summary));
    }
}

fn quantities(summary: &InventorySummary, caption: &str, heading: &str, rows: &[Row<'_>]) -> Table {
    let (unit, [volume, weight]) = (&summary.terrain.unit, summary.digits());
    let mut table = Table::new(caption);
    let mut column = |heading: &str, cell: &dyn Fn(&Row<'_>) -> Cell| {
        table.column(heading, rows.iter().map(cell))
    };
    let text = |words: Option<String>| words.map_or(Cell::Empty, Cell::Text);
    column(heading, &|row| Cell::Text(row.name.clone()));
    column("Material", &|row| text(row.pile.and_then(|pile| pile.material.clone())));
    if summary.base_terrain.is_some() || summary.volume.cut > 0.01 * summary.volume.fill {
        column(&format!("Fill ({unit}³)"), &|row| number(Some(row.sum.fill), volume));
        column(&format!("Cut ({unit}³)"), &|row| number(Some(row.sum.cut), volume));
    }
    column(&format!("Net volume ({unit}³)"), &|row| number(Some(row.sum.net), volume));
    column(&format!("Low ({unit}³)"), &|row| number(Some(row.sum.low), volume));
    column(&format!("High ({unit}³)"), &|row| number(Some(row.sum.high), volume));
    let densities = summary.piles.iter().filter_map(|pile| pile.density);
    let has_thousandths =
        densities.map(|density| 100.0 * density).any(|x| (x - x.round()).abs() > 1e-6);
    column("Density (t/m³)", &|row| {
        number(row.pile.and_then(|pile| pile.density), Digits(2 + usize::from(has_thousandths)))
    });
    column("Net weight (t)", &|row| number(row.sum.net_tonnage, weight));
    column("Net weight (short tons)", &|row| {
        number(row.sum.net_measures(&summary.terrain).short_tons, weight)
    });
    if summary.base_terrain.is_none() {
        column("Base", &|row| {
            text(row.pile.map(|pile| super::method::base_name(&pile.base, unit)))
        });
    }
    table
}

/// Each pile's opening and closing stock, by weight if there are densities.
fn account(summary: &InventorySummary, rows: &[Row<'_>]) -> Table {
    let (unit, [volume, weight]) = (&summary.terrain.unit, summary.digits());
    let mut table = Table::new(
        "Each pile's account from the base to the survey. Opening and closing stock are over its floor.",
    );
    if summary.volume.tonnes.is_none() && summary.piles.iter().all(|pile| pile.opening.is_none()) {
        return table;
    }
    table.column("Pile", rows.iter().map(|row| Cell::Text(row.name.clone())));
    let stock = |row: &Row<'_>, part: fn(&Measured) -> Option<f64>| {
        number(row.pile.map_or_else(|| summary.piles.iter().map(part).sum(), part), volume)
    };
    table.column(
        &format!("Opening ({unit}³)"),
        rows.iter().map(|row| stock(row, |pile| pile.opening)),
    );
    table.column(
        &format!("Closing ({unit}³)"),
        rows.iter().map(|row| stock(row, |pile| pile.closing)),
    );
    let mut column = |heading: &str, part: fn(Movement) -> Option<f64>| {
        table.column(heading, rows.iter().map(|row| number(row.sum.tonnes.and_then(part), weight)));
    };
    column("Opening (t)", |tonnes| tonnes.opening);
    column("Added (t)", |tonnes| Some(tonnes.added));
    column("Removed (t)", |tonnes| Some(tonnes.removed));
    column("Closing (t)", |tonnes| tonnes.closing);
    table
}

fn patches(summary: &InventorySummary) -> Table {
    let (unit, all) = (&summary.terrain.unit, &summary.patches);
    let volume = Digits::of(all.iter().map(|patch| patch.fill + patch.cut).sum());
    let shown = &all[..all.len().min(PATCHES)];
    let mut caption = "Each connected place that has risen or sunk by more than the surveys' noise, with its deepest point.".to_owned();
    if all.len() > shown.len() {
        caption += &format!(" These are the {PATCHES} largest of {} patches.", all.len());
    }
    let mut table = Table::new(&caption);
    table.column("Patch", (0..shown.len()).map(|index| Cell::Text(patch_name(index))));
    if summary.piles.iter().any(|pile| pile.opening.is_some()) {
        let pile =
            |patch: &Patch| Cell::Text(patch.pile.clone().unwrap_or("Outside the outlines".into()));
        table.column("Pile", shown.iter().map(pile));
    }
    let mut column = |heading: String, digits: Digits, part: fn(&Patch) -> f64| {
        table.column(&heading, shown.iter().map(|patch| number(Some(part(patch)), digits)));
    };
    column(format!("Fill ({unit}³)"), volume, |patch| patch.fill);
    column(format!("Cut ({unit}³)"), volume, |patch| patch.cut);
    column(format!("Area ({unit}²)"), Digits::of(10.0 * shown[0].area), |patch| patch.area);
    column(format!("Depth ({unit})"), Digits(2), |patch| patch.depth);
    column(format!("Easting ({unit})"), Digits(1), |patch| patch.at[0]);
    column(format!("Northing ({unit})"), Digits(1), |patch| patch.at[1]);
    table
}

/// Each pile's shape, and its volume over the other bases.
pub(super) fn add_details(report: &mut Report, summary: &InventorySummary) {
    let (piles, unit, [volume, _]) = (sorted(summary), &summary.terrain.unit, summary.digits());
    let names = || piles.iter().map(|pile| Cell::Text(pile.name.clone()));
    let mut table = Table::new(
        "Undisturbed slopes are those within 3° of the commonest angle, which is the angle of repose if there are enough of them.",
    );
    table.column("Pile", names());
    let mut column = |heading: String, cell: &dyn Fn(&Measured) -> Cell| {
        table.column(&heading, piles.iter().map(|pile| cell(pile)))
    };
    let area = Digits::of(piles.iter().map(|pile| pile.footprint).sum());
    column(format!("Height ({unit})"), &|pile| Cell::Decimals(pile.height, 2));
    column(format!("Footprint ({unit}²)"), &|pile| number(Some(pile.footprint), area));
    column("Undisturbed (%)".into(), &|pile| Cell::Decimals(100.0 * pile.undisturbed, 0));
    column("Repose (°)".into(), &|pile| {
        pile.angle.map_or(Cell::Text("too few faces".into()), |a| Cell::Decimals(a, 1))
    });
    report.table("shapes", table);
    if piles.iter().any(|pile| !pile.bases.is_empty()) {
        let mut table = Table::new(
            "For comparison with other programs, the fill over each base that the heights along an outline give. \
             These are wrong wherever an outline climbs a wall or a neighbour.",
        );
        table.column("Pile", names());
        for (index, (base, _)) in Base::<()>::USUAL.into_iter().enumerate() {
            let heading = format!("{} ({unit}³)", super::method::base_name(base, unit));
            table.column(
                &heading,
                piles.iter().map(|pile| number(pile.bases.get(index).map(|v| v.fill), volume)),
            );
        }
        report.table("bases", table);
    }
}
