//! The reports of an inventory and of a draw-down.

use std::path::PathBuf;

use sandflux_case::Reading;
use sandflux_raster::Raster;
use sandflux_report::{Cell, Focus, Report, Scene, Table, rounded};
use sandflux_scheme::Point;
use sandflux_stockpile::{Base, FILM, Measured, Nearest, Outline};

use crate::measure::Inventory;
use crate::reclaim::Drawdown;
use crate::stock::{Measures, around};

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

impl Drawdown {
    /// The files of its report, as [`Simulation::report`](crate::Simulation::report) has them.
    pub fn report(&self) -> Vec<(PathBuf, Vec<u8>)> {
        of_drawdown(self)
    }
}

fn of_drawdown(drawdown: &Drawdown) -> Vec<(PathBuf, Vec<u8>)> {
    let (summary, gates) = (&drawdown.summary, &drawdown.request.gates);
    let (unit, total) = (&*summary.terrain.unit, summary.volume);
    let mut report = Report::new(&summary.title);
    report.alert("Warnings", &summary.warnings);
    let mut facts = Vec::from(
        [("Stock", total.stock), ("Live", total.live), ("Dead", total.dead)]
            .map(|(label, v)| (label, volume(v, unit))),
    );
    facts.push(("Live share", format!("{}%", rounded(100.0 * total.live / total.stock, 3))));
    facts.extend(measures(["Live yardage", "Live tonnage", "Live US tonnage"], summary.live));
    facts.extend(measures(["Dead yardage", "Dead tonnage", "Dead US tonnage"], summary.dead));
    facts.extend([
        ("Draw-down angle", format!("{}°", rounded(summary.angle, 4))),
        ("Ground", summary.ground.clone()),
    ]);
    report.facts(&facts);
    let mut table = Table::new(
        "What each gate draws when all are open: the sand over the ground where its crater is the lowest.",
    );
    table.column("Gate", summary.gates.iter().map(|gate| Cell::Text(gate.name.clone())));
    table.column(
        &format!("Live ({unit}³)"),
        summary.gates.iter().map(|gate| Cell::Significant(gate.live, 4)),
    );
    table.column(
        "Tonnes",
        summary
            .gates
            .iter()
            .map(|gate| gate.tonnage.map_or(Cell::Empty, |t| Cell::Significant(t, 4))),
    );
    table.column(
        "Share (%)",
        summary.gates.iter().map(|gate| Cell::Decimals(100.0 * gate.share, 1)),
    );
    report.table("gates", table);

    let (left, thickness, before) =
        (drawdown.surface(), drawdown.thickness(), drawdown.terrain.dem());
    let column = |at: Point| {
        let surface = left.at(at)?;
        Some([surface, thickness.at(at)?.max(0.0), (before.at(at)? - surface).max(0.0)])
    };
    let stock = extent(&drawdown.stock());
    let busiest = summary.gates.iter().zip(gates).max_by(|a, b| a.0.live.total_cmp(&b.0.live));
    let mut scene = scene(left, &column, stock, gates, unit);
    scene.marks = "the gates";
    let through = busiest.map(|(_, gate)| middle(gate)).filter(|&at| left.at(at).is_some());
    scene.foci.push(whole("What is left", stock, through));
    report.scene(&scene);
    read(&mut report, &summary.terrain, "The ground", summary.ground_terrain.as_ref());
    report.into_files()
}

fn whole(heading: &str, bounds: [Point; 2], through: Option<Point>) -> Focus {
    Focus { heading: heading.into(), bounds, through, holds: Box::new(|_| true) }
}

fn volume(value: f64, unit: &str) -> String {
    format!("{} {unit}³", rounded(value, 5))
}

fn measures(
    labels: [&'static str; 3],
    of: Measures,
) -> impl Iterator<Item = (&'static str, String)> {
    let values = [(of.cubic_yards, "yd³"), (of.tonnage, "t"), (of.short_tons, "short tons")];
    labels.into_iter().zip(values).filter_map(|(label, (value, unit))| {
        Some((label, format!("{} {unit}", rounded(value?, 5))))
    })
}

fn scene<'a>(
    surface: &Raster,
    column: &'a (dyn Fn(Point) -> Option<[f64; 3]> + Sync),
    stock: [Point; 2],
    outlines: &[Outline],
    unit: &'a str,
) -> Scene<'a> {
    let (grid, named) =
        (surface.grid(), outlines.iter().enumerate().filter(|_| outlines.len() > 1));
    Scene {
        bounds: grid.bounds(),
        spacing: grid.cell[0].max(grid.cell[1]),
        column,
        stock,
        foci: Vec::new(),
        lines: outlines.iter().flat_map(Outline::lines).collect(),
        marks: "",
        names: named.map(|(index, outline)| (middle(outline), outline.label(index))).collect(),
        unit,
    }
}

/// The middle of an area's box, or the middle point of a line.
fn middle(outline: &Outline) -> Point {
    let (place, points) = (&outline.places[0], outline.places[0].points());
    let [a, b] = match place.is_area() {
        true => place.bounds(),
        false => [points[(points.len() - 1) / 2], points[points.len() / 2]],
    };
    [0, 1].map(|k| a[k].midpoint(b[k]))
}

/// The box round the cells where a depth of either sign is more than a few films, or the whole grid.
fn extent(depths: &Raster) -> [Point; 2] {
    let (grid, values) = (depths.grid(), depths.values());
    let film = 3.0 * FILM * values.iter().fold(0.0, |most, depth| depth.abs().max(most));
    let (mut low, mut high) = (grid.size, [0; 2]);
    for (row, depths) in values.chunks(grid.size[0]).enumerate() {
        let is_thick = |depth: &f64| depth.abs() > film;
        if let Some((first, last)) =
            depths.iter().position(is_thick).zip(depths.iter().rposition(is_thick))
        {
            (low, high) = ([low[0].min(first), low[1].min(row)], [high[0].max(last + 1), row + 1]);
        }
    }
    if high == [0; 2] {
        grid.bounds()
    } else {
        [low, high].map(|corner| grid.point(corner.map(|k| k as f64)))
    }
}

fn read(report: &mut Report, first: &Reading, heading: &str, second: Option<&Reading>) {
    report.heading("What was read");
    report.facts(&first.facts());
    if let Some(second) = second {
        report.heading(heading);
        report.facts(&second.facts());
    }
}
