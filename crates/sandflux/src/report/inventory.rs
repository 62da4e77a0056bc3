//! The report of an inventory, for an auditor: the plan and the figures first, and then how they were made.

mod method;
mod tables;

use std::path::PathBuf;

use sandflux_report::{Figure, Focus, Report, Stockyard};
use sandflux_scheme::Point;
use sandflux_stockpile::Nearest;

use super::scene::{extent, scene, whole};
use crate::measure::{Digits, Inventory, InventorySummary};
use crate::stock::around;

/// The most piles that get a plan and sections of their own; the largest do.
const CLOSE_UPS: usize = 12;
/// The plan shows this share of its longer side beyond the stock.
const MARGIN: f64 = 0.08;

impl Inventory {
    /// The files of its report, as [`Simulation::report`](crate::Simulation::report) has them.
    pub fn report(&self) -> Vec<(PathBuf, Vec<u8>)> {
        let summary = &self.summary;
        let is_change = self.earlier.is_some();
        let subject = if is_change { "Change of stock" } else { "Inventory" };
        let title = match &summary.particulars.site {
            Some(site) => format!("{subject}: {site}"),
            None if is_change => summary.title.replacen("Stock", subject, 1),
            None => summary.title.clone(),
        };
        let mut report = Report::new(&title);
        report.facts(&headline(summary));
        let caption = match is_change {
            true => {
                "The change since the base, on ground that is lit from the north-west. Cut is blue, and fill is brown."
            }
            false => "The piles in their outlines, on ground that is lit from the north-west.",
        };
        report.figure("plan", caption, self.plan());
        tables::add(&mut report, summary);
        let notes =
            Vec::from_iter(self.notices.iter().map(|notice| method::as_sentence(&notice.message)));
        report.alert("Warnings", &notes);
        method::add(&mut report, summary);
        report.folded("Each pile in detail", |report| {
            tables::add_details(report, summary);
            self.add_views(report);
        });
        report.into_files()
    }

    /// The box round the outlines, or with none round what differs from the base.
    fn stock(&self) -> [Point; 2] {
        if self.outlines.is_empty() { extent(self.thickness()) } else { around(&self.outlines) }
    }

    fn plan(&self) -> Figure {
        let (summary, surface) = (&self.summary, self.surface());
        let patches = &summary.patches[..summary.patches.len().min(tables::PATCHES)];
        let mut window = self.stock();
        for patch in patches {
            let reach = patch.area.sqrt();
            window = [
                [0, 1].map(|k| window[0][k].min(patch.at[k] - reach)),
                [0, 1].map(|k| window[1][k].max(patch.at[k] + reach)),
            ];
        }
        let ([low, high], [first, last]) = (window, surface.grid().bounds());
        let spacing = surface.grid().cell[0].max(surface.grid().cell[1]);
        let margin = MARGIN * (high[0] - low[0]).max(high[1] - low[1]) + spacing;
        let column = |at: Point| {
            let z = surface.at(at)?;
            // Change outside the outlines is shown too.
            let depth = self
                .earlier
                .as_ref()
                .map_or_else(|| self.thickness().at(at), |earlier| Some(z - earlier.at(at)?));
            Some([
                z,
                depth
                    .filter(|depth| depth.abs() >= summary.threshold.unwrap_or(0.0))
                    .unwrap_or(0.0),
            ])
        };
        // A label belongs within its outline, and the middle of a bent one's box is not.
        let label =
            |(outline, pile): (&sandflux_stockpile::Outline, &sandflux_stockpile::Measured)| {
                let middle = super::scene::middle(outline);
                let is_inside = Nearest::new(&outline.places[0]).encloses(middle);
                (if is_inside { middle } else { pile.peak_at }, pile.name.clone())
            };
        // A label would hide a small patch, so it stands just north of it.
        let letters = patches.iter().enumerate().map(|(index, patch)| {
            let aside = (0.6 * patch.area.sqrt()).min(margin) + 0.3 * margin;
            ([patch.at[0], patch.at[1] + aside], tables::patch_name(index))
        });
        Stockyard {
            window: [
                [0, 1].map(|k| (low[k] - margin).max(first[k])),
                [0, 1].map(|k| (high[k] + margin).min(last[k])),
            ],
            spacing,
            column: &column,
            is_change: self.earlier.is_some() || summary.volume.cut > 0.1 * summary.volume.fill,
            rings: self.outlines.iter().flat_map(|outline| outline.lines()).collect(),
            names: self.outlines.iter().zip(&summary.piles).map(label).chain(letters).collect(),
            unit: &summary.terrain.unit,
        }
        .figure()
    }

    /// The stock in three dimensions, and a plan and sections of each large pile.
    fn add_views(&self, report: &mut Report) {
        let (piles, outlines) = (&self.summary.piles, &self.outlines);
        let (surface, thickness) = (self.surface(), self.thickness());
        let column = |at: Point| {
            let (surface, depth) = (surface.at(at)?, thickness.at(at).unwrap_or(0.0));
            Some([surface, depth.max(0.0), (-depth).max(0.0)])
        };
        let size = |index: usize| piles[index].fill + piles[index].cut;
        let mut largest = Vec::from_iter(0..piles.len());
        largest.sort_by(|&a, &b| size(b).total_cmp(&size(a)));
        largest.truncate(CLOSE_UPS);
        let mut shown = crate::measure::in_order(piles.iter().map(|pile| &*pile.name));
        shown.retain(|index| largest.contains(index));
        let stock = self.stock();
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
        let mut scene = scene(surface, &column, stock, outlines, &self.summary.terrain.unit);
        scene.foci = shown.into_iter().map(focus).collect();
        scene.marks = "the outlines";
        report.scene(&scene);
    }
}

fn headline(summary: &InventorySummary) -> Vec<(&'static str, String)> {
    let (total, unit, [volume, weight]) = (summary.volume, &summary.terrain.unit, summary.digits());
    let measures = total.net_measures(&summary.terrain);
    let is_change = summary.base_terrain.is_some();
    let given = &summary.particulars;
    let facts = [
        ("Net tonnage", measures.tonnage.map(|tonnes| format!("{} t", weight.show(tonnes)))),
        (
            "Net US tonnage",
            measures.short_tons.map(|tons| format!("{} short tons", weight.show(tons))),
        ),
        ("Net volume", Some(format!("{} {unit}³", volume.show(total.net)))),
        (
            "Range",
            Some(format!("{} to {} {unit}³", volume.show(total.low), volume.show(total.high))),
        ),
        (
            "Net yardage",
            measures
                .cubic_yards
                .map(|yards| format!("{} yd³", Digits::of(yards.abs()).show(yards))),
        ),
        ("Fill", is_change.then(|| format!("{} {unit}³", volume.show(total.fill)))),
        ("Cut", is_change.then(|| format!("{} {unit}³", volume.show(total.cut)))),
        ("Date of survey", given.date.clone()),
        ("Surveyor", given.surveyor.clone()),
        (
            "Warnings",
            (!summary.warnings.is_empty())
                .then(|| format!("{}, listed below", summary.warnings.len())),
        ),
    ];
    facts.into_iter().filter_map(|(label, value)| Some((label, value?))).collect()
}
